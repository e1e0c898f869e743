//! Requests and replies as plain values, since the neighbours record the first and falsify the
//! second.

use std::collections::BTreeMap;

use bytes::Bytes;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use serde_json::json;

const MAX_BODY_BYTES: usize = 16 << 20;

pub(crate) struct Request {
    pub(crate) method: String,
    segments: Vec<String>,
    pub(crate) query: BTreeMap<String, String>,
    pub(crate) headers: BTreeMap<String, String>,
    pub(crate) body: Bytes,
}

impl Request {
    pub(crate) async fn read(mut request: poem::Request) -> Result<Self, Reply> {
        let body = request.take_body().into_bytes_limit(MAX_BODY_BYTES).await;
        let body =
            body.map_err(|error| Reply::invalid(format!("cannot read the body: {error}")))?;
        let segments = request.uri().path().split('/').skip(1);
        let query = request.uri().query().unwrap_or_default();
        let headers = request.headers().iter();
        Ok(Self {
            method: request.method().to_string(),
            segments: segments
                .map(|raw| percent_decode_str(raw).decode_utf8_lossy().into())
                .collect(),
            query: url::form_urlencoded::parse(query.as_bytes())
                .into_owned()
                .collect(),
            headers: headers
                .map(|(name, value)| {
                    (
                        name.to_string(),
                        String::from_utf8_lossy(value.as_bytes()).into(),
                    )
                })
                .collect(),
            body,
        })
    }

    /// The decoded path segments, for matching with slice patterns.
    pub(crate) fn path(&self) -> Vec<&str> {
        self.segments.iter().map(String::as_str).collect()
    }

    pub(crate) fn json<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Reply> {
        let mut parser = serde_json::Deserializer::from_slice(&self.body);
        let value = serde_path_to_error::deserialize(&mut parser)
            .map_err(|error| Reply::invalid(format!("body: {error}")))?;
        parser
            .end()
            .map_err(|error| Reply::invalid(format!("body: {error}")))?;
        Ok(value)
    }

    /// A numeric query parameter; an empty one counts as absent.
    pub(crate) fn number(&self, name: &str) -> Result<Option<u32>, Reply> {
        let text = self.query.get(name).filter(|text| !text.is_empty());
        text.map(|text| text.parse())
            .transpose()
            .map_err(|error| Reply::invalid(format!("{name} must be a whole number: {error}")))
    }

    pub(crate) fn no_route(&self) -> Reply {
        Reply::not_found(format!(
            "no route for {} /{}",
            self.method,
            self.segments.join("/")
        ))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Reply {
    Send {
        status: u16,
        body: Vec<u8>,
    },
    /// Closes the connection without a byte of an answer.
    HangUp,
}

/// Both sides are sent to the caller; the split only lets handlers refuse with `?`.
pub(crate) type Outcome = Result<Reply, Reply>;

impl Reply {
    pub(crate) fn json(status: u16, body: &impl Serialize) -> Self {
        match serde_json::to_vec(body) {
            Ok(body) => Self::Send { status, body },
            Err(error) => Self::internal(error),
        }
    }

    pub(crate) fn no_content() -> Self {
        Self::Send {
            status: 204,
            body: Vec::new(),
        }
    }

    pub(crate) fn error(status: u16, code: &str, message: impl ToString) -> Self {
        let body = json!({"error": {"code": code, "message": message.to_string()}});
        Self::Send {
            status,
            body: body.to_string().into(),
        }
    }

    pub(crate) fn invalid(message: impl ToString) -> Self {
        Self::error(400, "invalid_request", message)
    }

    pub(crate) fn not_found(message: impl ToString) -> Self {
        Self::error(404, "not_found", message)
    }

    pub(crate) fn conflict(message: impl ToString) -> Self {
        Self::error(409, "conflict", message)
    }

    pub(crate) fn internal(message: impl ToString) -> Self {
        Self::error(500, "internal_error", message)
    }
}
