//! A size in a setting or a label, as `docker run --memory` reads it.

/// Every unit is a power of 1,024. A size below `least` is refused like one that is malformed.
pub(crate) fn parse(text: &str, least: i64) -> Option<i64> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let power = match text[number.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "ki" | "kib" => 1,
        "m" | "mb" | "mi" | "mib" => 2,
        "g" | "gb" | "gi" | "gib" => 3,
        _ => return None,
    };
    let bytes = number.trim().parse::<f64>().ok()? * 1024_f64.powi(power);
    (least as f64..1e18)
        .contains(&bytes)
        .then_some(bytes as i64)
}
