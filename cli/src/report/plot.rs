//! The three kinds of chart: series over an axis, means side by side, and stacked bars.

use super::scale::{Scale, rounded};
use super::svg::{Canvas, GRID, INK, Key, Style, WIDTH, shorten, text_width};

const RIGHT: f64 = WIDTH - 18.0;
const TOP: f64 = 12.0;
const HEIGHT: f64 = 210.0;
const MAX_LABEL: f64 = 170.0;

/// A value, perhaps with an interval.
#[derive(Clone, Copy)]
pub struct Mark {
    pub value: f64,
    pub interval: Option<(f64, f64)>,
}

impl Mark {
    pub fn at(value: f64) -> Self {
        Self { value, interval: None }
    }

    pub fn values(self) -> [f64; 3] {
        let (low, high) = self.interval.unwrap_or((self.value, self.value));
        [low, self.value, high]
    }

    fn tip(self, name: &str) -> String {
        let [low, value, high] = self.values().map(|value| rounded(value, 4));
        let interval = self.interval.map(|_| format!(" ({low} to {high})")).unwrap_or_default();
        format!("{name}: {value}{interval}")
    }
}

pub struct Series {
    pub name: String,
    pub style: Style,
    /// An undefined value leaves a gap.
    pub points: Vec<(f64, Option<Mark>)>,
}

pub struct Axis {
    pub scale: Scale,
    pub title: String,
}

/// How a series is drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Drawn {
    Lines,
    JoinedMarks,
    Marks,
}

/// Draws a level axis along `bottom` with its grid, and returns where its title ends.
fn level_axis(canvas: &mut Canvas, axis: &Axis, across: (f64, f64), bottom: f64) -> f64 {
    let room = (across.1 - across.0) / axis.scale.ticks.len().clamp(1, 5) as f64;
    let mut free_from = 0.0;
    for (value, label) in &axis.scale.ticks {
        let (x, label) = (axis.scale.place(*value, across), shorten(label, room));
        canvas.line((x, TOP), (x, bottom), if *value == 0.0 { "#999" } else { GRID }, 1.0);
        canvas.line((x, bottom), (x, bottom + 4.0), INK, 1.0);
        if x - text_width(&label) / 2.0 >= free_from {
            canvas.text((x, bottom + 13.0), "middle", &label);
            free_from = x + text_width(&label) / 2.0 + 4.0;
        }
    }
    canvas.line((across.0, bottom), (across.1, bottom), INK, 1.0);
    let title = shorten(&axis.scale.title(&axis.title), WIDTH - 20.0);
    let middle = ((across.0 + across.1) / 2.0).min(WIDTH - 4.0 - text_width(&title) / 2.0);
    canvas.text((middle, bottom + 31.0), "middle", &title);
    bottom + 44.0
}

pub fn series(title: &str, x: &Axis, y: &Axis, all: &[Series], drawn: Drawn) -> String {
    let mut canvas = Canvas::default();
    let widest = y.scale.ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
    let (across, up) = ((widest + 36.0, RIGHT), (TOP + HEIGHT, TOP));
    for (value, label) in &y.scale.ticks {
        let level = y.scale.place(*value, up);
        canvas.line(
            (across.0, level),
            (RIGHT, level),
            if *value == 0.0 { "#999" } else { GRID },
            1.0,
        );
        canvas.text((across.0 - 6.0, level), "end", label);
    }
    let below = level_axis(&mut canvas, x, across, up.0);
    canvas.line((across.0, up.0), (across.0, TOP), INK, 1.0);
    canvas.upright_text((12.0, TOP + HEIGHT / 2.0 + 8.0), &y.scale.title(&y.title));

    for (index, Series { name, style, points }) in all.iter().enumerate() {
        // Marks stand a little apart, so that their intervals do not hide each other.
        let gap = if drawn == Drawn::Lines { 0.0 } else { (30.0 / all.len() as f64).min(6.0) };
        let shift = gap * (index as f64 - (all.len() - 1) as f64 / 2.0);
        let at = |a: f64, b: f64| (x.scale.place(a, across) + shift, y.scale.place(b, up));
        for stretch in points.split(|(_, mark)| mark.is_none()) {
            let marks = stretch.iter().filter_map(|(a, mark)| Some((*a, (*mark)?)));
            if drawn != Drawn::Marks && stretch.len() > 1 {
                canvas.curve(
                    &marks.clone().map(|(a, mark)| at(a, mark.value)).collect::<Vec<_>>(),
                    *style,
                );
            }
            for (a, mark) in marks.filter(|_| drawn != Drawn::Lines) {
                let [low, value, high] = mark.values().map(|b| at(a, b));
                canvas.whisker(low, high, *style);
                canvas.marker(value, *style, &mark.tip(name));
            }
        }
    }
    let key = if drawn == Drawn::Lines { Key::Line } else { Key::Marker };
    let end = canvas.legend(below, all.iter().map(|s| (s.name.as_str(), s.style, key)));
    canvas.finish(end + 6.0, title)
}

/// Rows with their names on the left, over a level axis.
struct Rows {
    canvas: Canvas,
    across: (f64, f64),
    pitch: f64,
    below: f64,
}

impl Rows {
    fn new(names: &[&str], axis: &Axis, right: f64) -> Self {
        let mut canvas = Canvas::default();
        let widest = names.iter().map(|name| text_width(name)).fold(0.0, f64::max).min(MAX_LABEL);
        let (across, pitch) = ((widest + 20.0, right), if names.len() > 4 { 26.0 } else { 34.0 });
        let below = level_axis(&mut canvas, axis, across, TOP + pitch * names.len() as f64);
        let mut rows = Self { canvas, across, pitch, below };
        for (index, name) in names.iter().enumerate() {
            let y = rows.middle(index);
            rows.canvas.text((across.0 - 10.0, y), "end", &shorten(name, MAX_LABEL));
        }
        rows
    }

    fn middle(&self, index: usize) -> f64 {
        TOP + self.pitch * (index as f64 + 0.5)
    }
}

/// Each series' one mark, in a row of its own.
pub fn side_by_side(title: &str, axis: &Axis, all: &[Series]) -> String {
    let names: Vec<_> = all.iter().map(|series| series.name.as_str()).collect();
    let mut rows = Rows::new(&names, axis, RIGHT - 52.0);
    for (index, Series { name, style, points }) in all.iter().enumerate() {
        let (y, mark) = (rows.middle(index), points.first().and_then(|(_, mark)| *mark));
        rows.canvas.text(
            (WIDTH - 8.0, y),
            "end",
            &mark.map_or("none".into(), |m| rounded(m.value, 4)),
        );
        if let Some(mark) = mark {
            let [low, value, high] = mark.values().map(|x| (axis.scale.place(x, rows.across), y));
            rows.canvas.whisker(low, high, *style);
            rows.canvas.marker(value, *style, &mark.tip(name));
        }
    }
    rows.canvas.finish(rows.below, title)
}

/// A bar for each of `bars`, with a size for each of `parts`.
pub fn stacked(
    title: &str,
    unit: &str,
    parts: &[(String, Style)],
    bars: &[(&str, Vec<f64>)],
) -> String {
    let longest = bars.iter().map(|(_, sizes)| sizes.iter().sum()).fold(0.0, f64::max);
    let axis = Axis { scale: Scale::linear((0.0, longest), 0.0), title: unit.into() };
    let mut rows =
        Rows::new(&bars.iter().map(|(name, _)| *name).collect::<Vec<_>>(), &axis, RIGHT - 34.0);
    for (index, (_, sizes)) in bars.iter().enumerate() {
        let (y, mut sum) = (rows.middle(index), 0.0);
        for ((name, style), size) in parts.iter().zip(sizes).filter(|(_, size)| **size > 0.0) {
            let [from, to] = [sum, sum + size].map(|x| axis.scale.place(x, rows.across));
            let tip = Mark::at(*size).tip(name);
            rows.canvas.block((from, y - 9.0), (to - from, 18.0), style.colour(), &tip);
            sum += size;
        }
        rows.canvas.text((axis.scale.place(sum, rows.across) + 5.0, y), "start", &rounded(sum, 3));
    }
    let keys = parts.iter().map(|(name, style)| (name.as_str(), *style, Key::Block));
    let end = rows.canvas.legend(rows.below, keys);
    rows.canvas.finish(end + 6.0, title)
}
