//! The servers that a DSN names, each with all that it takes to log in there.

use std::net::IpAddr;
use std::num::NonZeroU16;

use sea_orm::sqlx::ConnectOptions;
use sea_orm::sqlx::postgres::PgConnectOptions;
use url::Url;

use super::parameters::Parameters;
use super::security::Security;

#[derive(Clone)]
pub(crate) struct Host {
    pub(crate) options: PgConnectOptions,
    /// Whether it is reached by looking up its name.
    pub(crate) is_name: bool,
}

impl Host {
    pub(crate) fn addr(&self) -> String {
        let socket = self.options.get_socket().and_then(|path| path.to_str());
        let host = socket.unwrap_or(self.options.get_host());
        format!("{host}:{}", self.options.get_port())
    }
}

/// `startup` is what remains of the parameter `options`.
pub(super) fn read(
    parameters: &Parameters,
    security: &Security,
    startup: &str,
) -> Result<Vec<Host>, String> {
    let list = |name| -> Vec<&str> {
        let items = parameters.get(name).map(|list| list.split(','));
        items.into_iter().flatten().map(str::trim).collect()
    };
    let (names, addresses, ports) = (list("host"), list("hostaddr"), list("port"));
    let count = names.len().max(addresses.len()).max(1);
    if ![0, count].contains(&names.len()) || ![0, count].contains(&addresses.len()) {
        return Err("host and hostaddr must be lists of one length".into());
    }
    if ![0, 1, count].contains(&ports.len()) {
        return Err("port must be one number, or one for each host".into());
    }

    let host = |place: usize| {
        let [name, address, port] = [
            names.get(place),
            addresses.get(place),
            ports.get(place).or(ports.first()),
        ]
        .map(|item| item.copied().filter(|item| !item.is_empty()));
        let port = port.unwrap_or("5432");
        if port.parse::<NonZeroU16>().is_err() {
            return Err("port must be a number from 1 to 65535");
        }
        if address.is_some_and(|address| address.parse::<IpAddr>().is_err()) {
            return Err("hostaddr must be an IP address");
        }

        // sqlx consults ~/.pgpass only for options that it makes from a URL.
        let mut url = Url::parse("postgres:///").expect("it is a URL");
        let mut pairs = vec![
            ("host", name.or(address)),
            ("hostaddr", address),
            ("port", Some(port)),
            ("options", Some(startup).filter(|text| !text.is_empty())),
        ];
        let passed_on = "user password dbname application_name statement-cache-capacity";
        pairs.extend(passed_on.split(' ').map(|key| (key, parameters.get(key))));
        for (key, value) in pairs {
            if let Some(value) = value {
                url.query_pairs_mut().append_pair(key, value);
            }
        }
        let mut options = PgConnectOptions::from_url(&url)
            .map_err(|_| "statement-cache-capacity must be a number")?;
        if let (None, Some(file)) = (parameters.get("password"), parameters.get("passfile")) {
            let text = std::fs::read_to_string(file).map_err(|_| "passfile cannot be read")?;
            if let Some(password) = find_password(&text, &options) {
                options = options.password(&password);
            }
        }
        // PgBouncer refuses `extra_float_digits`, which binary results do not need.
        let options = security.apply(options).extra_float_digits(None);
        let is_folder = options.get_socket().is_some() || options.get_host().starts_with('/');
        Ok(Host {
            is_name: address.is_none() && !is_folder,
            options: options.disable_statement_logging(),
        })
    };
    let hosts: Result<_, &str> = (0..count).map(host).collect();
    Ok(hosts?)
}

/// Each line of a password file is `host:port:database:user:password`, and `*` matches anything.
fn find_password(file: &str, options: &PgConnectOptions) -> Option<String> {
    let (user, port) = (options.get_username(), options.get_port().to_string());
    let host = match options.get_socket() {
        Some(_) => "localhost",
        None => options.get_host(),
    };
    let wanted = [host, &port, options.get_database().unwrap_or(user), user];
    file.lines().find_map(|line| {
        let (mut fields, mut chars) = (vec![String::new()], line.chars());
        while let Some(c) = chars.next() {
            match c {
                ':' => fields.push(String::new()),
                '\\' => fields.last_mut()?.extend(chars.next()),
                c => fields.last_mut()?.push(c),
            }
        }
        let mut pairs = fields.iter().zip(wanted);
        let matches = pairs.all(|(field, wanted)| field == "*" || field == wanted);
        fields.into_iter().nth(4).filter(|_| matches)
    })
}
