//! Where snapshots are kept: a folder, or a bucket of S3.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use gamemaster_service::settings::Setting;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey as Key};
use object_store::local::LocalFileSystem;
use object_store::path::Path as ObjectPath;
use object_store::prefix::PrefixStore;
use object_store::{ClientOptions, ObjectStore, RetryConfig};
use url::Url;

/// No game id starts with a dot.
const DEFAULT_FOLDER: &str = ".snapshots";
/// A transfer may take as long as its caller allows, but the store may not fall silent for longer.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);

/// The value of `SNAPSHOT_STORE`.
#[derive(Clone)]
pub(super) enum Location {
    InStateRoot,
    Folder(PathBuf),
    S3 { bucket: String, prefix: ObjectPath },
}

impl Setting for Location {
    fn parse(text: &str) -> Result<Self, String> {
        if text.is_empty() {
            return Ok(Self::InStateRoot);
        }
        let url = Url::parse(text).ok().filter(|url| {
            let extras = [url.password(), url.query(), url.fragment()];
            extras == [None; 3] && url.username().is_empty() && url.port().is_none()
        });
        let location = url.and_then(|url| match url.scheme() {
            "file" if text.contains("://") => url.to_file_path().ok().map(Self::Folder),
            "s3" => Some(Self::S3 {
                bucket: url.host_str()?.to_owned(),
                prefix: ObjectPath::from_url_path(url.path()).ok()?,
            }),
            _ => None,
        });
        location.ok_or_else(|| "expected file:///folder, s3://bucket or s3://bucket/prefix".into())
    }
}

/// An open store.
#[derive(Clone)]
pub(super) struct Backend {
    pub(super) objects: Arc<dyn ObjectStore>,
    /// Only a store on disk has this.
    pub(super) folder: Option<PathBuf>,
}

impl Backend {
    /// Asks nothing of the store, since the manager must start while that is away.
    pub(super) fn open(settings: &super::Settings, state_root: &Path) -> anyhow::Result<Self> {
        match &settings.location {
            Location::InStateRoot => Self::on_disk(state_root.join(DEFAULT_FOLDER)),
            Location::Folder(folder) => {
                let inside = folder.strip_prefix(state_root).map(Path::to_string_lossy);
                ensure!(
                    inside.ok().is_none_or(|inside| inside.starts_with('.')),
                    "a folder in the state root needs a name that starts with a dot, or it could be a game's"
                );
                Self::on_disk(folder.clone())
            }
            Location::S3 { bucket, prefix } => {
                let variables = std::env::vars_os().filter_map(|(name, value)| {
                    Some((name.into_string().ok()?, value.into_string().ok()?))
                });
                let builder = s3_builder(variables, settings.uses_instance_role)?;
                let bucket = builder.with_bucket_name(bucket).build()?;
                Ok(Self {
                    objects: Arc::new(PrefixStore::new(bucket, prefix.clone())),
                    folder: None,
                })
            }
        }
    }

    fn on_disk(folder: PathBuf) -> anyhow::Result<Self> {
        let prefix = ObjectPath::from_absolute_path(&folder).context("the path is unusable")?;
        let disk = LocalFileSystem::new().with_fsync(true);
        Ok(Self {
            objects: Arc::new(PrefixStore::new(disk, prefix)),
            folder: Some(folder),
        })
    }

    /// Makes the store's folder, which `object_store` would leave open to all users. It also takes
    /// a store that is gone for an empty one, so this fails where the folder's parent is missing.
    pub(super) fn prepare(&self) -> io::Result<()> {
        let Some(folder) = &self.folder else {
            return Ok(());
        };
        let made = match DirBuilder::new().mode(0o700).create(folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                fs::read_dir(folder).map(drop)
            }
            made => made,
        };
        made.map_err(|error| io::Error::other(format!("{}: {error}", folder.display())))
    }

    /// How much of an archive is held in memory. S3 takes 10,000 parts of 5 MiB or more.
    pub(super) fn part_size(&self, save_size: u64) -> usize {
        match self.folder {
            Some(_) => 256 << 10,
            None => (save_size / 5000).max(5 << 20) as usize,
        }
    }
}

fn s3_builder(
    variables: impl Iterator<Item = (String, String)>,
    uses_instance_role: bool,
) -> anyhow::Result<AmazonS3Builder> {
    let options = ClientOptions::new().with_timeout_disabled();
    let retries = RetryConfig {
        max_retries: 2,
        ..RetryConfig::default()
    };
    let mut builder = AmazonS3Builder::new()
        .with_client_options(options.with_read_timeout(LONGEST_SILENCE))
        .with_retry(retries);
    for (name, value) in variables {
        // An empty variable is unset, as with our own. A secret from a file may end in a line break.
        let value = value.trim();
        let key = name.to_ascii_lowercase().parse::<Key>().ok();
        let Some(key) = key.filter(|_| name.starts_with("AWS_") && !value.is_empty()) else {
            continue;
        };
        // The endpoint is quoted in errors, so it must hold no password.
        if let (Key::Endpoint | Key::S3Endpoint, Err(cause)) =
            (&key, <Url as Setting>::parse(value))
        {
            bail!("{name}: {cause}");
        }
        builder = builder.with_config(key, value);
    }
    // With none of these, the client would ask the cloud's metadata address.
    let sources: [&[Key]; 4] = [
        &[Key::AccessKeyId, Key::SecretAccessKey],
        &[Key::WebIdentityTokenFile, Key::RoleArn],
        &[Key::ContainerCredentialsRelativeUri],
        &[
            Key::ContainerCredentialsFullUri,
            Key::ContainerAuthorizationTokenFile,
        ],
    ];
    let is_set = |key| builder.get_config_value(key).is_some();
    ensure!(
        uses_instance_role || sources.iter().any(|keys| keys.iter().all(is_set)),
        "S3 needs credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or RTMANAGER_SNAPSHOT_INSTANCE_ROLE=true"
    );
    Ok(builder)
}

/// Says what a request to the store has met. S3's answer is cut after its code, since the rest can
/// quote the request's headers, with a session's token among them.
pub(super) fn store_error(error: object_store::Error) -> io::Error {
    let mut message = error.to_string();
    if let Some(start) = message.find('<') {
        let body = message.split_off(start);
        let code = body.split_once("<Code>");
        let code = code.and_then(|(_, rest)| rest.split_once('<'));
        message.push_str(code.map_or("", |(code, _)| code));
    } else if let Some(cause) = anyhow::Chain::new(&error).last().map(ToString::to_string)
        && !message.contains(&cause)
    {
        message = format!("{message}: {cause}");
    }
    let kind = match error {
        object_store::Error::NotFound { .. } if !message.ends_with("NoSuchBucket") => {
            ErrorKind::NotFound
        }
        _ => ErrorKind::Other,
    };
    io::Error::new(kind, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_store_is_a_folder_or_a_bucket_and_holds_no_password() {
        let folder = Location::parse("file:///var/old%20saves");
        assert!(
            matches!(folder, Ok(Location::Folder(path)) if path == Path::new("/var/old saves"))
        );
        let Ok(Location::S3 { bucket, prefix }) = Location::parse("s3://saves/one/two/") else {
            panic!("not a bucket");
        };
        assert_eq!((bucket.as_str(), prefix.as_ref()), ("saves", "one/two"));
        for text in [
            "/var/saves",
            "file:saves",
            "file://var/saves",
            "s3://",
            "s3://key:secret@saves",
            "s3://host:9000/saves",
            "https://saves",
        ] {
            assert!(Location::parse(text).is_err(), "{text}");
        }
    }

    /// No client is built here, so nothing can be asked of any address.
    #[test]
    fn the_metadata_address_is_used_only_at_the_operators_word() {
        let accepts = |variables: &[(&str, &str)], uses_instance_role| {
            let variables = variables
                .iter()
                .map(|&(name, value)| (name.into(), value.into()));
            s3_builder(variables, uses_instance_role).is_ok()
        };
        let (id, secret) = (("AWS_ACCESS_KEY_ID", "id"), ("AWS_SECRET_ACCESS_KEY", "s"));
        assert!(accepts(&[id, secret], false) && accepts(&[], true));
        assert!(!accepts(&[], false));
        assert!(!accepts(&[(id.0, ""), (secret.0, "")], false));
        assert!(!accepts(&[("AWS_ROLE_ARN", "role")], false));
        let endpoint = ("AWS_ENDPOINT", "http://user:hunter2@127.0.0.1");
        assert!(!accepts(&[id, secret, endpoint], false));
    }

    #[test]
    fn an_error_keeps_the_code_of_an_answer_and_not_the_headers_that_it_quotes() {
        let answer =
            "403: <Error><Code>SignatureDoesNotMatch</Code><CanonicalRequest>token:hunter2";
        let source = answer.into();
        let error = store_error(object_store::Error::Generic {
            store: "S3",
            source,
        });
        assert!(
            error.to_string().ends_with("403: SignatureDoesNotMatch"),
            "{error}"
        );
    }
}
