//! The REST routes, one group a file. A group is a struct around a [`Context`].

mod deadlines;
mod events;
mod inspection;
mod jobs;
mod members;
mod players;
mod repairs;
mod rollouts;
mod scheduling;
mod versions;
mod workflows;

use gamemaster_entities::values::GameId;
use gamemaster_service::http::Probes;
use gamemaster_service::openapi::Segment;
use poem_openapi::{ApiResponse, Tags};

use crate::Context;
use crate::feed::Feed;
use crate::shapes::Valid;

macro_rules! groups {
    ($($module:ident::$group:ident,)+) => {
        pub(crate) type All = ($($module::$group,)+ events::Events, Probes);

        pub(crate) fn all(context: &Context, probes: Probes) -> All {
            let feed = Feed::start(context.store().clone(), context.shutdown.clone());
            ($($module::$group(context.clone()),)+ events::Events(feed), probes)
        }
    };
}

groups! {
    deadlines::Deadlines,
    inspection::Inspection,
    jobs::Jobs,
    members::Members,
    players::Players,
    repairs::Repairs,
    rollouts::Rollouts,
    scheduling::Scheduling,
    versions::Versions,
    workflows::Workflows,
}

type Game = Segment<Valid<GameId>>;

#[derive(Tags)]
enum Tag {
    /// What the Game Lobby calls as games start and rosters change.
    Lobby,
    /// What the Gateway calls for a player.
    Players,
    /// Looking at games and operating them.
    Runtimes,
    /// The engine version registry.
    Versions,
    /// Moving all games on a version to another, behind canaries.
    Rollouts,
    /// The durable work behind games.
    Jobs,
    /// Following a game or a player as things happen.
    Events,
}

#[derive(ApiResponse)]
enum Done {
    /// Done.
    #[oai(status = 204)]
    NoContent,
}
