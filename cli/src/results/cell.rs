//! How values are written in CSV files.

/// A figure with up to nine decimals; an undefined one is empty, never 0.
pub fn number(value: impl Into<Option<f64>>) -> String {
    let text = value.into().map(|value| format!("{value:.9}")).unwrap_or_default();
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// A name from a user's file, which a spreadsheet must not take for a formula.
pub fn name(text: &str) -> String {
    let formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if formula { format!("'{text}") } else { text.into() }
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
    fn names_stay_text() {
        assert_eq!(["=1+1", "-5", "a,\"b\""].map(quoted_name), ["'=1+1", "-5", "\"a,\"\"b\"\"\""]);
    }
}
