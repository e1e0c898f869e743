//! The types that settings have. Each refuses at start-up what would otherwise
//! fail later and obscurely, such as a zero timeout or an empty pool.

use std::fmt;
use std::num::NonZeroU32;
use std::time::Duration;

use tracing::Level;
use url::Url;

use super::{Setting, parse_duration};

/// Text that `Debug` does not show.
#[derive(Clone)]
pub(crate) struct Secret(String);

impl Secret {
    pub(crate) fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}

impl Setting for Secret {
    const MAY_BE_EMPTY: bool = true;

    fn parse(text: &str) -> Result<Self, String> {
        Ok(Self(text.to_owned()))
    }
}

#[derive(Clone, Debug)]
pub struct HostPort {
    pub host: String,
    pub port: u16,
}

impl fmt::Display for HostPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.host.contains(':') {
            write!(f, "[{}]:{}", self.host, self.port)
        } else {
            write!(f, "{}:{}", self.host, self.port)
        }
    }
}

/// An address to connect to. `:6379` is this machine.
impl Setting for HostPort {
    fn parse(text: &str) -> Result<Self, String> {
        let ListenAddr(mut addr) = ListenAddr::parse(text)?;
        if addr.host.is_empty() {
            addr.host = "localhost".to_owned();
        }
        Ok(addr)
    }
}

/// An address to listen on. An empty host, as in `:8097`, is every interface.
#[derive(Clone, Debug)]
pub struct ListenAddr(pub HostPort);

impl Setting for ListenAddr {
    fn parse(text: &str) -> Result<Self, String> {
        let parts = text.rsplit_once(':').and_then(|(host, port)| {
            let host = match host.strip_prefix('[') {
                Some(bracketed) => bracketed.strip_suffix(']')?,
                None if host.contains([':', '/', '@', ' ']) => return None,
                None => host,
            };
            Some(HostPort {
                host: host.to_owned(),
                port: port.parse().ok()?,
            })
        });
        parts
            .map(Self)
            .ok_or_else(|| "expected host:port or :port, with a port up to 65535".to_owned())
    }
}

impl Setting for Duration {
    fn parse(text: &str) -> Result<Self, String> {
        // PostgreSQL and Redis count in milliseconds, and read 0 as "for ever".
        match parse_duration(text)? {
            short if short < Duration::from_millis(1) => Err("must be at least 1ms".to_owned()),
            duration => Ok(duration),
        }
    }
}

/// A duration whose default, the empty text, is to have none.
impl Setting for Option<Duration> {
    fn parse(text: &str) -> Result<Self, String> {
        let given = Some(text).filter(|text| !text.is_empty());
        given.map(<Duration as Setting>::parse).transpose()
    }
}

impl Setting for u32 {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
            .map_err(|_| "expected a whole number, 0 or more".to_owned())
    }
}

impl Setting for NonZeroU32 {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
            .map_err(|_| "expected a whole number, 1 or more".to_owned())
    }
}

impl Setting for bool {
    fn parse(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err("expected true or false".to_owned()),
        }
    }
}

impl Setting for String {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.to_owned())
    }
}

/// A neighbour's base URL.
impl Setting for Url {
    fn parse(text: &str) -> Result<Self, String> {
        let url = Url::parse(text)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"))
            .ok_or("expected a URL that starts with http:// or https://")?;
        if url.password().is_some() || url.query().is_some() || url.fragment().is_some() {
            return Err("the URL must not have a password, a query or a fragment".to_owned());
        }
        Ok(url)
    }
}

impl Setting for Level {
    fn parse(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "debug" => Ok(Self::DEBUG),
            "info" => Ok(Self::INFO),
            "warn" | "warning" => Ok(Self::WARN),
            "error" => Ok(Self::ERROR),
            _ => Err("expected debug, info, warn or error".to_owned()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_take_names_ipv6_and_a_bare_port() {
        for text in [":8097", "redis:6379", "[::1]:0"] {
            assert_eq!(ListenAddr::parse(text).unwrap().0.to_string(), text);
        }
        for text in ["8097", "host:70000", "::1:80", "redis://:pw@host:6379"] {
            assert!(ListenAddr::parse(text).is_err(), "{text}");
        }
    }
}
