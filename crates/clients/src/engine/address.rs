//! An engine's endpoint, taken apart once for the many commands that go to it.

use gamemaster_entities::{Failure, values::EngineEndpoint};
use gamemaster_service::telemetry;
use hyper::{
    Method, Request, Uri,
    header::{CONTENT_TYPE, HOST, HeaderValue},
};
use url::{Position, Url};

use super::{Batch, TURN_HEADER, failure};
use crate::{CallError, http};

pub struct Address {
    pub endpoint: EngineEndpoint,
    /// The scheme, host and port.
    pub(super) origin: String,
    host: HeaderValue,
    commands: Uri,
    orders: Uri,
}

impl Address {
    pub fn new(endpoint: EngineEndpoint) -> Result<Self, Failure> {
        let parsed = Self::parse(endpoint);
        parsed.map_err(|cause| failure(&CallError::NotConnected(cause.to_string())))
    }

    fn parse(endpoint: EngineEndpoint) -> Result<Self, Box<dyn std::error::Error>> {
        let url = Url::parse(endpoint.as_str())?;
        Ok(Self {
            endpoint,
            origin: url[..Position::AfterPort].to_owned(),
            host: url[Position::BeforeHost..Position::AfterPort].parse()?,
            commands: http::join(url.path(), "/api/v1/command").parse()?,
            orders: http::join(url.path(), "/api/v1/order").parse()?,
        })
    }

    /// The request that carries `json`, within the current trace.
    pub(super) fn put(&self, batch: Batch, turn: Option<i32>, json: String) -> Request<String> {
        let mut request = Request::new(json);
        *request.method_mut() = Method::PUT;
        *request.uri_mut() = match batch {
            Batch::Commands => self.commands.clone(),
            Batch::Orders => self.orders.clone(),
        };
        let headers = request.headers_mut();
        headers.insert(HOST, self.host.clone());
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
        if let Some(turn) = turn {
            headers.insert(&TURN_HEADER, turn.into());
        }
        telemetry::add_trace_headers(headers);
        request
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
            let request = address.put(Batch::Orders, None, String::new());
            assert_eq!(address.origin, origin);
            assert_eq!(request.headers()[HOST], host);
            assert_eq!(request.uri().to_string(), format!("{path}/api/v1/order"));
        }
    }
}
