//! Turns bytes into text, however an editor or a shell has saved them.

use std::borrow::Cow;

/// Reads UTF-8, or UTF-16 with a byte-order mark, and leaves the mark out. The error says what the
/// bytes are instead, in words that can follow "is".
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        char::decode_utf16(pairs.iter().copied().map(unit))
            .collect::<Result<Cow<str>, _>>()
            .ok()
            .filter(|_| odd.is_empty())
            .ok_or_else(|| "broken UTF-16".to_owned())
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => Err("UTF-32".into()),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, _, ..] | [_, 0, ..] => Err("UTF-16 without a byte-order mark".into()),
        [0x1f, 0x8b, ..] => Err("compressed with gzip".into()),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => str::from_utf8(rest).map(Cow::from).map_err(|e| {
            let at = e.valid_up_to();
            format!("in an unknown encoding (byte {at} is not UTF-8)")
        }),
    }
}
