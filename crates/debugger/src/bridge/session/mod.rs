//! The client's end of a session. A task owns the socket, so that heartbeats go on between calls.

use std::{convert::Infallible, future::pending, time::Duration};

use serde::Serialize;
use serde_json::Value;
use tokio::{
    net::UnixStream,
    sync::{mpsc, oneshot},
    time::{Instant, sleep_until, timeout},
};
use tokio_util::task::AbortOnDropHandle;

use super::{discovery, heartbeats::Heartbeats};
use crate::wire::{
    Accepted, Hello, PROTOCOL_VERSION, Refusal, Signal,
    frame::{self, Encoded, Frame, Frames},
    manifest::RouteId,
};

const CLIENT_NAME: &str = "gamemaster mcp";
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

type Reply = oneshot::Sender<Result<Value, Refusal>>;

/// Dropping it closes the connection.
pub(super) struct Session {
    requests: mpsc::Sender<(Encoded, Reply)>,
    _task: AbortOnDropHandle<()>,
}

impl Session {
    pub(super) async fn open(socket: &str, route_id: RouteId) -> Result<(Self, Accepted), Refusal> {
        let mut frames = Frames::new(discovery::connect(socket).await.map_err(lost)?);
        let accepted = timeout(HANDSHAKE_TIMEOUT, handshake(&mut frames, route_id)).await;
        let accepted = accepted.map_err(|_| lost("the hello got no answer"))??;
        let (requests, queue) = mpsc::channel(1);
        let mut link = Link {
            frames,
            heartbeats: Heartbeats::new(accepted.heartbeat_interval_ms, Instant::now()),
            in_flight: None,
        };
        let _task = AbortOnDropHandle::new(tokio::spawn(async move {
            let Err(end) = link.run(queue).await;
            link.reply(Err(end));
        }));
        Ok((Self { requests, _task }, accepted))
    }

    pub(super) fn is_open(&self) -> bool {
        !self.requests.is_closed()
    }

    pub(super) async fn request(&self, request: &impl Serialize) -> Result<Value, Refusal> {
        let (reply, answer) = oneshot::channel();
        let _ = self.requests.send((frame::encode(request)?, reply)).await;
        answer.await.map_err(|_| lost("it had closed"))?
    }
}

async fn handshake(
    frames: &mut Frames<UnixStream>,
    route_id: RouteId,
) -> Result<Accepted, Refusal> {
    let hello = Hello {
        protocol_version: PROTOCOL_VERSION,
        client_name: CLIENT_NAME.to_owned(),
        client_pid: std::process::id(),
        route_id,
    };
    frames.send(&hello).await.map_err(lost)?;
    let answer = frames.receive().await?.ok_or_else(hung_up)?;
    if let Ok(Signal::Error(refusal)) = answer.parse() {
        return Err(refusal);
    }
    let accepted: Accepted = answer.parse().map_err(Refusal::protocol)?;
    if accepted.protocol_version != PROTOCOL_VERSION {
        return Err(Refusal::wrong_version(accepted.protocol_version));
    }
    if accepted.route_id != route_id {
        return Err(Refusal::protocol("the runtime accepted another route"));
    }
    Ok(accepted)
}

struct Link {
    frames: Frames<UnixStream>,
    heartbeats: Heartbeats,
    in_flight: Option<Reply>,
}

impl Link {
    /// Gives the reason why the session ended.
    async fn run(
        &mut self,
        mut queue: mpsc::Receiver<(Encoded, Reply)>,
    ) -> Result<Infallible, Refusal> {
        loop {
            tokio::select! {
                // An answer that has arrived counts, even if this process was slow to look.
                biased;
                frame = self.frames.receive() => self.hear(&frame?.ok_or_else(hung_up)?)?,
                () = until(self.heartbeats.deadline()) => return Err(lost("a heartbeat got no answer")),
                Some((request, reply)) = queue.recv(), if self.in_flight.is_none() => {
                    self.in_flight = Some(reply);
                    self.heartbeats.sent_request(Instant::now());
                    self.send(request).await?;
                }
                () = until(self.heartbeats.next_heartbeat()) => {
                    self.heartbeats.sent_heartbeat(Instant::now());
                    self.send(frame::encode(&Signal::Heartbeat)?).await?;
                }
            }
        }
    }

    /// A frozen runtime reads nothing, so a write gets no longer than a heartbeat does.
    async fn send(&mut self, frame: Encoded) -> Result<(), Refusal> {
        let from_now = self
            .heartbeats
            .answer_timeout()
            .map(|wait| Instant::now() + wait);
        tokio::select! {
            sent = self.frames.send_encoded(frame) => sent.map_err(lost),
            () = until(self.heartbeats.deadline().or(from_now)) => Err(lost("the runtime reads nothing")),
        }
    }

    fn hear(&mut self, frame: &Frame) -> Result<(), Refusal> {
        let signal = frame.has("type").then(|| frame.parse().ok()).flatten();
        let success = frame
            .get("result")
            .filter(|_| frame.get("ok") == Some(true));
        match (signal, success) {
            (Some(Signal::HeartbeatAck), _) => self.heartbeats.acknowledged(),
            _ if self.in_flight.is_none() => {
                return Err(Refusal::protocol("an unasked frame came"));
            }
            (Some(Signal::Error(refusal)), _) => self.reply(Err(refusal)),
            (None, Some(result)) => self.reply(Ok(result)),
            _ => {
                return Err(Refusal::protocol(
                    "the answer is neither a result nor an error",
                ));
            }
        }
        Ok(())
    }

    fn reply(&mut self, answer: Result<Value, Refusal>) {
        if let Some(reply) = self.in_flight.take() {
            let _ = reply.send(answer);
        }
    }
}

async fn until(moment: Option<Instant>) {
    match moment {
        Some(moment) => sleep_until(moment).await,
        None => pending().await,
    }
}

fn lost(cause: impl std::fmt::Display) -> Refusal {
    let message = format!("no connection to the Game Master: {cause}");
    Refusal::new("connection_lost", message)
}

fn hung_up() -> Refusal {
    lost("it hung up")
}

#[cfg(test)]
mod tests;
