//! What a client has last sent and been answered, for the contract checker to show.

use std::fmt::Write;
use std::sync::{Arc, Mutex, PoisonError};

use bytes::Bytes;
use hyper::{Request, StatusCode};
use serde::Serialize;

const MOST_BYTES_SHOWN: usize = 2000;

#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Exchange {
    /// The method, the path, the contract's own headers and the body.
    pub request: String,
    /// The status and the start of the body. It is empty if nothing came.
    pub answer: String,
}

#[derive(Clone, Default)]
pub struct Transcript(Arc<Mutex<Exchange>>);

impl Transcript {
    pub fn latest(&self) -> Exchange {
        self.edit(|exchange| exchange.clone())
    }

    /// The reader of a streamed answer adds its body.
    pub fn note_body(&self, body: &[u8]) {
        self.edit(|exchange| exchange.answer += &shown(body));
    }

    pub(crate) fn note_request(&self, request: &Request<Bytes>) {
        let mut text = format!("{} {}", request.method(), request.uri());
        for name in ["Idempotency-Key", "X-Galaxy-Turn"] {
            if let Some(value) = request.headers().get(name) {
                let _ = write!(
                    text,
                    " ({name}: {})",
                    String::from_utf8_lossy(value.as_bytes())
                );
            }
        }
        let (request, answer) = (text + &shown(request.body()), String::new());
        self.edit(|exchange| *exchange = Exchange { request, answer });
    }

    pub(crate) fn note_status(&self, status: StatusCode) {
        self.edit(|exchange| exchange.answer = status.to_string());
    }

    fn edit<T>(&self, edit: impl FnOnce(&mut Exchange) -> T) -> T {
        edit(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

fn shown(body: &[u8]) -> String {
    match body.split_at(body.len().min(MOST_BYTES_SHOWN)) {
        ([], _) => String::new(),
        (start, []) => format!(" {}", String::from_utf8_lossy(start).trim_end()),
        (start, _) => format!(" {}…", String::from_utf8_lossy(start)),
    }
}
