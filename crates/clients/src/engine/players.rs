//! The calls that are made for a player: commands, orders and reports.

use std::pin::pin;

use bytes::Bytes;
use futures_util::StreamExt;
use gamemaster_entities::values::{EngineEndpoint, RaceName};
use hyper::{StatusCode, header};
use serde_json::value::RawValue;

use super::{Address, Batch, Engine, calls, game_share, observed};
use crate::{CallError, http::within};

const LARGE_ANSWER: usize = 16 << 10;

/// An engine's 2xx answer to a batch.
#[derive(Clone, Debug)]
pub struct Reply {
    pub status: StatusCode,
    pub content_type: Option<header::HeaderValue>,
    /// A compression that we cannot take off, and that `body` therefore still has.
    pub content_encoding: Option<header::HeaderValue>,
    pub body: Bytes,
}

impl Engine {
    /// Forwards a player's `commands`, a JSON array, byte for byte.
    pub async fn forward(
        &self,
        address: &Address,
        batch: Batch,
        actor: &RaceName,
        commands: &RawValue,
    ) -> Result<Reply, CallError> {
        self.forward_for_turn(address, batch, actor, commands, None)
            .await
    }

    /// Like [`Self::forward`], and tells the engine which turn the batch is meant for.
    pub async fn forward_for_turn(
        &self,
        address: &Address,
        batch: Batch,
        actor: &RaceName,
        commands: &RawValue,
        turn: Option<i32>,
    ) -> Result<Reply, CallError> {
        let length = commands.get().len();
        let mut admitted = address.share().admit(length).map_err(CallError::NotSent)?;
        let mut envelope = Vec::with_capacity(length + actor.as_str().len() + 32);
        let cmd = commands;
        serde_json::to_writer(&mut envelope, &calls::Envelope { actor, cmd })
            .map_err(|cause| CallError::NotConnected(cause.to_string()))?;
        let op = match batch {
            Batch::Commands => "command",
            Batch::Orders => "order",
        };
        // Pinned here, since each future that took it by value would hold a copy.
        let (mut head, body) = {
            let call = pin!(async {
                let (pool, origin) = (&self.for_callers, &address.base.origin);
                let request = address.put(batch, turn, envelope.into());
                pool.read(origin, pool.send(origin, request).await?, &mut admitted)
                    .await
            });
            let call = within(self.settings.call_timeout, call);
            observed(op, &address.endpoint, call).await?.into_parts()
        };
        Ok(Reply {
            status: head.status,
            content_type: head.headers.remove(header::CONTENT_TYPE),
            content_encoding: head.headers.remove(header::CONTENT_ENCODING),
            // A large answer is held for as long as its caller takes to read it.
            body: if body.len() > LARGE_ANSWER {
                Bytes::from_owner(ChargedBody {
                    body,
                    _call: admitted,
                })
            } else {
                body
            },
        })
    }

    /// A report whose body is still to be read. Only a silence counts against the timeout.
    pub async fn report(
        &self,
        endpoint: &EngineEndpoint,
        race: &RaceName,
        turn: u32,
    ) -> Result<reqwest::Response, CallError> {
        let (address, silence) = (Address::of(endpoint)?, self.settings.call_timeout);
        let mut admitted = address.share().admit(0).map_err(CallError::NotSent)?;
        let race: String = url::form_urlencoded::byte_serialize(race.as_str().as_bytes()).collect();
        let call = async {
            let (pool, origin) = (&self.for_callers, &address.base.origin);
            let (method, path) = calls::REPORT;
            let route = format!("{path}?player={race}&turn={turn}");
            let request = address.base.request((method, &route), Bytes::new())?;
            let answer = pool.send(origin, request).await?;
            if !answer.head.status.is_success() {
                let refusal = pool.read(origin, answer, &mut admitted).await?;
                return Ok(refusal.map(reqwest::Body::from));
            }
            Ok(pool.stream(origin, answer, silence).map(|chunks| {
                // The stream keeps the call's share until its reader lets go of it.
                reqwest::Body::wrap_stream(chunks.inspect(move |_| _ = &admitted))
            }))
        };
        let report = observed("report", endpoint, within(silence, call)).await?;
        Ok(report.into())
    }
}

/// An answer that counts against its game until it is dropped.
struct ChargedBody {
    body: Bytes,
    _call: game_share::AdmittedCall,
}

impl AsRef<[u8]> for ChargedBody {
    fn as_ref(&self) -> &[u8] {
        &self.body
    }
}
