//! An engine's endpoint, taken apart once for the many commands that go to it.

use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use gamemaster_entities::{Failure, values::EngineEndpoint};
use gamemaster_service::telemetry;
use hyper::{
    Method, Request, Uri,
    header::{ACCEPT, CONTENT_LENGTH, CONTENT_TYPE, HOST, HeaderValue},
};
use url::{Position, Url};

use super::{Batch, TURN_HEADER, calls, failure, game_share::GameShare};
use crate::{CallError, http};

pub struct Address {
    pub endpoint: EngineEndpoint,
    /// The scheme, host and port.
    pub(super) origin: String,
    host: HeaderValue,
    path: String,
    commands: Uri,
    orders: Uri,
    share: OnceLock<Arc<GameShare>>,
}

impl Address {
    pub fn new(endpoint: EngineEndpoint) -> Result<Self, Failure> {
        Self::of(&endpoint).map_err(|error| failure(&error))
    }

    pub(super) fn of(endpoint: &EngineEndpoint) -> Result<Self, CallError> {
        Self::parse(endpoint).map_err(|cause| CallError::NotConnected(cause.to_string()))
    }

    fn parse(endpoint: &EngineEndpoint) -> Result<Self, Box<dyn std::error::Error>> {
        let url = Url::parse(endpoint.as_str())?;
        Ok(Self {
            endpoint: endpoint.clone(),
            origin: url[..Position::AfterPort].to_owned(),
            host: url[Position::BeforeHost..Position::AfterPort].parse()?,
            path: url.path().to_owned(),
            commands: http::join(url.path(), calls::COMMAND.1).parse()?,
            orders: http::join(url.path(), calls::ORDER.1).parse()?,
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
        let mut request = self.request_to(Method::PUT, uri, json);
        if let Some(turn) = turn {
            request.headers_mut().insert(&TURN_HEADER, turn.into());
        }
        request
    }

    /// Any other request. `route` may have a query, and `json` may be empty.
    pub(super) fn request(
        &self,
        (method, route): (Method, &str),
        json: Bytes,
    ) -> Result<Request<Bytes>, CallError> {
        let uri = http::join(&self.path, route).parse::<Uri>();
        let uri = uri.map_err(|cause| CallError::NotConnected(cause.to_string()))?;
        let mut request = self.request_to(method, uri, json);
        let any = HeaderValue::from_static("*/*");
        request.headers_mut().insert(ACCEPT, any);
        Ok(request)
    }

    /// The request is part of the current trace.
    fn request_to(&self, method: Method, uri: Uri, json: Bytes) -> Request<Bytes> {
        let (mut head, ()) = Request::new(()).into_parts();
        head.headers.insert(HOST, self.host.clone());
        if !json.is_empty() {
            let kind = HeaderValue::from_static("application/json");
            head.headers.insert(CONTENT_TYPE, kind);
        } else if !method.is_safe() {
            head.headers.insert(CONTENT_LENGTH, 0.into());
        }
        telemetry::add_trace_headers(&mut head.headers);
        (head.method, head.uri) = (method, uri);
        Request::from_parts(head, json)
    }
}

#[cfg(test)]
mod tests {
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
            assert_eq!(address.origin, origin);
            assert_eq!(request.headers()[HOST], host);
            assert_eq!(request.uri().to_string(), format!("{path}/api/v1/order"));
        }
    }
}
