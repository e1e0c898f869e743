//! Opens single connections. Each looks its host's name up afresh, and is one attempt, so that no
//! command queues behind a back-off.

use std::path::Path;
use std::time::Duration;
use std::{fmt, io};

use redis::aio::{ConnectionManager, ConnectionManagerConfig};
use redis::io::tcp::TcpSettings;
use redis::{
    Client, ConnectionAddr, IntoConnectionInfo, RedisConnectionInfo, RedisResult, TlsCertificates,
};

use super::settings::{Login, Settings};
use crate::settings::HostPort;

#[derive(Clone, Debug, thiserror::Error)]
#[error("cannot connect to Redis at {place}: {cause}")]
pub struct Error {
    place: String,
    cause: String,
}

impl Error {
    pub(super) fn new(place: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self {
            place: place.to_string(),
            cause: cause.to_string(),
        }
    }
}

pub(super) async fn client(
    settings: &Settings,
    addr: &HostPort,
    login: &Login,
) -> RedisResult<Client> {
    // Naming the library takes a command that a narrow ACL would have to allow.
    let mut info = RedisConnectionInfo::default()
        .set_db(login.db.into())
        .set_skip_set_lib_name();
    if !login.user.is_empty() {
        info = info.set_username(&login.user);
    }
    // Without a password the client sends no user either, and would act as the default one.
    if !login.user.is_empty() || !login.password.expose().is_empty() {
        info = info.set_password(login.password.expose());
    }
    let (host, port) = (addr.host.clone(), addr.port);
    let addr = if settings.tls {
        ConnectionAddr::TcpTls {
            host,
            port,
            insecure: false,
            tls_params: None,
        }
    } else {
        ConnectionAddr::Tcp(host, port)
    };
    let target = addr
        .into_connection_info()?
        .set_tcp_settings(TcpSettings::default().set_nodelay(true))
        .set_redis_settings(info);
    let Some(path) = &settings.ca_file else {
        return Client::open(target);
    };
    let certificates = TlsCertificates {
        client_tls: None,
        root_cert: Some(read_roots(path).await?),
    };
    Client::build_with_tls(target, certificates)
        .map_err(|cause| io::Error::other(format!("REDIS_CA_FILE: {cause}")).into())
}

/// The file is read for each new server, so that renewed roots need no restart.
async fn read_roots(path: &Path) -> io::Result<Vec<u8>> {
    let problem = match tokio::fs::read(path).await {
        Ok(pem) if String::from_utf8_lossy(&pem).contains("BEGIN CERTIFICATE") => return Ok(pem),
        Ok(_) => "it holds no certificate in PEM format".to_owned(),
        Err(cause) => cause.to_string(),
    };
    Err(io::Error::other(format!("REDIS_CA_FILE: {problem}")))
}

/// A connection for commands that block for up to `block`.
pub(super) async fn open(
    client: &Client,
    timeout: Duration,
    block: Duration,
) -> RedisResult<ConnectionManager> {
    let config = ConnectionManagerConfig::new()
        .set_number_of_retries(0)
        .set_connection_timeout(Some(timeout))
        .set_response_timeout(Some(timeout + block));
    ConnectionManager::new_with_config(client.clone(), config).await
}
