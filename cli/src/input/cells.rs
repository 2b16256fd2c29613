//! Cells and numbers, as people and spreadsheets write them.

use super::{Place, Problem};

/// The largest size of a number in a file, which keeps sums and squares of them finite.
const LARGEST: f64 = 1e12;

/// Splits a line at `delimiter`, where a space stands for any run of blanks. Quotes keep a cell
/// together, and empty cells at the end are left out.
pub fn split(line: &str, delimiter: char) -> Vec<String> {
    let mut cells = Vec::new();
    let mut cell = String::new();
    let mut quoted = false;
    let mut chars = line.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '"' if quoted && chars.next_if_eq(&'"').is_some() => cell.push(c),
            '"' if quoted || cell.trim().is_empty() => quoted = !quoted,
            _ if !quoted && (c == delimiter || delimiter == ' ' && c.is_whitespace()) => {
                if delimiter != ' ' || !cell.is_empty() {
                    cells.push(cell.trim().to_owned());
                }
                cell.clear();
            }
            _ => cell.push(c),
        }
    }
    cells.push(cell.trim().to_owned());
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// A number with a decimal point or comma, in a field where no mark parts thousands.
pub fn plain(text: &str) -> Option<f64> {
    let text = text.trim();
    let number = text.parse().ok().or_else(|| {
        let whole = !text.starts_with(',') && !text.ends_with(',');
        text.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|_| whole)
    });
    number.filter(|number: &f64| number.abs() <= LARGEST)
}

/// A [`plain`] number, or else a problem that calls it `what`.
pub fn number(text: &str, what: &str, place: &Place) -> Result<f64, Problem> {
    plain(text).ok_or_else(|| {
        let fix = format!("give {what} as a number, of at most {LARGEST:e}");
        place.problem(format!("`{text}` is not a number"), fix)
    })
}

/// Whether `mark` could be parting thousands in a whole number, as in 1,234.
fn is_grouped(text: &str, mark: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+', '\u{2212}']).split(mark);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().unwrap_or_default();
    text.contains(mark)
        && (1..=3).contains(&first.len())
        && digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && digits(group))
}

/// The text without its thousands marks, if it has both those and decimals.
fn ungrouped(text: &str) -> Option<String> {
    let (whole, fraction) = text.rsplit_once(['.', ','])?;
    let decimal = text[whole.len()..].chars().next()?;
    let marks = ['.', ',', ' ', '\'', '\u{a0}', '\u{202f}'];
    let mark = marks.into_iter().find(|mark| *mark != decimal && is_grouped(whole, *mark))?;
    Some(format!("{}{decimal}{fraction}", whole.replace(mark, "")))
}

/// Whether a cell is a number under any convention.
pub fn is_number(text: &str) -> bool {
    plain(&ungrouped(text).unwrap_or_else(|| text.into())).is_some()
}

/// The decimal marks that a file's numbers prove it to use.
#[derive(Default)]
pub struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    pub fn learn(&mut self, text: &str) {
        let text = &ungrouped(text).unwrap_or_else(|| text.into());
        self.point |= text.contains('.') && !is_grouped(text, '.');
        self.comma |= text.contains(',') && !is_grouped(text, ',');
    }

    /// Reads a number, and refuses one such as 1,234 unless the rest of the file explains it.
    pub fn number(&self, text: &str, what: &str, place: &Place) -> Result<f64, Problem> {
        let unclear = is_grouped(text, ',') && (self.point || !self.comma)
            || is_grouped(text, '.') && self.comma;
        if unclear {
            return Err(place.problem(
                format!("`{text}` is ambiguous: the mark may be decimal or may part thousands"),
                "write the numbers with a decimal point and no thousands mark",
            ));
        }
        number(&ungrouped(text).unwrap_or_else(|| text.into()), what, place)
    }
}
