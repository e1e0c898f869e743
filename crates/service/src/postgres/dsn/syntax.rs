//! libpq's two spellings of a DSN, each read into a list of parameters. The `url` crate cannot do
//! this, since it refuses several hosts. No error quotes the text, which holds a password.

use percent_encoding::percent_decode_str;

pub(super) type Pairs = Vec<(String, String)>;

const EXPECTED: &str = "expected postgres://user:password@host:port/database with special \
    characters percent-encoded, or key=value pairs with single quotes around values that hold spaces";

pub(super) fn parse(text: &str) -> Result<Pairs, String> {
    let url = text.split_once("://").filter(|(scheme, _)| {
        scheme.eq_ignore_ascii_case("postgres") || scheme.eq_ignore_ascii_case("postgresql")
    });
    let pairs = url.map_or_else(|| key_values(text), |(_, rest)| url_parts(rest));
    let is_sound = |(name, value): &(String, String)| is_name(name) && !value.contains('\0');
    let pairs = pairs.filter(|pairs| pairs.iter().all(is_sound));
    // A secret in base64 that was given by mistake would be quoted as an unknown parameter.
    let is_padded =
        |pairs: &Pairs| matches!(&pairs[..], [(_, value)] if value.trim_matches('=').is_empty());
    let pairs = pairs.filter(|pairs| !is_padded(pairs));
    pairs.ok_or_else(|| EXPECTED.into())
}

fn is_name(text: &str) -> bool {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "_-.[]".contains(c);
    !text.is_empty() && text.chars().all(allowed)
}

fn url_parts(text: &str) -> Option<Pairs> {
    let mut pairs = Pairs::new();
    let (credentials, rest) = split_credentials(text);
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (hosts, database) = rest.split_once('/').unwrap_or((rest, ""));
    let after_at = database.split_once('@').map(|(_, rest)| rest);
    if after_at.is_some_and(|rest| credentials.is_empty() || rest.contains(['/', ':'])) {
        // A password has a bare slash, and its halves would be shown as a port and a database.
        return None;
    }

    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let hosts = hosts.split(',').map(host_and_port);
    let (hosts, ports): (Vec<_>, Vec<_>) = hosts.collect::<Option<_>>()?;
    for (name, value) in [
        ("user", user),
        ("password", password),
        ("host", &hosts.join(",")),
        ("port", &ports.join(",")),
        ("dbname", database),
    ] {
        if !value.trim_matches(',').is_empty() || (name == "password" && !value.is_empty()) {
            pairs.push((name.into(), decode(value)?));
        }
    }
    for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
        let (name, value) = parameter.split_once('=')?;
        // libpq keeps a plus sign, but URL builders write one for each space of these lists.
        let value = if name.starts_with("options") || name == "search_path" {
            decode(&value.replace('+', " "))?
        } else {
            decode(value)?
        };
        pairs.push((decode(name)?, value));
    }
    Some(pairs)
}

/// A password may hold a bare `@` or `?`, and a parameter's value may hold an `@` too.
fn split_credentials(text: &str) -> (&str, &str) {
    let mut head = text.split('/').next().unwrap_or_default();
    if let Some((before, query)) = head.split_once('?') {
        let name = query.split_once('=').map(|(name, _)| name);
        let port = before.rsplit_once(':').map_or("", |(_, port)| port);
        let ends_in_host = before.contains('@') || port.bytes().all(|b| b.is_ascii_digit());
        if name.is_some_and(is_name) && ends_in_host {
            head = before;
        }
    }
    head.rfind('@')
        .map_or(("", text), |at| (&text[..at], &text[at + 1..]))
}

fn host_and_port(text: &str) -> Option<(&str, &str)> {
    let (host, port) = match text.strip_prefix('[') {
        Some(bracketed) => match bracketed.split_once(']')? {
            (host, "") => (host, ""),
            (host, port) => (host, port.strip_prefix(':')?),
        },
        None => text.split_once(':').unwrap_or((text, "")),
    };
    let is_number = port.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then_some((host, port))
}

fn decode(text: &str) -> Option<String> {
    Some(percent_decode_str(text).decode_utf8().ok()?.into_owned())
}

fn key_values(text: &str) -> Option<Pairs> {
    let (mut pairs, mut rest) = (Pairs::new(), text.trim_start());
    while !rest.is_empty() {
        let (name, after) = rest.split_once('=')?;
        let after = after.trim_start();
        let (value, after) = match after.strip_prefix('\'') {
            Some(quoted) => {
                let (value, after) = unescape_until(quoted, |c| c == '\'');
                (value, after?)
            }
            None => {
                let (value, after) = unescape_until(after, |c| c.is_ascii_whitespace());
                (value, after.unwrap_or_default())
            }
        };
        pairs.push((name.trim_end().into(), value));
        rest = after.trim_start();
    }
    Some(pairs)
}

/// Splits the parameter `options` as the server does.
pub(super) fn words(mut text: &str) -> Vec<String> {
    let mut words = Vec::new();
    while !text.trim_start().is_empty() {
        let (word, rest) = unescape_until(text.trim_start(), |c| c.is_ascii_whitespace());
        words.push(word);
        text = rest.unwrap_or_default();
    }
    words
}

/// Reads up to the first `is_end` with no backslash before it. Also gives what follows that end.
fn unescape_until(text: &str, is_end: fn(char) -> bool) -> (String, Option<&str>) {
    let (mut value, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => value.extend(chars.next()),
            c if is_end(c) => return (value, Some(chars.as_str())),
            c => value.push(c),
        }
    }
    (value, None)
}
