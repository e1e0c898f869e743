//! The harness. A test starts a [`TestApp`], and everything it needs comes with `use crate::support::*`.
//!
//! Nothing here waits for a fixed time. To show that something does *not* happen, a test waits for
//! a later event that proves the chance has passed, such as [`TestApp::another_game_plays_a_turn`].

mod app;
mod backup;
mod certificates;
mod checks;
mod collector;
mod database;
mod deadlines;
mod feed;
mod game;
mod moving_name;
mod names;
mod operator;
pub(crate) mod python;
mod raw_server;
mod redis_servers;
mod replica;
mod request;
pub(crate) mod slots;
pub(crate) mod standby;
mod stores;
pub(crate) mod tokens;
mod wire;

pub(crate) use std::time::Duration;

pub(crate) use app::{IMAGE, TestApp, VERSION};
pub(crate) use certificates::Certificates;
pub(crate) use checks::{
    assert_fields, bodies, column, eventually, has_fields, hours_to_next_turn, in_time, items,
    text, time, until,
};
pub(crate) use chrono::{TimeDelta, Utc};
pub(crate) use collector::Collector;
pub(crate) use feed::Subscriber;
pub(crate) use galaxy_sandbox::Times::{Always, Next};
pub(crate) use galaxy_sandbox::stores::Signal;
pub(crate) use galaxy_sandbox::{Event, Fault, LobbyOp, Member, Op, Rules, RuntimeOp};
pub(crate) use game::{Game, ROSTER, engine_state};
pub(crate) use moving_name::MovingName;
pub(crate) use names::Names;
pub(crate) use operator::{LONG_BACKOFF, SHORT_CALLS};
pub(crate) use raw_server::{RawAnswer, RawServer};
pub(crate) use redis_servers::{RedisServer, twin_of};
pub(crate) use replica::{FILE_LIMIT, PIPED_LOG, PROGRAM_FOLDER, Replica};
pub(crate) use request::{API, Reply, Request};
pub(crate) use serde_json::{Value, json};
pub(crate) use stores::{HEALTH_EVENTS, INTENTS, IS_FEED_ONLY, LOBBY_EVENTS};
pub(crate) use wire::{ClosedPort, Stub, Wire, post_head};
