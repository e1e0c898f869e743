//! Durations in Go's notation, which the platform's other services use. Integer
//! arithmetic keeps `0.1s` exact.

use std::time::Duration;

const EXPECTED: &str = "expected a duration with a unit, such as 500ms, 30s or 1h30m";
const TOO_LONG: &str = "the duration is too long";

pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let mut rest = text.strip_prefix('+').unwrap_or(text);
    match rest {
        "" => return Err(EXPECTED),
        "0" => return Ok(Duration::ZERO),
        _ if rest.starts_with('-') => return Err("the duration must not be negative"),
        _ => {}
    }
    let in_number = |c: char| c.is_ascii_digit() || c == '.';
    let mut total = 0i64;
    while !rest.is_empty() {
        let (number, tail) = rest.split_at(rest.find(|c| !in_number(c)).ok_or(EXPECTED)?);
        let (unit, tail) = tail.split_at(tail.find(in_number).unwrap_or(tail.len()));
        total = total.checked_add(nanos(number, unit)?).ok_or(TOO_LONG)?;
        rest = tail;
    }
    Ok(Duration::from_nanos(total.unsigned_abs()))
}

fn nanos(number: &str, unit: &str) -> Result<i64, &'static str> {
    let unit: i64 = match unit {
        "ns" => 1,
        "us" | "\u{b5}s" | "\u{3bc}s" => 1_000,
        "ms" => 1_000_000,
        "s" => 1_000_000_000,
        "m" => 60_000_000_000,
        "h" => 3_600_000_000_000,
        _ => return Err(EXPECTED),
    };
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    if (whole.is_empty() && fraction.is_empty()) || fraction.contains('.') {
        return Err(EXPECTED);
    }
    let value = |digit: u8| i64::from(digit - b'0');
    let fraction = fraction
        .bytes()
        .rfold(0, |sum, digit| (sum + value(digit) * unit) / 10);
    whole
        .bytes()
        .try_fold(0i64, |sum, digit| {
            sum.checked_mul(10)?.checked_add(value(digit) * unit)
        })
        .and_then(|whole| whole.checked_add(fraction))
        .ok_or(TOO_LONG)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn refuses_what_is_not_a_duration() {
        for text in ["", "5", "s", ".s", "1.2.3s", "1d", "1 s", "-1s", "1s2"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
        assert_eq!(parse_duration("2562048h"), Err(TOO_LONG));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn parts_add_up(h in 0..9_999u64, m in 0..999u64, s in 0..999u64, ms in 0..9_999u64) {
            let sum = Duration::from_millis(((h * 60 + m) * 60 + s) * 1000 + ms);
            prop_assert_eq!(parse_duration(&format!("{h}h{m}m{s}s{ms}ms")), Ok(sum));
        }

        #[test]
        fn fractions_are_exact(nanos in 0..i64::MAX.unsigned_abs(), shift in 0..63u32) {
            let duration = Duration::from_nanos(nanos >> shift);
            prop_assert_eq!(parse_duration(&format!("{duration:?}")), Ok(duration));
        }

        #[test]
        fn a_valid_duration_written_twice_is_twice_as_long(text in "([0-9.]{0,22}[hmsnµ]{1,2}){1,2}") {
            let twice = parse_duration(&text.repeat(2));
            match parse_duration(&text) {
                Ok(once) => prop_assert!(twice == Ok(once * 2) || twice == Err(TOO_LONG)),
                Err(_) => prop_assert!(twice.is_err()),
            }
        }
    }
}
