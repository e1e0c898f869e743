//! How a stream carries what is no event: its first cursor, and its keep-alives.
//!
//! Release 0.1.0 sent each as a block without data. Browsers pass over such a block, but libraries
//! such as `httpx-sse` hand it over as an empty message. Programs that cut the stream up themselves,
//! our own command line among them, rely on those blocks. The header `Accept` tells the two apart.

use poem::http::header::ACCEPT;
use poem::{FromRequest, Request, RequestBody};

use super::messages;

#[derive(Clone, Copy)]
pub(crate) enum Framing {
    /// Every empty line ends a message that has data.
    MessagesOnly,
    AsReleased,
}

impl FromRequest<'_> for Framing {
    async fn from_request(request: &Request, _: &mut RequestBody) -> poem::Result<Self> {
        let accepted = request.header(ACCEPT).unwrap_or_default();
        Ok(
            match accepted.to_ascii_lowercase().contains("text/event-stream") {
                true => Self::MessagesOnly,
                false => Self::AsReleased,
            },
        )
    }
}

impl Framing {
    /// The `states`, and the cursor that lets a client resume before the first event comes.
    pub(super) fn opening(self, mut states: Vec<String>, cursor: &str) -> String {
        match self {
            Self::AsReleased => states.push(String::new()),
            Self::MessagesOnly if states.is_empty() => states.push(messages::opened()),
            Self::MessagesOnly => {}
        }
        format!("{}retry: 1000\nid: {cursor}\n\n", states.join("\n"))
    }

    pub(super) fn keep_alive(self) -> &'static str {
        match self {
            Self::AsReleased => ": keep-alive\n\n",
            // It joins the next message, which a careless reader would drop if it began with `:`.
            Self::MessagesOnly => "retry: 1000\n: keep-alive\n",
        }
    }
}
