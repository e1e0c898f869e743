//! The players' path. Both directions pass as bytes, and a success logs nothing above `debug`.

use std::io;

use futures_util::TryStreamExt;
use gamemaster_clients::CallError;
use gamemaster_clients::engine::Batch;
use gamemaster_entities::values::{GameId, UserId};
use gamemaster_service::http::{json, slow_body_since};
use gamemaster_service::openapi::{Header, Query, RawJson, Segment};
use gamemaster_service::telemetry::Scope;
use poem::http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use poem::{Body, Request};
use poem_openapi::OpenApi;

use super::{Game, Tag};
use crate::Context;
use crate::errors::{Error, Result};
use crate::shapes::Valid;
use crate::shapes::commands::{BatchAnswer, CommandBatch, EngineAnswer, RawBatch};
use crate::shapes::params::{Turn, given};

pub(crate) struct Players(pub(crate) Context);

type Player = Header<Valid<UserId>>;
type ExpectedTurn = Query<Option<Valid<Turn<0>>>>;

#[OpenApi(prefix_path = "/api/v1/internal", tag = "Tag::Players")]
impl Players {
    /// Run commands now
    ///
    /// The engine is told the player's race from the roster. The call is neither queued nor retried.
    ///
    /// Errors: `runtime_not_found`, `runtime_not_running`, `conflict`, `engine_unreachable`,
    /// `engine_validation_error`, `engine_protocol_violation`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/commands",
        method = "post",
        operation_id = "executeCommands"
    )]
    async fn commands(
        &self,
        game_id: Game,
        #[oai(name = "X-User-ID")] user: Player,
        /// The turn to be generated next. If another comes next, the answer is `conflict`.
        expected_turn: ExpectedTurn,
        body: RawJson<CommandBatch>,
        request: &Request,
    ) -> Result<BatchAnswer> {
        Scope::update(|scope| scope.op_kind = Some("command_execute"));
        let expected = self.turn_meant(&game_id, expected_turn, request).await?;
        self.forward(&game_id, &user, Batch::Commands, expected, &body.0)
            .await
    }

    /// Leave orders for the turn
    ///
    /// The engine checks them now and carries them out with the turn.
    ///
    /// Errors: `runtime_not_found`, `runtime_not_running`, `conflict`, `engine_unreachable`,
    /// `engine_validation_error`, `engine_protocol_violation`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/orders",
        method = "post",
        operation_id = "putOrders"
    )]
    async fn orders(
        &self,
        game_id: Game,
        #[oai(name = "X-User-ID")] user: Player,
        /// The turn to be generated next. If another comes next, the answer is `conflict`.
        expected_turn: ExpectedTurn,
        body: RawJson<CommandBatch>,
        request: &Request,
    ) -> Result<BatchAnswer> {
        Scope::update(|scope| scope.op_kind = Some("order_put"));
        let expected = self.turn_meant(&game_id, expected_turn, request).await?;
        self.forward(&game_id, &user, Batch::Orders, expected, &body.0)
            .await
    }

    /// Read a player's report
    ///
    /// It is streamed from the engine, in any status of the game.
    ///
    /// Errors: `forbidden`, `runtime_not_found`, `engine_unreachable`,
    /// `engine_validation_error`, `engine_protocol_violation`, `service_unavailable`.
    #[oai(
        path = "/games/:game_id/reports/:turn",
        method = "get",
        operation_id = "getReport"
    )]
    async fn report(
        &self,
        game_id: Game,
        #[oai(name = "X-User-ID")] user: Player,
        /// From 0 to the game's current turn.
        turn: Segment<Valid<Turn<0>>>,
    ) -> Result<EngineAnswer> {
        Scope::update(|scope| scope.op_kind = Some("report_get"));
        let mut report = self
            .0
            .game_master
            .report(&game_id, &user, turn.get())
            .await?;
        let status = report.status();
        let kind = report.headers_mut().remove(CONTENT_TYPE);
        let passed_on = [CONTENT_LENGTH, CONTENT_ENCODING].map(|name| {
            report
                .headers_mut()
                .remove(&name)
                .map(|value| (name, value))
        });
        // The head is out by the time this fails, so the caller sees a broken connection.
        let chunks = report.bytes_stream().map_err(move |error| {
            let error = CallError::from(error);
            tracing::warn!(game_id = game_id.as_str(), user_id = user.as_str(), %error, "a report was cut short");
            io::Error::other(error)
        });
        let mut answer = EngineAnswer::new(status, kind, Body::from_bytes_stream(chunks));
        answer
            .0
            .headers_mut()
            .extend(passed_on.into_iter().flatten());
        Ok(answer)
    }

    /// The turn that the caller names, or else the one that was next when a slow body began to
    /// arrive. For any other batch it is the one that is next now.
    async fn turn_meant(
        &self,
        game_id: &GameId,
        expected_turn: ExpectedTurn,
        request: &Request,
    ) -> Result<Option<i32>> {
        Ok(match (given(expected_turn), slow_body_since(request)) {
            (Some(turn), _) => Some(turn.get().cast_signed()),
            (None, Some(since)) => {
                Box::pin(self.0.store().turn_that_was_next(game_id, since.elapsed())).await?
            }
            (None, None) => None,
        })
    }

    async fn forward(
        &self,
        game_id: &GameId,
        user: &UserId,
        batch: Batch,
        expected: Option<i32>,
        body: &[u8],
    ) -> Result<BatchAnswer> {
        let text = json::decode(body).map_err(Error)?;
        let commands = json::parse::<RawBatch>(&text).map_err(Error)?.commands()?;
        let game_master = &self.0.game_master;
        let forwarded = game_master.forward_for_turn(game_id, user, batch, commands, expected);
        let (reply, turn) = forwarded.await?;
        let mut answer = EngineAnswer::new(reply.status, reply.content_type, reply.body.into());
        if let Some(encoding) = reply.content_encoding {
            answer.0.headers_mut().insert(CONTENT_ENCODING, encoding);
        }
        Ok(BatchAnswer { answer, turn })
    }
}
