//! What a DSN asks of TLS. Each request is met, met by stronger means, or refused, except
//! that public roots stay trusted beside those that it names.

use std::path::Path;

use sea_orm::sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::parameters::{Parameters, UNSUPPORTED};

/// Where Debian, Red Hat, and Alpine or macOS keep their roots.
const SYSTEM_ROOTS: [&str; 3] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/cert.pem",
];

/// sqlx has no channel binding. A verified certificate keeps out the same man in the middle.
const IN_PLACE_OF_BINDING: &str =
    "channel_binding=require is not supported, and sslmode=verify-full is used in its place";

/// sqlx adds `sslrootcert` to its built-in roots, where libpq uses that file alone.
const PUBLIC_ROOTS: &str = "the server's name is not checked, and public roots are trusted beside \
    sslrootcert, so use sslmode=verify-full";

pub(super) struct Security<'a> {
    mode: PgSslMode,
    roots: Option<String>,
    certificate: Option<&'a str>,
    key: Option<&'a str>,
    /// Says where we depart from what was asked.
    pub(super) note: Option<&'static str>,
}

impl<'a> Security<'a> {
    pub(super) fn read(parameters: &'a Parameters) -> Result<Self, String> {
        if let Some(name) = parameters.among(UNSUPPORTED).first() {
            return Err(format!(
                "{name} is not supported, and is not ignored since it concerns security"
            ));
        }
        parameters.choice("gssencmode", "disable prefer")?;
        parameters.choice("ssl_min_protocol_version", "TLSv1 TLSv1.1 TLSv1.2")?;
        parameters.choice("ssl_max_protocol_version", "TLSv1.3")?;
        let is = |name, allowed, wanted: &str| {
            let value = parameters.choice(name, allowed)?.unwrap_or_default();
            Ok::<_, String>(wanted.split(' ').any(|w| w.eq_ignore_ascii_case(value)))
        };
        let binds = is("channel_binding", "disable prefer require", "require")?;
        let is_strict = is("sslaccept", "strict accept_invalid_certs", "strict")?;
        let is_direct = is("sslnegotiation", "postgres direct", "direct")?;
        let needs_tls = is("requiressl", "0 1", "1")?;
        let wants_tls = is("ssl", "true false 1 0 require", "true 1 require")?;
        let sends_certificate = !is("sslcertmode", "allow disable", "disable")?;
        let roots = parameters.get("sslrootcert");
        let uses_system_roots = roots == Some("system");

        let modes = "disable allow prefer require no-verify verify-ca verify-full";
        let asked = parameters.choice("sslmode", modes)?;
        let asked = asked.map(str::to_ascii_lowercase);
        let must_verify = binds || is_strict || uses_system_roots;
        let must_encrypt = must_verify || is_direct || needs_tls || wants_tls;
        let mode = match asked.as_deref().unwrap_or("prefer") {
            "disable" if must_encrypt => {
                let names = "channel_binding sslaccept sslnegotiation requiressl ssl sslrootcert";
                let names = parameters.among(names).join(", ");
                return Err(format!("sslmode=disable contradicts {names}"));
            }
            "disable" => PgSslMode::Disable,
            _ if must_verify => PgSslMode::VerifyFull,
            "verify-full" => PgSslMode::VerifyFull,
            "verify-ca" => PgSslMode::VerifyCa,
            // sqlx never tries TLS for `allow`, so a server that insists on it would be out of reach.
            "allow" | "prefer" if !must_encrypt => PgSslMode::Prefer,
            "no-verify" => PgSslMode::Require,
            // libpq verifies whenever it is given roots, and sqlx would ignore them.
            _ if roots.is_some() => PgSslMode::VerifyCa,
            _ => PgSslMode::Require,
        };
        let system_roots = || {
            let found = SYSTEM_ROOTS.iter().find(|path| Path::new(path).is_file());
            let named = std::env::var("SSL_CERT_FILE").ok();
            named.or(found.map(|path| (*path).to_owned()))
        };
        let file = |name| parameters.get(name).filter(|_| sends_certificate);
        Ok(Self {
            mode,
            roots: match roots {
                Some("system") => system_roots(),
                roots => roots.map(str::to_owned),
            },
            certificate: file("sslcert"),
            key: file("sslkey"),
            note: match mode {
                PgSslMode::VerifyCa => Some(PUBLIC_ROOTS),
                _ => binds.then_some(IN_PLACE_OF_BINDING),
            },
        })
    }

    pub(super) fn apply(&self, mut options: PgConnectOptions) -> PgConnectOptions {
        // PostgreSQL offers no TLS on a socket file, and libpq asks for none there.
        if options.get_socket().is_some() {
            return options.ssl_mode(PgSslMode::Disable);
        }
        // Release 0.1.0 took the PEM text itself in place of a path.
        let is_text = |value: &str| value.trim_start().starts_with("-----BEGIN");
        options = match self.roots.as_deref() {
            Some(text) if is_text(text) => options.ssl_root_cert_from_pem(text.into()),
            Some(path) => options.ssl_root_cert(path),
            None => options,
        };
        options = match self.certificate {
            Some(text) if is_text(text) => options.ssl_client_cert_from_pem(text),
            Some(path) => options.ssl_client_cert(path),
            None => options,
        };
        options = match self.key {
            Some(text) if is_text(text) => options.ssl_client_key_from_pem(text),
            Some(path) => options.ssl_client_key(path),
            None => options,
        };
        options.ssl_mode(self.mode)
    }
}
