//! Errors of calls to neighbours, told apart by what the other side may have done.

use std::error::Error;

use bytes::Bytes;
use gamemaster_entities::storable;
use gamemaster_service::limits::Shortage;
use reqwest::StatusCode;

/// So much of each end of a long cause is kept. What is wrong often follows a quotation.
const KEPT_OF_A_CAUSE: usize = 400;

#[derive(Clone, Debug, thiserror::Error)]
pub enum CallError {
    /// Nothing was sent.
    #[error("could not connect: {0}")]
    NotConnected(String),
    #[error("the connection broke: {0}")]
    Broken(String),
    #[error("no answer in time")]
    TimedOut,
    /// Any answer but a 2xx.
    #[error("answered {status}: {}", storable(&String::from_utf8_lossy(.body)))]
    Status { status: StatusCode, body: Bytes },
    #[error("the reply breaks the protocol: {0}")]
    Protocol(String),
    /// Nothing was sent, for a shortage of our own.
    #[error("nothing was sent, since {0}")]
    NotSent(Shortage),
    /// The answer was a 2xx, and we had no room for it.
    #[error("the call took effect, but its answer is lost, since {0}")]
    AnswerDropped(Shortage),
}

impl CallError {
    /// A [`Self::Protocol`] whose cause is cut short if it quotes much of the reply.
    pub fn protocol(mut cause: String) -> Self {
        if cause.len() > 3 * KEPT_OF_A_CAUSE {
            let from = cause.floor_char_boundary(KEPT_OF_A_CAUSE);
            let to = cause.floor_char_boundary(cause.len() - KEPT_OF_A_CAUSE);
            cause = format!("{}…{}", &cause[..from], &cause[to..]);
        }
        Self::Protocol(cause)
    }

    /// Whether the fault is ours, and says nothing about the neighbour.
    pub fn is_shortage(&self) -> bool {
        matches!(self, Self::NotSent(_) | Self::AnswerDropped(_))
    }

    pub(crate) fn not_connected(error: &(dyn Error + 'static)) -> Self {
        let not_connected = || Self::NotConnected(root_cause(error));
        Shortage::behind(error).map_or_else(not_connected, Self::NotSent)
    }

    pub fn status(&self) -> Option<StatusCode> {
        match self {
            Self::Status { status, .. } => Some(*status),
            _ => None,
        }
    }

    pub fn is_conflict(&self) -> bool {
        self.status() == Some(StatusCode::CONFLICT)
    }

    /// Whether it is a 4xx.
    pub fn is_refusal(&self) -> bool {
        self.status().is_some_and(|status| status.is_client_error())
    }
}

impl From<reqwest::Error> for CallError {
    fn from(error: reqwest::Error) -> Self {
        // The outer errors only repeat the URL, which may hold a password.
        let error = error.without_url();
        let cause = root_cause(&error);
        if error.is_connect() || error.is_builder() {
            Self::not_connected(&error)
        } else if error.is_timeout() {
            Self::TimedOut
        } else {
            Self::Broken(cause)
        }
    }
}

impl From<hyper::Error> for CallError {
    fn from(error: hyper::Error) -> Self {
        Self::Broken(root_cause(&error))
    }
}

fn root_cause(error: &(dyn Error + 'static)) -> String {
    let causes = std::iter::successors(Some(error), |&error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}
