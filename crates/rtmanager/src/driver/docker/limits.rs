//! What a container may use. A setting and an image label are written alike. Zero is refused, since
//! Docker would read it as no limit.

use std::collections::HashMap;
use std::num::NonZeroU32;

use gamemaster_service::settings::{ByteSize, Setting};

use crate::error::{Because, Code, Result};

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) cpus: NanoCpus,
    pub(crate) memory: Bytes,
    pub(crate) pids: NonZeroU32,
}

impl Limits {
    pub(super) fn overridden_by(self, labels: &HashMap<String, String>) -> Result<Self> {
        Ok(Self {
            cpus: label(labels, "com.galaxy.cpu_quota", self.cpus)?,
            memory: label(labels, "com.galaxy.memory", self.memory)?,
            pids: label(labels, "com.galaxy.pids_limit", self.pids)?,
        })
    }
}

fn label<T: Setting>(labels: &HashMap<String, String>, name: &str, default: T) -> Result<T> {
    let Some(text) = labels.get(name) else {
        return Ok(default);
    };
    T::parse(text.trim()).map_err(|cause| {
        Code::StartConfigInvalid.because(format!("the image's label {name} is {text:?}: {cause}"))
    })
}

#[derive(Clone, Copy)]
pub(crate) struct NanoCpus(pub(in crate::driver) i64);

impl Setting for NanoCpus {
    fn parse(text: &str) -> Result<Self, String> {
        let cpus = text.parse().ok().filter(|cpus| (0.01..1e6).contains(cpus));
        let cpus: f64 = cpus.ok_or("expected a number of CPUs such as 0.5, and at least 0.01")?;
        Ok(Self((cpus * 1e9).round() as i64))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Bytes(pub(in crate::driver) i64);

impl Setting for Bytes {
    fn parse(text: &str) -> Result<Self, String> {
        // Docker refuses a lower limit.
        let bytes = ByteSize::<{ 6 << 20 }>::parse(text)?.get();
        Ok(Self(bytes as i64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_read_as_docker_reads_them_and_none_is_unlimited() {
        for (text, bytes) in [
            ("512m", 512 << 20),
            ("1.5 GiB", 3 << 29),
            ("8388608", 8 << 20),
        ] {
            assert_eq!(Bytes::parse(text).unwrap().0, bytes, "{text}");
        }
        assert_eq!(NanoCpus::parse("0.25").unwrap().0, 250_000_000);
        for bad in ["", "0", "-1", "NaN", "inf", "1,5", "1e30", "5é", "lots"] {
            assert!(
                Bytes::parse(bad).is_err() && NanoCpus::parse(bad).is_err(),
                "{bad}"
            );
        }
    }
}
