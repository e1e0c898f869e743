//! A size in a setting or a label, as `docker run --memory` reads it.

use super::Setting;

/// A number of bytes, of `LEAST` or more. Every unit is a power of 1,024.
#[derive(Clone, Copy, Debug)]
pub struct ByteSize<const LEAST: u64>(u64);

impl<const LEAST: u64> ByteSize<LEAST> {
    pub fn get(self) -> usize {
        self.0.try_into().unwrap_or(usize::MAX)
    }

    fn read(text: &str) -> Option<Self> {
        let number = text.trim_end_matches(char::is_alphabetic);
        let power = match text[number.len()..].to_ascii_lowercase().as_str() {
            "" | "b" => 0,
            "k" | "kb" | "ki" | "kib" => 1,
            "m" | "mb" | "mi" | "mib" => 2,
            "g" | "gb" | "gi" | "gib" => 3,
            _ => return None,
        };
        let bytes = number.trim().parse::<f64>().ok()? * 1024_f64.powi(power);
        (LEAST as f64..1e18)
            .contains(&bytes)
            .then_some(Self(bytes as u64))
    }
}

impl<const LEAST: u64> Setting for ByteSize<LEAST> {
    fn parse(text: &str) -> Result<Self, String> {
        Self::read(text).ok_or_else(|| {
            let least = match LEAST >> 20 {
                0 => format!("{}k", LEAST >> 10),
                mebibytes => format!("{mebibytes}m"),
            };
            format!("expected a size such as 512m, and at least {least}")
        })
    }
}
