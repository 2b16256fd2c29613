//! Values as people write them.

mod support;

use lln_protocols::contract::Duration;
use lln_protocols::params::{Param, Value, camel_case, format_duration, parse_duration};
use proptest::prelude::*;
use support::{secs, seeded};

#[test]
fn times_are_read_in_any_unit_and_letter_case() {
    for text in ["90s", "1.5min", "90 S", "90000ms", "0.025h", "9e1 seconds", "+90s"] {
        assert_eq!(parse_duration(text), Ok(secs(90)), "{text}");
    }
}

#[test]
fn a_refusal_names_the_fix() {
    let time = Param::of::<Duration>("t", "1s").range("1s", "1h");
    let power = Param::of::<f64>("p", "0").unit("dBm");
    let count = Param::of::<u8>("n", "0");
    for (param, text, fix) in [
        (time, "10m", "\"10min\""),
        (time, "10", "\"10s\""),
        (time, "10kg", "min"),
        (time, "2h", "1s to 1h"),
        (time, "-1s", "from 0"),
        (time, "1min30s", "one number"),
        (power, "3mW", "in dBm"),
        (power, "NaN", "digits"),
        (power, "1e999", "digits"),
        (power, "1,5", "point"),
        (count, "1.5", "fraction"),
        (count, "-1", "negative"),
        (count, "256", "smaller"),
        (Param::of::<bool>("b", "true"), "ture", "`true`"),
    ] {
        let error = param.parse(text).unwrap_err();
        assert!(error.fix.contains(fix), "{text}: {error}");
    }
}

#[test]
fn only_an_optional_parameter_takes_auto() {
    assert_eq!(Param::of::<Option<u8>>("n", "auto").parse("Auto"), Ok(Value::Auto));
    assert!(Param::of::<u8>("n", "0").parse("auto").is_err());
}

#[test]
fn names_get_their_ns3_spelling() {
    assert_eq!(camel_case("tc_interval"), "TcInterval");
    assert_eq!(camel_case("qu-mrpl"), "QuMrpl");
}

proptest! {
    #![proptest_config(seeded(1024))]

    #[test]
    fn a_written_time_reads_back(nanos in 0..1_u64 << 52, coarseness in 0..10_u32) {
        let span = Duration::from_nanos(nanos - nanos % 10_u64.pow(coarseness));
        prop_assert_eq!(parse_duration(&format_duration(span)), Ok(span));
    }

    #[test]
    fn any_text_is_read_or_refused_with_a_fix(text in "[-+0-9.eµsmin \\PC]{0,8}") {
        prop_assert!(parse_duration(&text).err().is_none_or(|e| !e.fix.is_empty()));
    }
}
