//! Where Redis is and how to log in: an address and a password, a URL, or Sentinel.

use std::path::PathBuf;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use url::{Host, Url};

use crate::settings::{HostPort, Reader, Secret, Setting};

const DEFAULT_PORT: u16 = 6379;

#[derive(Clone, Debug)]
pub struct Settings {
    pub operation_timeout: Duration,
    /// The service's name, with which its own keys begin.
    pub(super) service: String,
    pub(super) location: Location,
    pub(super) login: Login,
    pub(super) tls: bool,
    pub(super) ca_file: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(super) enum Location {
    Address(HostPort),
    Sentinel(SentinelSettings),
}

#[derive(Clone, Debug)]
pub(super) struct SentinelSettings {
    pub(super) addrs: Vec<HostPort>,
    pub(super) master: String,
    pub(super) login: Login,
}

#[derive(Clone, Debug)]
pub(super) struct Login {
    /// Empty for the default user.
    pub(super) user: String,
    pub(super) password: Secret,
    pub(super) db: u32,
}

impl Login {
    fn of_default_user(password: Secret, db: u32) -> Self {
        let user = String::new();
        Self { user, password, db }
    }
}

impl Settings {
    pub fn read(env: &mut Reader) -> Option<Self> {
        let url: Secret = env.optional("REDIS_URL", "");
        let url = Some(url.expose().trim()).filter(|url| !url.is_empty());
        let sentinel = read_sentinel(env);
        let (addr, password) = if url.is_some() || sentinel.is_some() {
            let addr: Addresses = env.optional("REDIS_MASTER_ADDR", "");
            let password = env.optional("REDIS_PASSWORD", "");
            (addr.0.into_iter().next(), Some(password))
        } else {
            let addr = env.required("REDIS_MASTER_ADDR");
            (addr, env.required("REDIS_PASSWORD"))
        };
        let _unused: String = env.optional("REDIS_REPLICA_ADDRS", "");
        let db = env.optional("REDIS_DB", "0");
        let ca_file: String = env.optional("REDIS_CA_FILE", "");
        let operation_timeout = env.optional("REDIS_OPERATION_TIMEOUT", "2s");

        let (addr, login, tls) = match url.map(RedisUrl::parse) {
            Some(Ok(url)) => (Some(url.addr), url.login, url.tls),
            Some(Err(problem)) => {
                env.refuse("REDIS_URL", &problem);
                return None;
            }
            None => (addr, Login::of_default_user(password?, db), false),
        };
        // Whoever gives roots expects TLS, and must not get plain text in silence.
        if !tls && !ca_file.is_empty() {
            env.refuse("REDIS_CA_FILE", "it needs a rediss:// URL in REDIS_URL");
        }
        Some(Self {
            operation_timeout,
            service: env.prefix().trim_end_matches('_').to_ascii_lowercase(),
            location: sentinel
                .map(Location::Sentinel)
                .or(addr.map(Location::Address))?,
            login,
            tls,
            ca_file: (!ca_file.is_empty()).then(|| ca_file.into()),
        })
    }
}

fn read_sentinel(env: &mut Reader) -> Option<SentinelSettings> {
    let Addresses(addrs) = env.optional("REDIS_SENTINEL_ADDRS", "");
    let master: String = env.optional("REDIS_SENTINEL_MASTER", "");
    let password = env.optional("REDIS_SENTINEL_PASSWORD", "");
    match (addrs.is_empty(), master.is_empty()) {
        (true, true) => return None,
        (true, false) => env.refuse("REDIS_SENTINEL_ADDRS", "required with a master's name"),
        (false, true) => env.refuse("REDIS_SENTINEL_MASTER", "required with Sentinel"),
        (false, false) => {}
    }
    Some(SentinelSettings {
        addrs,
        master,
        login: Login::of_default_user(password, 0),
    })
}

struct Addresses(Vec<HostPort>);

impl Setting for Addresses {
    fn parse(text: &str) -> Result<Self, String> {
        let addrs = text.split(',').map(str::trim).filter(|a| !a.is_empty());
        let addrs: Result<_, _> = addrs.map(HostPort::parse).collect();
        addrs.map(Self)
    }
}

struct RedisUrl {
    addr: HostPort,
    login: Login,
    tls: bool,
}

impl Setting for RedisUrl {
    fn parse(text: &str) -> Result<Self, String> {
        let expected = |what: &str| {
            format!(
                "{what}; expected redis:// or rediss://, then user:password@host:port/database, \
                 with special characters percent-encoded"
            )
        };
        let url = Url::parse(text).map_err(|cause| expected(&cause.to_string()))?;
        let tls = match url.scheme() {
            "redis" | "valkey" => false,
            "rediss" | "valkeys" => true,
            _ => return Err(expected("the scheme is unknown")),
        };
        // A parameter such as `ssl=true` that was passed over would mean plain text.
        if url.query().is_some() || url.fragment().is_some() {
            return Err(expected("a query or a fragment is not supported"));
        }
        let host = match url.host() {
            Some(Host::Ipv6(address)) => address.to_string(),
            Some(host) => host.to_string(),
            None => return Err(expected("the host is missing")),
        };
        let db = match url.path().trim_matches('/') {
            "" => 0,
            number => number
                .parse()
                .map_err(|_| expected("the database is not a number"))?,
        };
        let decoded = |part: &str| match percent_decode_str(part).decode_utf8() {
            Ok(text) => Ok(text.into_owned()),
            Err(_) => Err(expected("the user or the password is not UTF-8")),
        };
        let user = decoded(url.username())?;
        let password = Secret::parse(&decoded(url.password().unwrap_or(""))?)?;
        let port = url.port().unwrap_or(DEFAULT_PORT);
        Ok(Self {
            addr: HostPort { host, port },
            login: Login { user, password, db },
            tls,
        })
    }
}
