//! The MCP bridge. It keeps nothing but the session that it has open, and leaves every decision,
//! the checking of a verb's arguments included, to the runtime.

mod discovery;
mod heartbeats;
mod mcp;
mod session;

use std::io;

use rmcp::{
    ServiceExt,
    schemars::{self, JsonSchema},
    service::ServerInitializeError,
};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tokio::sync::Mutex;

use crate::{
    directories::Directories,
    wire::{
        Refusal,
        manifest::{Manifest, RouteId, RouteSummary},
    },
};
use session::Session;

/// A list of thousands of games would fill an agent's context.
const MOST_LISTED: usize = 100;

/// Serves MCP on standard input and output, until the client closes them.
pub async fn serve_mcp() -> io::Result<()> {
    let bridge = Bridge::new(Directories::from_env());
    match bridge.serve(rmcp::transport::stdio()).await {
        Ok(service) => Ok(service.waiting().await.map(drop)?),
        Err(ServerInitializeError::ConnectionClosed(_)) => Ok(()),
        Err(error) => Err(io::Error::other(error.to_string())),
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ListContexts {
    /// List only the routes whose label starts with this.
    label_prefix: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct AttachContext {
    /// A route, as `list_contexts` gives it.
    route_id: Option<RouteId>,
    /// Or else a route's label, which for a game is its id.
    label: Option<String>,
}

struct Bridge {
    directories: Directories,
    /// Held through each request, since a session takes one at a time.
    attached: Mutex<Option<Attached>>,
}

struct Attached {
    socket: String,
    route_id: RouteId,
    /// `None` after a call that was cancelled.
    session: Option<Session>,
}

impl Bridge {
    fn new(directories: Directories) -> Self {
        Self {
            directories,
            attached: Mutex::new(None),
        }
    }

    async fn list_contexts(&self, which: ListContexts) -> Value {
        let found = discovery::scan(&self.directories.to_search()).await;
        let prefix = which.label_prefix.unwrap_or_default();
        let mut matching = routes(&found.manifests)
            .filter(|(_, route)| route.label.as_deref().unwrap_or("").starts_with(&prefix));
        let listed = matching.by_ref().take(MOST_LISTED);
        let contexts: Vec<Value> = listed.map(context).collect();
        json!({"contexts": contexts, "not_listed": matching.count(), "notes": found.notes})
    }

    /// A refusal leaves the bridge attached as it was.
    async fn attach_context(&self, wanted: AttachContext) -> Result<Value, Refusal> {
        if wanted.route_id.is_some() == wanted.label.is_some() {
            return Err(Refusal::invalid("give either route_id or label"));
        }
        let found = discovery::scan(&self.directories.to_search()).await;
        let mut matching = routes(&found.manifests).filter(|(_, route)| match wanted.route_id {
            Some(id) => route.route_id == id,
            None => route.label == wanted.label,
        });
        let missing = || Refusal::no_route("no running process has that route; see list_contexts");
        let (manifest, route) = matching.next().ok_or_else(missing)?;
        if matching.next().is_some() {
            let message = "label: several routes have it; give a route_id from list_contexts";
            return Err(Refusal::invalid(message));
        }
        if !route.attachable {
            let message = "the route takes no attachments";
            return Err(Refusal::new("route_not_attachable", message));
        }
        let socket = manifest.endpoint.location.clone();
        let (session, accepted) = Session::open(&socket, route.route_id).await?;
        *self.attached.lock().await = Some(Attached {
            socket,
            route_id: route.route_id,
            session: Some(session),
        });
        Ok(json!({"context": context((manifest, route)), "session": accepted}))
    }

    /// Dropping this future closes the session, which stops a long step. A request is never sent
    /// twice, but a session that has closed is opened again for the next one.
    async fn forward(&self, verb: &str, mut request: Map<String, Value>) -> Result<Value, Refusal> {
        let mut attached = self.attached.lock().await;
        let unattached = || Refusal::new("not_attached", "call attach_context first");
        let attached = attached.as_mut().ok_or_else(unattached)?;
        let session = match attached.session.take().filter(Session::is_open) {
            Some(session) => session,
            None => Session::open(&attached.socket, attached.route_id).await?.0,
        };
        request.insert("verb".to_owned(), verb.into());
        let result = session.request(&request).await;
        attached.session = Some(session);
        result
    }
}

fn routes(manifests: &[Manifest]) -> impl Iterator<Item = (&Manifest, &RouteSummary)> {
    let manifests = manifests.iter();
    manifests.flat_map(|manifest| manifest.routes.iter().map(move |route| (manifest, route)))
}

fn context((manifest, route): (&Manifest, &RouteSummary)) -> Value {
    let mut context = json!(route);
    context["pid"] = manifest.pid.into();
    context
}
