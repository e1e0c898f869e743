//! The debugger's settings. They are read once, so nothing can turn it on in a running process.

use gamemaster_service::settings::Reader;

#[derive(Clone, Debug)]
pub struct Settings {
    pub(crate) enabled: bool,
    pub(crate) publish_local_attach: bool,
    pub(crate) route_label: Option<String>,
}

impl Settings {
    pub fn read(env: &mut Reader) -> Self {
        let label: String = env.optional("DEBUGGER_ROUTE_LABEL", "");
        Self {
            enabled: env.optional("DEBUGGER_ENABLED", "false"),
            publish_local_attach: env.optional("DEBUGGER_PUBLISH_LOCAL_ATTACH", "false"),
            route_label: Some(label).filter(|label| !label.is_empty()),
        }
    }
}
