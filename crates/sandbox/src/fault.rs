//! The ways in which a neighbour can misbehave.
//!
//! What sets them apart is whether the work gets done, which is exactly what a caller cannot see.

use std::time::Duration;

use serde::Deserialize;
use tokio_util::sync::CancellationToken;

use crate::http::{Outcome, Reply, Request};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Waits, then does the work. Other calls see the old state meanwhile.
    Slow(Duration),
    /// Waits to be released, then does the work.
    Hold,
    /// Does the work, then waits to be released before it answers.
    HoldReply,
    /// Answers with this status and these bytes, and does no work.
    Answer(u16, Vec<u8>),
    /// Does the work, then closes the connection.
    DropReply,
    /// Does the work, then answers with this status, as a proxy that gave up would.
    FailAfterWork(u16),
    /// Closes the connection and does no work.
    Down,
}

/// How many calls a fault applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Times {
    Always,
    Next(u32),
}

impl Times {
    /// Counts one use, and says whether there was one left.
    pub(crate) fn take_one(&mut self) -> bool {
        match self {
            Self::Always => true,
            Self::Next(0) => false,
            Self::Next(left) => {
                *left -= 1;
                true
            }
        }
    }
}

impl Fault {
    /// An [`Answer`](Self::Answer) whose body is an ordinary error envelope.
    pub fn fail(status: u16) -> Self {
        Self::Answer(status, envelope(status))
    }

    /// An [`Answer`](Self::Answer) of 200 with any body at all.
    pub fn ok(body: impl Into<Vec<u8>>) -> Self {
        Self::Answer(200, body.into())
    }

    pub(crate) fn holds(&self) -> bool {
        matches!(self, Self::Hold | Self::HoldReply)
    }

    pub(crate) async fn apply(
        self,
        released: CancellationToken,
        work: impl Future<Output = Outcome>,
    ) -> Outcome {
        match self {
            Self::Slow(delay) => {
                tokio::time::sleep(delay).await;
                work.await
            }
            Self::Hold => {
                released.cancelled().await;
                work.await
            }
            Self::HoldReply => {
                let outcome = work.await;
                released.cancelled().await;
                outcome
            }
            Self::Answer(status, body) => Err(Reply::Send { status, body }),
            Self::DropReply => {
                let _ = work.await;
                Err(Reply::HangUp)
            }
            Self::FailAfterWork(status) => {
                let _ = work.await;
                Err(Reply::Send {
                    status,
                    body: envelope(status),
                })
            }
            Self::Down => Err(Reply::HangUp),
        }
    }

    pub(crate) fn from_request(request: &Request) -> Result<(Self, Times), Reply> {
        let order: FaultRequest = request.json()?;
        let status = || {
            let status = order.status.filter(|status| (200..600).contains(status));
            status.ok_or_else(|| Reply::invalid("status: this fault needs one from 200 to 599"))
        };
        let fault = match order.fault {
            Kind::Slow => {
                let delay = order
                    .delay_ms
                    .ok_or_else(|| Reply::invalid("delay_ms: a slow fault needs one"))?;
                Self::Slow(Duration::from_millis(delay))
            }
            Kind::Hold => Self::Hold,
            Kind::HoldReply => Self::HoldReply,
            Kind::Answer => match order.body {
                Some(body) => Self::Answer(status()?, body.into()),
                None => Self::fail(status()?),
            },
            Kind::DropReply => Self::DropReply,
            Kind::FailAfterWork => Self::FailAfterWork(status()?),
            Kind::Down => Self::Down,
        };
        Ok((fault, order.times.map_or(Times::Always, Times::Next)))
    }
}

fn envelope(status: u16) -> Vec<u8> {
    format!(r#"{{"error":{{"code":"sandbox_fault","message":"the sandbox was told to answer {status}"}}}}"#).into()
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct FaultRequest {
    fault: Kind,
    delay_ms: Option<u64>,
    status: Option<u16>,
    body: Option<String>,
    times: Option<u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Slow,
    Hold,
    HoldReply,
    Answer,
    DropReply,
    FailAfterWork,
    Down,
}
