//! The parameters that a DSN may have, and where those that it lacks are looked up.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::syntax::Pairs;

/// Those that take effect, or whose value decides whether the DSN is refused.
const USED: &str = "host hostaddr port dbname user password passfile service options search_path \
    currentSchema schema connect_timeout application_name fallback_application_name replication \
    target_session_attrs statement-cache-capacity sslmode sslrootcert sslcert sslkey sslcertmode \
    sslnegotiation ssl_min_protocol_version ssl_max_protocol_version requiressl ssl sslaccept \
    channel_binding gssencmode";

/// libpq's requests for security that sqlx cannot meet, and Prisma's.
pub(super) const UNSUPPORTED: &str = "require_auth requirepeer sslcrl sslcrldir sslpassword \
    sslidentity scram_client_key scram_server_key oauth_issuer oauth_client_id \
    oauth_client_secret oauth_scope";

/// Those of libpq, of other drivers and of providers that tune what we settle ourselves.
pub(super) const WITHOUT_EFFECT: &str = "client_encoding keepalives keepalives_idle \
    keepalives_interval keepalives_count tcp_user_timeout load_balance_hosts sslcompression sslsni \
    sslkeylogfile krbsrvname gsslib gssdelegation min_protocol_version max_protocol_version \
    pgbouncer supa connection_limit pool_timeout socket_timeout statement_cache_size \
    statement_cache_capacity default_query_exec_mode pool_max_conns pool_min_conns \
    pool_max_conn_lifetime pool_max_conn_idle_time pool_health_check_period binary_parameters \
    prepareThreshold uselibpqcompat timezone TimeZone statement_timeout lock_timeout \
    idle_in_transaction_session_timeout";

/// sqlx's and JDBC's spellings.
const ALIASES: [(&str, &str); 7] = [
    ("ssl-mode", "sslmode"),
    ("ssl-root-cert", "sslrootcert"),
    ("ssl-ca", "sslrootcert"),
    ("ssl-cert", "sslcert"),
    ("ssl-key", "sslkey"),
    ("ApplicationName", "application_name"),
    ("connectTimeout", "connect_timeout"),
];

/// sqlx reads libpq's variables for the user, the password, the database and its own certificate itself.
const VARIABLES: [(&str, &str); 13] = [
    ("PGHOST", "host"),
    ("PGHOSTADDR", "hostaddr"),
    ("PGPORT", "port"),
    ("PGCONNECT_TIMEOUT", "connect_timeout"),
    ("PGSSLMODE", "sslmode"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGCHANNELBINDING", "channel_binding"),
    ("PGGSSENCMODE", "gssencmode"),
    ("PGREQUIREAUTH", "require_auth"),
    ("PGREQUIREPEER", "requirepeer"),
    ("PGSSLCRL", "sslcrl"),
    ("PGSSLCRLDIR", "sslcrldir"),
    ("PGSSLMINPROTOCOLVERSION", "ssl_min_protocol_version"),
];

pub(super) struct Parameters {
    values: BTreeMap<String, String>,
    /// Server settings in sqlx's spelling, `options[name]=value`.
    pub(super) settings: Pairs,
}

impl Parameters {
    /// As in libpq, the last mention wins, and the DSN goes before its service and the environment.
    pub(super) fn new(pairs: Pairs) -> Result<Self, String> {
        let mut parameters = Self {
            values: BTreeMap::new(),
            settings: Pairs::new(),
        };
        let variables = VARIABLES
            .iter()
            .filter_map(|&(variable, name)| Some((name.to_owned(), std::env::var(variable).ok()?)));
        let service = pairs.iter().rfind(|(name, _)| name == "service");
        let service = service.map(|(_, service)| read_service(service));
        let service = service.transpose()?.unwrap_or_default();
        for (name, value) in variables.chain(service).chain(pairs) {
            parameters.add(&name, value)?;
        }
        Ok(parameters)
    }

    fn add(&mut self, name: &str, value: String) -> Result<(), String> {
        let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
        let name = alias.map_or(name, |(_, name)| name);
        let setting = name.strip_prefix("options[");
        if let Some(setting) = setting.and_then(|rest| rest.strip_suffix(']')) {
            self.settings.push((setting.into(), value));
        } else if known().any(|known| known == name) {
            self.values.insert(name.into(), value);
        } else {
            let bare = |name: &str| name.replace(['_', '-'], "").to_ascii_lowercase();
            let meant = known().find(|known| bare(known) == bare(name));
            let hint = meant.map(|meant| format!(" (did you mean {meant}?)"));
            let hint = hint.unwrap_or_default();
            return Err(format!("unknown parameter {name}{hint}"));
        }
        Ok(())
    }

    /// An empty value counts as none.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let value = self.values.get(name).map(String::as_str);
        value.filter(|value| !value.is_empty())
    }

    /// The value, which has to be one of the words in `allowed`.
    pub(super) fn choice(&self, name: &str, allowed: &str) -> Result<Option<&str>, String> {
        let Some(value) = self.get(name) else {
            return Ok(None);
        };
        let mut words = allowed.split(' ');
        if words.any(|word| word.eq_ignore_ascii_case(value)) {
            return Ok(Some(value));
        }
        let allowed = allowed.replace(' ', ", ");
        Err(format!("{name} is supported only as one of: {allowed}"))
    }

    /// Those of `names` that are given.
    pub(super) fn among(&self, names: &'static str) -> Vec<&'static str> {
        let names = names.split_whitespace();
        names.filter(|name| self.get(name).is_some()).collect()
    }
}

fn known() -> impl Iterator<Item = &'static str> {
    let lists = [USED, UNSUPPORTED, WITHOUT_EFFECT];
    lists.into_iter().flat_map(str::split_whitespace)
}

/// The section `service` of the first of libpq's service files that has it.
fn read_service(service: &str) -> Result<Pairs, String> {
    let path = |variable| std::env::var_os(variable).map(PathBuf::from);
    let files = [
        path("PGSERVICEFILE").or_else(|| Some(path("HOME")?.join(".pg_service.conf"))),
        path("PGSYSCONFDIR").map(|folder| folder.join("pg_service.conf")),
    ];
    let heading = format!("[{service}]");
    for file in files.into_iter().flatten() {
        let text = std::fs::read_to_string(file).unwrap_or_default();
        let mut lines = text.lines().map(str::trim);
        if lines.any(|line| line == heading) {
            let section = lines.take_while(|line| !line.starts_with('['));
            let pairs = section
                .filter(|line| !line.is_empty() && !line.starts_with('#'))
                .map(|line| line.split_once('='))
                .map(|pair| pair.map(|(name, value)| (name.to_owned(), value.to_owned())));
            let pairs: Option<Pairs> = pairs.collect();
            return pairs.ok_or_else(|| "the service file has a line without =".into());
        }
    }
    Err("no service file has the section that the parameter service names".into())
}
