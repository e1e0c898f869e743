//! Which engine a game runs on, and where.

use std::sync::LazyLock;

use regex::Regex;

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
