//! A neighbour's URL, taken apart once for the many requests that go to it.

use bytes::Bytes;
use gamemaster_service::telemetry;
use hyper::{
    Method, Request, Uri,
    header::{ACCEPT, CONTENT_LENGTH, CONTENT_TYPE, HOST, HeaderValue},
};
use url::{Position, Url};

use crate::{CallError, http};

pub(crate) struct BaseUrl {
    /// The scheme, host and port.
    pub(crate) origin: String,
    host: HeaderValue,
    path: String,
}

impl BaseUrl {
    pub(crate) fn of(url: &Url) -> Result<Self, CallError> {
        let host = &url[Position::BeforeHost..Position::AfterPort];
        Ok(Self {
            origin: format!("{}://{host}", url.scheme()),
            host: host.parse().map_err(unusable)?,
            path: url.path().to_owned(),
        })
    }

    /// `route` may have a query.
    pub(crate) fn uri(&self, route: &str) -> Result<Uri, CallError> {
        http::join(&self.path, route).parse().map_err(unusable)
    }

    /// `route` may have a query, and `json` may be empty.
    pub(crate) fn request(
        &self,
        (method, route): (Method, &str),
        json: Bytes,
    ) -> Result<Request<Bytes>, CallError> {
        let mut request = self.request_to(method, self.uri(route)?, json);
        let any = HeaderValue::from_static("*/*");
        request.headers_mut().insert(ACCEPT, any);
        Ok(request)
    }

    /// The request is part of the current trace.
    pub(crate) fn request_to(&self, method: Method, uri: Uri, json: Bytes) -> Request<Bytes> {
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

pub(crate) fn unusable(cause: impl ToString) -> CallError {
    CallError::NotConnected(cause.to_string())
}
