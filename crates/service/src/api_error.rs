//! The error envelope. Every failure becomes an [`ApiError`] on its way out,
//! poem's own included, so that callers have one shape to parse.

use poem::error::ResponseError;
use poem::http::header::{CONNECTION, RETRY_AFTER};
use poem::http::{HeaderName, HeaderValue, StatusCode};
use poem::{IntoResponse, Response};
use poem_openapi::ApiResponse;
use poem_openapi::registry::{MetaResponses, Registry};
use serde::Serialize;
use serde_json::value::RawValue;

use crate::limits::Shortage;
use crate::telemetry;

/// Messages quote the caller's input, which can be as long as a body.
const MAX_MESSAGE_BYTES: usize = 4096;

#[derive(Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct ApiError(Box<Details>);

#[derive(Debug, Serialize)]
struct Details {
    code: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    engine_response: Option<Box<RawValue>>,
    #[serde(skip)]
    status: StatusCode,
    #[serde(skip)]
    headers: Vec<(HeaderName, HeaderValue)>,
}

impl ApiError {
    pub fn new(status: StatusCode, code: &'static str, message: impl Into<String>) -> Self {
        let mut message = message.into();
        if message.len() > MAX_MESSAGE_BYTES {
            // The cause usually follows the quoted input, so both ends are kept.
            let kept = MAX_MESSAGE_BYTES / 16;
            let from = message.floor_char_boundary(kept);
            let to = message.floor_char_boundary(message.len() - kept);
            message.replace_range(from..to, "…");
        }
        Self(Box::new(Details {
            code,
            message,
            engine_response: None,
            status,
            headers: Vec::new(),
        }))
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid_request", message)
    }

    pub fn unavailable(message: impl Into<String>) -> Self {
        let status = StatusCode::SERVICE_UNAVAILABLE;
        Self::new(status, "service_unavailable", message)
    }

    /// For a fault of ours. Its detail belongs in the log.
    pub fn internal() -> Self {
        let message = "an internal error occurred; the log has it under this request's id";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal_error", message)
    }

    pub fn code(&self) -> &'static str {
        self.0.code
    }

    pub(crate) fn with_status(mut self, status: StatusCode) -> Self {
        self.0.status = status;
        self
    }

    pub fn with_header(mut self, name: HeaderName, value: &str) -> Self {
        let header = HeaderValue::from_str(value).map(|value| (name, value));
        self.0.headers.extend(header);
        self
    }

    pub fn with_engine_response(mut self, body: Option<Box<RawValue>>) -> Self {
        self.0.engine_response = body;
        self
    }

    pub(super) fn log(&self, method: &str, path: &str) {
        let (status, outcome) = (self.0.status.as_u16(), "failure");
        let (error_code, error) = (self.0.code, self.0.message.as_str());
        if self.0.status.is_server_error() {
            telemetry::span_error(error);
            tracing::warn!(
                method,
                path,
                status,
                outcome,
                error_code,
                error,
                "request failed"
            );
        } else {
            tracing::info!(
                method,
                path,
                status,
                outcome,
                error_code,
                error,
                "request refused"
            );
        }
    }
}

impl From<poem::Error> for ApiError {
    fn from(error: poem::Error) -> Self {
        error
            .downcast()
            .unwrap_or_else(|error| match error.status() {
                status @ StatusCode::NOT_FOUND => Self::new(status, "not_found", "no such route"),
                status if status.is_client_error() => {
                    Self::invalid(error.to_string()).with_status(status)
                }
                _ => {
                    tracing::error!(%error, "unexpected error");
                    Self::internal()
                }
            })
    }
}

/// The connection is closed too, since it holds one of the files that may be short.
impl From<Shortage> for ApiError {
    fn from(shortage: Shortage) -> Self {
        Self::unavailable(shortage.to_string()).with_header(CONNECTION, "close")
    }
}

impl ResponseError for ApiError {
    fn status(&self) -> StatusCode {
        self.0.status
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        #[derive(Serialize)]
        struct Envelope<'a> {
            error: &'a Details,
        }
        let body = serde_json::to_vec(&Envelope { error: &self.0 }).unwrap_or_default();
        let mut response = Response::builder()
            .status(self.0.status)
            .content_type("application/json")
            .body(body);
        if self.0.status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(RETRY_AFTER, 1.into());
        }
        response.headers_mut().extend(self.0.headers);
        response
    }
}

/// Adds nothing: [`crate::openapi::Document`] lists the errors of each route.
impl ApiResponse for ApiError {
    fn meta() -> MetaResponses {
        MetaResponses {
            responses: Vec::new(),
        }
    }

    fn register(_: &mut Registry) {}
}
