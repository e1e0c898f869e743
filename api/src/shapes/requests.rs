//! The bodies of the requests that run as jobs.

use gamemaster_entities::values::{
    self, EngineEndpoint, EngineVersion, RaceName, Roster, StopReason,
};
use gamemaster_entities::{ErrorCode, Failure};
use gamemaster_jobs::GameOptions;
use gamemaster_service::http::json::{objects, present};
use poem_openapi::Object;
use serde::Deserialize;

use super::Valid;
use super::params::{NewPlayer, Turn, TypedSchedule};

/// A game whose engine has just been started, or already holds it.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Registration {
    engine_endpoint: Valid<EngineEndpoint>,
    /// No two may share a user id or a race name.
    #[oai(validator(min_items = 1, max_items = 1000))]
    #[serde(deserialize_with = "objects")]
    members: Vec<Member>,
    target_engine_version: Valid<EngineVersion>,
    turn_schedule: Valid<TypedSchedule>,
    /// Whether a turn is generated as soon as all players are ready for it. The default is false.
    #[serde(default, deserialize_with = "present")]
    early_turns: Option<bool>,
    /// For a game in progress. Its engine gets no init, and the game goes on from the turn that the engine shows. Each race that the engine lists must be among the `members`.
    #[serde(default, deserialize_with = "present")]
    attach: Option<bool>,
}

impl Registration {
    pub(crate) fn options(&self) -> GameOptions {
        let mut options = GameOptions::default();
        options.early_turns = self.early_turns.unwrap_or_default();
        options.attach = self.attach.unwrap_or_default();
        options
    }
}

impl TryFrom<Registration> for gamemaster_jobs::Registration {
    type Error = Failure;

    fn try_from(body: Registration) -> Result<Self, Failure> {
        let members = body.members.into_iter().map(|member| values::Member {
            user_id: member.user_id.0.0,
            race_name: member.race_name.0,
        });
        let members = Roster::try_from(members.collect::<Vec<_>>()).map_err(|cause| {
            Failure::new(ErrorCode::InvalidRequest, format!("members: {cause}"))
        })?;
        Ok(Self {
            engine_endpoint: body.engine_endpoint.0,
            members,
            target_engine_version: body.target_engine_version.0,
            turn_schedule: body.turn_schedule.0.0,
        })
    }
}

/// A user and the race that they play.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
struct Member {
    user_id: Valid<NewPlayer>,
    race_name: Valid<RaceName>,
}

/// A guard against forcing one turn too many.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ForceRequest {
    /// The turn to generate. If the game's next turn is another, the answer is `conflict`.
    #[serde(default, deserialize_with = "present")]
    pub(crate) expected_turn: Option<Valid<Turn<0>>>,
}

/// Why to stop.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StopRequest {
    pub(crate) reason: Valid<StopReason>,
}

/// The version to move to.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PatchRequest {
    pub(crate) version: Valid<EngineVersion>,
}

/// The body of a request that has nothing to say. It may be left out.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Nothing {}
