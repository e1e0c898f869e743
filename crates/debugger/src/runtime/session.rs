//! One connection: a hello, then one request at a time, with heartbeats at any moment.

use std::{
    pin::pin,
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use gamemaster_entities::{OpSource, Origin};
use serde::Serialize;
use serde_json::{Number, value::RawValue};
use tokio::{net::UnixStream, time::timeout};

use super::{Host, attachment::Attachment, verbs};
use crate::wire::{
    Accepted, Hello, PROTOCOL_VERSION, Refusal, Signal,
    frame::{self, Frame, Frames},
    snapshot::SNAPSHOT_SCHEMA,
};

const HEARTBEAT_INTERVAL_MS: u32 = 5000;
const HELLO_TIMEOUT: Duration = Duration::from_secs(30);
/// How much of a client's name goes into audit rows.
const NAME_LENGTH: usize = 64;

/// Why a session is over.
enum End {
    ClientGone,
    /// The client is told this last.
    Refused(Refusal),
}

impl From<Refusal> for End {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl From<std::io::Error> for End {
    fn from(_: std::io::Error) -> Self {
        Self::ClientGone
    }
}

#[derive(Serialize)]
struct Success {
    ok: bool,
    result: Box<RawValue>,
}

pub(super) async fn serve(stream: UnixStream, host: Arc<Host>) {
    // The directory keeps others out already. This holds even if it is opened up later.
    let user = nix::unistd::geteuid().as_raw();
    let is_owner = stream.peer_cred().is_ok_and(|peer| peer.uid() == user);
    let mut session = Session(Frames::new(stream));
    let Err(end) = match is_owner {
        true => session.run(host).await,
        false => Err(Refusal::new("attach_disabled", "only the process's user may attach").into()),
    };
    if let End::Refused(refusal) = end {
        tracing::debug!(error_code = refusal.code, "a debugger session was closed");
        let _ = session.0.send(&Signal::Error(refusal)).await;
    }
}

struct Session(Frames<UnixStream>);

impl Session {
    async fn run(&mut self, host: Arc<Host>) -> Result<std::convert::Infallible, End> {
        let hello = timeout(HELLO_TIMEOUT, self.next_request()).await;
        let hello = hello.map_err(|_| Refusal::protocol("no hello came"))??;
        let (client, accepted) = self.alone(async { attach(host, &hello) }).await??;
        self.0.send(&accepted).await?;
        loop {
            let request = self.next_request().await?;
            let verb: String = request
                .get("verb")
                .ok_or_else(|| Refusal::protocol("a request must have a verb"))?;
            if client.host.routes.find(client.route.id).is_none() {
                return Err(Refusal::no_route("the game has ended, and its route with it").into());
            }
            let work = verbs::perform(&client, &verb, request.without("verb"));
            let result = self.alone(work).await?;
            match result.and_then(|result| frame::encode(&Success { ok: true, result })) {
                Ok(success) => self.0.send_encoded(success).await?,
                Err(refusal) => self.0.send(&Signal::Error(refusal)).await?,
            }
        }
    }

    async fn next_request(&mut self) -> Result<Frame, End> {
        loop {
            let frame = self.0.receive().await?;
            if let Some(request) = self.unless_heartbeat(frame).await? {
                return Ok(request);
            }
        }
    }

    /// Does `work` while answering heartbeats. Another request, or a hang-up, drops it.
    async fn alone<T>(&mut self, work: impl Future<Output = T>) -> Result<T, End> {
        let mut work = pin!(work);
        loop {
            tokio::select! {
                // A request that is already here is pipelined, however quick the work would be.
                biased;
                frame = self.0.receive() => if self.unless_heartbeat(frame?).await?.is_some() {
                    let message = "a request was sent before the previous one was answered";
                    return Err(Refusal::protocol(message).into());
                },
                done = &mut work => return Ok(done),
            }
        }
    }

    async fn unless_heartbeat(&mut self, frame: Option<Frame>) -> Result<Option<Frame>, End> {
        let frame = frame.ok_or(End::ClientGone)?;
        if frame.has("verb") || !matches!(frame.parse(), Ok(Signal::Heartbeat)) {
            return Ok(Some(frame));
        }
        self.0.send(&Signal::HeartbeatAck).await?;
        Ok(None)
    }
}

fn attach(host: Arc<Host>, frame: &Frame) -> Result<(Attachment, Accepted), Refusal> {
    // First, since the hello of another version may have any shape.
    if let Some(version) = frame.get::<Number>("protocol_version")
        && version != PROTOCOL_VERSION.into()
    {
        return Err(Refusal::wrong_version(version));
    }
    let hello: Hello = frame
        .parse()
        .map_err(|cause| Refusal::protocol(format!("the first request is no hello: {cause}")))?;
    let route = host.routes.find(hello.route_id).ok_or_else(|| {
        Refusal::no_route("this process has no such route: it never had, or the game has ended")
    })?;
    let accepted = Accepted {
        protocol_version: PROTOCOL_VERSION,
        session_id: host.sessions.fetch_add(1, Ordering::Relaxed) + 1,
        route_id: route.id,
        snapshot_schema: SNAPSHOT_SCHEMA.to_owned(),
        heartbeat_interval_ms: HEARTBEAT_INTERVAL_MS,
    };
    let name = hello.client_name.chars().filter(|c| !c.is_control());
    let name: String = name.take(NAME_LENGTH).collect();
    let origin = Origin {
        source: OpSource::Debugger,
        request_id: Some(format!("{name} (pid {})", hello.client_pid)),
    };
    route.clients.fetch_add(1, Ordering::Relaxed);
    Ok((
        Attachment {
            host,
            route,
            origin,
        },
        accepted,
    ))
}
