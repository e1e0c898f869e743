//! An engine's endpoint, taken apart once for the many commands that go to it.

use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use gamemaster_entities::{Failure, values::EngineEndpoint};
use hyper::{Method, Request, Uri};
use url::Url;

use super::{Batch, TURN_HEADER, calls, failure, game_share::GameShare};
use crate::{
    CallError,
    base_url::{BaseUrl, unusable},
};

pub struct Address {
    pub endpoint: EngineEndpoint,
    pub(super) base: BaseUrl,
    commands: Uri,
    orders: Uri,
    share: OnceLock<Arc<GameShare>>,
}

impl Address {
    pub fn new(endpoint: EngineEndpoint) -> Result<Self, Failure> {
        Self::of(&endpoint).map_err(|error| failure(&error))
    }

    pub(super) fn of(endpoint: &EngineEndpoint) -> Result<Self, CallError> {
        let base = BaseUrl::of(&Url::parse(endpoint.as_str()).map_err(unusable)?)?;
        Ok(Self {
            endpoint: endpoint.clone(),
            commands: base.uri(calls::COMMAND.1)?,
            orders: base.uri(calls::ORDER.1)?,
            base,
            share: OnceLock::new(),
        })
    }

    pub(super) fn share(&self) -> &Arc<GameShare> {
        self.share
            .get_or_init(|| GameShare::of(self.endpoint.as_str()))
    }

    /// The request that carries a player's batch.
    pub(super) fn put(&self, batch: Batch, turn: Option<i32>, json: Bytes) -> Request<Bytes> {
        let uri = match batch {
            Batch::Commands => self.commands.clone(),
            Batch::Orders => self.orders.clone(),
        };
        let mut request = self.base.request_to(Method::PUT, uri, json);
        if let Some(turn) = turn {
            request.headers_mut().insert(&TURN_HEADER, turn.into());
        }
        request
    }
}

#[cfg(test)]
mod tests {
    use hyper::header::HOST;

    use super::*;

    #[test]
    fn an_endpoint_is_read_as_for_every_other_call() {
        for (endpoint, origin, host, path) in [
            ("http://e:8080", "http://e:8080", "e:8080", ""),
            ("HTTPS://E:443/a/", "https://e", "e", "/a"),
            (
                "http://[::1]:81/ä",
                "http://[::1]:81",
                "[::1]:81",
                "/%C3%A4",
            ),
        ] {
            let address = Address::new(endpoint.parse().unwrap()).unwrap();
            let request = address.put(Batch::Orders, None, Bytes::new());
            assert_eq!(address.base.origin, origin);
            assert_eq!(request.headers()[HOST], host);
            assert_eq!(request.uri().to_string(), format!("{path}/api/v1/order"));
        }
    }
}
