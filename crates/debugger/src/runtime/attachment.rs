//! What a verb knows of the client that sent it.

use std::sync::{Arc, atomic::Ordering};

use gamemaster_entities::Origin;

use super::{Host, routes::Route};

/// A client that is bound to a route. The route counts it until it is dropped.
pub(super) struct Attachment {
    pub(super) host: Arc<Host>,
    pub(super) route: Arc<Route>,
    pub(super) origin: Origin,
}

impl Drop for Attachment {
    fn drop(&mut self) {
        self.route.clients.fetch_sub(1, Ordering::Relaxed);
    }
}
