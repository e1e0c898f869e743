//! Which engine a game runs on, and where.

use super::checked_text;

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
        // oci-spec takes non-ASCII tags, which Docker refuses, and rewrites what it parses.
        let cause = match text.parse::<oci_spec::distribution::Reference>() {
            _ if text.len() > 1024 => "it is over 1024 characters long".to_owned(),
            _ if !text.is_ascii() => "it is not ASCII".to_owned(),
            Err(cause) => cause.to_string(),
            Ok(_) => return Ok(text.to_owned()),
        };
        Err(format!("must be a Docker image reference such as galaxy/game:1.4.2: {cause}"))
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
        assert_eq!("game".parse::<ImageRef>().unwrap().as_str(), "game");
        for bad in ["", "Game:1", "game:é", "game:1 ", "game:1\n"] {
            assert!(bad.parse::<ImageRef>().is_err(), "{bad:?}");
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
