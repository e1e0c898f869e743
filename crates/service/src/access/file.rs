//! The tokens file: a line of `name role sha256` for each token.
//!
//! An error names a line by its number and quotes nothing of it, because the likeliest mistake is
//! a token that was pasted in place of its hash.

use std::collections::HashMap;

use super::token::{self, Digest};
use super::{Role, Token};

const MAX_NAME_CHARS: usize = 64;

#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) digest: Digest,
}

/// The line that admits `token`, or what is wrong with `name`.
pub fn line_for(name: &str, role: Role, token: &Token) -> Result<String, String> {
    check_name(name)?;
    let digest = hex::encode(token::digest(token.expose().as_bytes()));
    Ok(format!("{name} {role} {digest}"))
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Entry>, String> {
    let text =
        crate::text::decode(bytes).map_err(|what| format!("it is {what}; save it as UTF-8"))?;
    let text = text.replace("\r\n", "\n");
    let (mut entries, mut first_lines) = (Vec::new(), HashMap::new());
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let entry = parse_line(line).map_err(|cause| format!("line {number}: {cause}"))?;
        let Some(entry) = entry else { continue };
        // Otherwise the token would go on working after one of its lines was removed.
        if let Some(first) = first_lines.insert(entry.digest, number) {
            return Err(format!("line {number}: line {first} has the same hash"));
        }
        entries.push(entry);
    }
    Ok(entries)
}

fn parse_line(line: &str) -> Result<Option<Entry>, String> {
    // Files that were joined have a byte-order mark in the middle.
    let line = line.trim_start_matches('\u{feff}');
    let content = line.split('#').next().unwrap_or_default();
    let (name, role, hash) = match content.split_whitespace().collect::<Vec<_>>()[..] {
        [] => return Ok(None),
        [name, role, hash] => (name, role, hash),
        _ => return Err("expected a name, a role and a hash, with spaces between them".into()),
    };
    check_name(name)?;
    let (role, mut digest) = (role.parse()?, Digest::default());
    hex::decode_to_slice(hash, &mut digest)
        .map_err(|_| "expected the token's SHA-256 as 64 hex digits, and not the token itself")?;
    if digest == token::digest(b"") {
        return Err("this is the hash of an empty token".into());
    }
    let name = name.to_owned();
    Ok(Some(Entry { name, role, digest }))
}

fn check_name(name: &str) -> Result<(), String> {
    let is_allowed = |c: char| c.is_alphanumeric() || "._-@+".contains(c);
    if !(1..=MAX_NAME_CHARS).contains(&name.chars().count()) || !name.chars().all(is_allowed) {
        return Err(format!(
            "the name must be 1 to {MAX_NAME_CHARS} letters, digits or any of . _ - @ +"
        ));
    }
    if name == "recovery" {
        return Err("the name `recovery` is kept for the service's own actions".into());
    }
    // A name is logged.
    if name.starts_with(token::PREFIX) && name.len() > 40 {
        return Err("the name looks like a token".into());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The SHA-256 of `abc`.
    const HASH: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

    #[test]
    fn a_file_is_read_however_it_was_saved() {
        let plain = format!("# Staff\n\nzoë viewer {HASH}\n");
        let utf16 = format!("\u{feff}{plain}").replace('\n', "\r\n");
        for bytes in [
            plain.clone().into_bytes(),
            plain.replace('\n', "\r").into_bytes(),
            utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            utf16.clone().into_bytes(),
            format!("# One\n\u{feff}# Two\n{plain}").into_bytes(),
            format!(" zoë\tViewer\u{a0}{} # Until May", HASH.to_uppercase()).into_bytes(),
        ] {
            let expected = Entry {
                name: "zoë".into(),
                role: Role::Viewer,
                digest: token::digest(b"abc"),
            };
            assert_eq!(parse(&bytes), Ok(vec![expected]));
        }
    }

    #[test]
    fn a_mistake_is_named_by_its_line_and_never_quoted() {
        let token = Token::generate();
        let (token, empty) = (token.expose(), hex::encode(token::digest(b"")));
        for (line, cause) in [
            (format!("ada viewer {token}"), "not the token itself"),
            (format!("ada {token} {HASH}"), "the role must be"),
            (format!("{token} viewer {HASH}"), "looks like a token"),
            (token.to_owned(), "a name, a role and a hash"),
            (format!("ada viewer {HASH}"), "line 1 has the same hash"),
            (format!("ada viewer {empty}"), "an empty token"),
            (format!("recovery viewer {HASH}"), "own actions"),
            (format!("rollout:7 viewer {HASH}"), "the name must be"),
        ] {
            let error = parse(format!("bob lobby {HASH}\r\n{line}").as_bytes()).unwrap_err();
            assert!(error.starts_with("line 2: "), "{error}");
            assert!(error.contains(cause) && !error.contains(token), "{error}");
        }
    }
}
