//! Which engine a game runs on, and where.

use std::sync::LazyLock;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use regex::Regex;
use url::Host;

use super::checked_text;

/// Docker's grammar. oci-spec has it too, but with Unicode classes: that admits tags which Docker
/// refuses, and compiling it holds up a thread of the runtime during the first request.
static REFERENCE: LazyLock<Regex> = LazyLock::new(|| {
    let label = "[a-zA-Z0-9](?:[a-zA-Z0-9-]*[a-zA-Z0-9])?";
    let host = format!(r"{label}(?:\.{label})*(?::[0-9]+)?");
    let part = "[a-z0-9]+(?:(?:[._]|__|-+)[a-z0-9]+)*";
    let tag = "[a-zA-Z0-9_][a-zA-Z0-9_.-]{0,127}";
    let digest = "sha256:[0-9a-f]{64}|sha384:[0-9a-f]{96}|sha512:[0-9a-f]{128}";
    let whole = format!("^(?<name>(?:{host}/)?{part}(?:/{part})*)(?::{tag})?(?:@(?:{digest}))?$");
    Regex::new(&whole).expect("the pattern is valid")
});

checked_text! {
    /// A semantic version, kept without the optional leading `v`.
    EngineVersion, |text| {
        if text.len() > 128 {
            return Err("must be at most 128 characters long".into());
        }
        semver::Version::parse(text.strip_prefix('v').unwrap_or(text))
            .map(|version| version.to_string())
            .map_err(|cause| format!("must be a semantic version such as 1.4.2: {cause}"))
    }
}

impl EngineVersion {
    /// Whether the two share their major and minor numbers.
    pub fn is_patch_of(&self, other: &Self) -> bool {
        self.0.split('.').take(2).eq(other.0.split('.').take(2))
    }
}

checked_text! {
    /// A Docker image reference, exactly as the caller wrote it.
    ImageRef, |text| {
        let cause = match REFERENCE.captures(text) {
            _ if text.len() > 1024 => "it is over 1024 characters long",
            None => "it is not [host/]lower-case-name[:tag][@digest]",
            Some(parts) if parts["name"].len() > 255 => "its name is over 255 characters long",
            Some(_) => return Ok(text.to_owned()),
        };
        Err(format!("must be a Docker image reference such as galaxy/game:1.4.2: {cause}"))
    }
}

impl ImageRef {
    /// The tag as written: no `latest` is assumed, and a registry's port is not one.
    pub fn tag(&self) -> Option<&str> {
        let name = self.0.split('@').next()?.rsplit('/').next()?;
        name.split_once(':').map(|(_, tag)| tag)
    }
}

checked_text! {
    /// The base URL of a game's engine, exactly as the caller wrote it.
    EngineEndpoint, |text| {
        let cause = match url::Url::parse(text) {
            _ if text.len() > 2048 => "it is over 2048 characters long".to_owned(),
            _ if text.contains(|c: char| c.is_whitespace() || c.is_control() || c == '\\') => {
                "it holds a space, a backslash or a control character".to_owned()
            }
            Err(cause) => cause.to_string(),
            Ok(url) if !matches!(url.scheme(), "http" | "https") || !text.contains("://") => {
                "it does not start with http:// or https://".to_owned()
            }
            // The endpoint is shown in records and logs.
            Ok(url) if !url.username().is_empty() || url.password().is_some() => {
                "it holds credentials".to_owned()
            }
            Ok(url) if url.query().is_some() || url.fragment().is_some() => {
                "it has a query or a fragment".to_owned()
            }
            Ok(_) => return Ok(text.to_owned()),
        };
        Err(format!("must be an http or https URL: {cause}"))
    }
}

impl EngineEndpoint {
    /// The host, port and path, in a form that is the same for every spelling of them. It leaves
    /// out the scheme, since only one server can listen on a port.
    pub(crate) fn address(&self) -> String {
        // Parsing folds case, the forms of an IP address, and `.` and `..` in the path.
        let Ok(url) = url::Url::parse(&self.0) else {
            return self.0.clone();
        };
        let host = match url.host() {
            Some(Host::Ipv6(ip)) => ip.to_canonical().to_string(),
            _ => url.host_str().unwrap_or_default().to_owned(),
        };
        let host = match host.trim_end_matches('.') {
            "127.0.0.1" | "::1" => "localhost",
            host => host,
        };
        let port = url.port_or_known_default().unwrap_or_default();
        let segments = url.path().split('/').filter(|segment| !segment.is_empty());
        let path: String = segments
            .map(|segment| {
                let bytes: Vec<u8> = percent_decode_str(segment).collect();
                format!("/{}", percent_encode(&bytes, NON_ALPHANUMERIC))
            })
            .collect();
        format!("{host} {port}{path}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_keeps_major_and_minor() {
        let version = |text: &str| text.parse::<EngineVersion>().unwrap();
        assert_eq!(version("v1.4.2").as_str(), "1.4.2");
        assert!(version("1.4.10-rc.1").is_patch_of(&version("1.4.2")));
        assert!(!version("1.40.2").is_patch_of(&version("1.4.2")));
        assert!("1.4".parse::<EngineVersion>().is_err());
    }

    #[test]
    fn an_image_reference_is_kept_as_written() {
        let pinned = format!("game:1@sha256:{}", "0a".repeat(32));
        for good in ["game", "Host.test:5000/a__b/c--d:V1.0_x-y", &pinned] {
            assert_eq!(good.parse::<ImageRef>().unwrap().as_str(), good);
        }
        let (long_tag, long_name) = (format!("a:{}", "1".repeat(129)), "a".repeat(256));
        let spelling = [
            "", "Game:1", "game:é", "game:1 ", "game:1\n", "a//b", "a:-1",
        ];
        for bad in spelling
            .into_iter()
            .chain([&pinned[..pinned.len() - 1], &long_tag, &long_name])
        {
            assert!(bad.parse::<ImageRef>().is_err(), "{bad:?}");
        }
    }

    #[test]
    fn a_tag_is_told_from_a_port_and_a_digest() {
        let digest = format!("@sha256:{}", "0".repeat(64));
        for (name, tag) in [("host:5000/game", None), ("host:5000/game:v1", Some("v1"))] {
            for text in [name.to_owned(), format!("{name}{digest}")] {
                assert_eq!(text.parse::<ImageRef>().unwrap().tag(), tag, "{text}");
            }
        }
    }

    #[test]
    fn spellings_of_one_endpoint_have_one_address_and_no_others_do() {
        let engines: [&[&str]; 9] = [
            &[
                "http://e",
                "HTTP://E:80/",
                "http://e.:080//",
                "http://e/a/..",
            ],
            &["https://e", "https://e:443", "http://e:443"],
            &["http://e:8080"],
            &["http://e/a/b", "http://e/./%61//b/"],
            &["http://e/A/b"],
            &["http://e/a%2Fb", "http://e/a%2fb"],
            &["http://ä/ä", "http://xn--4ca/%c3%a4"],
            &["http://localhost", "http://127.1", "http://[0::1]"],
            &[
                "http://10.0.0.1",
                "http://0xa.0.0.1",
                "http://[::ffff:10.0.0.1]",
            ],
        ];
        let address = |text: &str| text.parse::<EngineEndpoint>().unwrap().address();
        let mut seen = std::collections::HashSet::new();
        for spellings in engines {
            assert!(seen.insert(address(spellings[0])), "{spellings:?}");
            for spelling in spellings {
                assert_eq!(address(spelling), address(spellings[0]), "{spelling}");
            }
        }
    }

    #[test]
    fn an_endpoint_is_a_plain_base_url() {
        assert!(
            "https://engine:8080/games/a/"
                .parse::<EngineEndpoint>()
                .is_ok()
        );
        for bad in [
            "engine:8080",
            "ftp://a",
            "http://u:p@a",
            "http://a?b",
            "http://a/\n",
            "http:a",
        ] {
            assert!(bad.parse::<EngineEndpoint>().is_err(), "{bad:?}");
        }
    }
}
