//! How values are written in CSV files.

/// A figure with up to nine decimals; an undefined one is empty, never 0.
pub fn number(value: impl Into<Option<f64>>) -> String {
    let value = value.into().filter(|value| value.is_finite());
    let text = value.map(|value| format!("{value:.9}")).unwrap_or_default();
    match text.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        text => text.into(),
    }
}

/// A statistic with twelve significant digits, however small it is.
pub fn statistic(value: Option<f64>) -> String {
    let Some(value) = value.filter(|value| value.is_finite()) else { return String::new() };
    let rounded = format!("{value:.11e}").parse().unwrap_or(value) + 0.0;
    if rounded != 0.0 && rounded.abs() < 1e-6 {
        format!("{rounded:e}")
    } else {
        rounded.to_string()
    }
}

/// A name from a user's file, which a spreadsheet must not take for a formula.
pub fn name(text: &str) -> String {
    let formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && !text.parse().is_ok_and(f64::is_finite);
    if formula { format!("'{text}") } else { text.into() }
}

/// The text that [`name`] made a cell of.
pub fn plain_name(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| name(text) == cell).unwrap_or(cell)
}

/// A [`name`] as it stands in a line of CSV.
pub fn quoted_name(text: &str) -> String {
    let text = name(text);
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_undefined_ones_empty() {
        assert_eq!(
            [number(100.0), number(0.0), number(0.25), number(None)],
            ["100", "0", "0.25", ""]
        );
    }

    #[test]
    fn what_is_no_number_is_empty() {
        assert_eq!(
            [number(f64::NAN), number(-1e-12), statistic(Some(f64::INFINITY))],
            ["", "0", ""]
        );
        assert_eq!([0.1 + 0.2, -0.0, 2.5e-20].map(|n| statistic(Some(n))), ["0.3", "0", "2.5e-20"]);
    }

    #[test]
    fn names_stay_text() {
        assert_eq!(["'-inf", "'a"].map(plain_name), ["-inf", "'a"]);
        assert_eq!(["=1+1", "-5", "a,\"b\""].map(quoted_name), ["'=1+1", "-5", "\"a,\"\"b\"\"\""]);
    }
}
