//! Drawing in SVG. Every text goes through [`escape`].

use std::fmt::Write;

pub const WIDTH: f64 = 480.0;
pub const INK: &str = "#222";
pub const GRID: &str = "#e3e3e3";
/// About the width of a character.
const CHARACTER: f64 = 6.6;
const LINE_HEIGHT: f64 = 17.0;
/// Okabe and Ito's colours, which most colour-blind readers can tell apart, and some of Tol's.
const COLOURS: [&str; 13] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#777777",
    "#882255", "#999933", "#44aa99", "#661100", "#000000",
];
/// With the markers, these tell series apart on paper without colour.
const DASHES: [&str; 5] = ["none", "7 3", "2 2", "9 3 2 3", "4 4"];
const MARKERS: [&str; 5] = [
    "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
    "m-3.2-3.2h6.4v6.4h-6.4z",
    "m0-4.4l4.2 7.4h-8.4z",
    "m0-4.6l4.2 4.6l-4.2 4.6l-4.2-4.6z",
    "m0 4.4l4.2-7.4h-8.4z",
];

pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\'' => safe += &format!("&#{};", u32::from(c)),
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            c => safe.push(c),
        }
    }
    safe
}

pub fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER
}

/// Cuts the middle out of a text that is wider than `width`: like names differ at their ends.
pub fn shorten(text: &str, width: f64) -> String {
    let (letters, room) = (text.chars().collect::<Vec<_>>(), (width / CHARACTER + 0.01) as usize);
    if letters.len() <= room {
        return text.into();
    }
    let half = room.saturating_sub(1) / 2;
    letters[..half].iter().chain(&['…']).chain(&letters[letters.len() - half..]).collect()
}

/// How the series of a number looks, in every chart.
#[derive(Clone, Copy)]
pub struct Style(pub usize);

impl Style {
    pub const REFERENCE: Self = Self(7);

    pub fn colour(self) -> &'static str {
        COLOURS[self.0 % COLOURS.len()]
    }
}

/// What stands for a series in a legend.
#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Line,
    Marker,
    Block,
}

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    pub fn add(&mut self, element: std::fmt::Arguments<'_>) {
        writeln!(self.0, "{element}").expect("a string takes any text");
    }

    pub fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str, width: f64) {
        self.add(format_args!(
            r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="{width:.1}"/>"#
        ));
    }

    pub fn curve(&mut self, points: &[(f64, f64)], style: Style) {
        let path: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let (path, colour, dash) = (path.join(" "), style.colour(), DASHES[style.0 % DASHES.len()]);
        self.add(format_args!(
            r#"<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="1.7" stroke-linejoin="round" stroke-dasharray="{dash}"/>"#
        ));
    }

    /// An interval, upright or level, with a cap at each end.
    pub fn whisker(&mut self, from: (f64, f64), to: (f64, f64), style: Style) {
        let (dx, dy) = if from.0 == to.0 { (3.0, 0.0) } else { (0.0, 3.5) };
        if from != to {
            self.line(from, to, style.colour(), 1.2);
            for (x, y) in [from, to] {
                self.line((x - dx, y - dy), (x + dx, y + dy), style.colour(), 1.2);
            }
        }
    }

    pub fn marker(&mut self, (x, y): (f64, f64), style: Style, tip: &str) {
        let (shape, colour, tip) = (MARKERS[style.0 % MARKERS.len()], style.colour(), escape(tip));
        self.add(format_args!(
            r#"<path d="M{x:.1} {y:.1}{shape}" fill="{colour}"><title>{tip}</title></path>"#
        ));
    }

    pub fn block(
        &mut self,
        (x, y): (f64, f64),
        (width, height): (f64, f64),
        colour: &str,
        tip: &str,
    ) {
        let tip = escape(tip);
        self.add(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{colour}"><title>{tip}</title></rect>"#
        ));
    }

    /// `anchor` is `start`, `middle` or `end`; `y` is the middle of the line.
    pub fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        let (y, text) = (y + 4.0, escape(text));
        self.add(format_args!(
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#
        ));
    }

    pub fn upright_text(&mut self, (x, y): (f64, f64), text: &str) {
        self.add(format_args!(r#"<g transform="translate({x:.1} {y:.1}) rotate(-90)">"#));
        self.text((0.0, 0.0), "middle", text);
        self.add(format_args!("</g>"));
    }

    /// Sets a legend out in rows from `top`, and returns where it ends.
    pub fn legend<'a>(
        &mut self,
        top: f64,
        entries: impl Iterator<Item = (&'a str, Style, Key)>,
    ) -> f64 {
        let (mut x, mut y) = (WIDTH, top - LINE_HEIGHT / 2.0);
        for (name, style, key) in entries {
            let label = shorten(name, WIDTH - 60.0);
            let sign = if key == Key::Block { 15.0 } else { 28.0 };
            if x + sign + text_width(&label) > WIDTH {
                (x, y) = (12.0, y + LINE_HEIGHT);
            }
            match key {
                Key::Block => self.block((x, y - 5.0), (10.0, 10.0), style.colour(), name),
                Key::Line | Key::Marker => self.curve(&[(x, y), (x + 23.0, y)], style),
            }
            if key == Key::Marker {
                self.marker((x + 11.5, y), style, name);
            }
            self.text((x + sign, y), "start", &label);
            x += sign + text_width(&label) + 12.0;
        }
        y + LINE_HEIGHT / 2.0
    }

    pub fn finish(self, height: f64, title: &str) -> String {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {WIDTH} {height:.0}\" role=\"img\" font-size=\"12\" fill=\"{INK}\" \
             font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\">\n<title>{}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            escape(title),
            self.0
        )
    }
}
