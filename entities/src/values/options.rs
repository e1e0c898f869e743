//! An engine version's free-form options. They stay JSON text from the request to the column and
//! back, because a parsed form would round long numbers.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::value::RawValue;

use super::Invalid;

/// `jsonb` writes `1e9` out in full, so exponents are what can make a small body huge.
const MAX_EXPONENT_SUM: u64 = 100_000;

/// A JSON object that `jsonb` can hold.
#[derive(Clone, Debug, PartialEq, Eq, sea_orm::DeriveValueType)]
pub struct EngineOptions(String);

impl EngineOptions {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Default for EngineOptions {
    fn default() -> Self {
        Self("{}".to_owned())
    }
}

impl TryFrom<&RawValue> for EngineOptions {
    type Error = Invalid;

    fn try_from(json: &RawValue) -> Result<Self, Invalid> {
        let refuse = |cause: &str| Err(Invalid(cause.to_owned()));
        let text = json.get();
        if !text.starts_with('{') {
            return refuse("must be a JSON object");
        }
        let (mut in_string, mut exponents) = (false, 0_u64);
        let mut bytes = text.bytes().enumerate();
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'"' => in_string = !in_string,
                b'\\' if text[at..].starts_with("\\u0000") => {
                    return refuse("must not hold a NUL character (\\u0000)");
                }
                b'\\' => drop(bytes.next()),
                b'e' | b'E' if !in_string => {
                    exponents = exponents.saturating_add(exponent(&text[at + 1..]));
                }
                _ => {}
            }
        }
        if exponents > MAX_EXPONENT_SUM {
            return refuse("holds numbers whose exponents are too large to store");
        }
        Ok(Self(text.to_owned()))
    }
}

fn exponent(text: &str) -> u64 {
    let digits = text.trim_start_matches(['+', '-']).bytes();
    digits
        .take_while(u8::is_ascii_digit)
        .fold(0, |sum: u64, digit| {
            sum.saturating_mul(10)
                .saturating_add(u64::from(digit - b'0'))
        })
}

impl<'de> Deserialize<'de> for EngineOptions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(deserializer)?;
        Self::try_from(&*json).map_err(de::Error::custom)
    }
}

impl Serialize for EngineOptions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let json: &RawValue = serde_json::from_str(&self.0).map_err(ser::Error::custom)?;
        json.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_jsonb_can_hold_is_taken() {
        let parse = serde_json::from_str::<EngineOptions>;
        let fine = r#"{"a":"\\u0000 e999999","b":1e400,"c":true}"#;
        assert_eq!(parse(fine).unwrap().as_str(), fine);
        for bad in [r#"{"a":"\u0000"}"#, r#"{"a":1e999999}"#, "[]", "null"] {
            assert!(parse(bad).is_err(), "{bad}");
        }
    }
}
