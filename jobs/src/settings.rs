//! The settings of jobs, neighbours and streams.

use std::{num::NonZeroU32, time::Duration};

use gamemaster_clients::{engine, lobby, runtime_manager};
use gamemaster_entities::Queue;
use gamemaster_service::access::Token;
use gamemaster_service::settings::Reader;

use crate::rules::{recovery::RecoveryPolicy, retries::RetryPolicy, timing::GracePolicy};

#[derive(Clone, Debug)]
pub struct Settings {
    pub(crate) engine: engine::Settings,
    pub(crate) lobby: lobby::Settings,
    pub(crate) runtime_manager: runtime_manager::Settings,
    pub(crate) lobby_token: Option<Token>,
    pub(crate) manager_token: Option<Token>,
    pub(crate) lobby_events_stream: String,
    pub(crate) health_events_stream: String,
    pub(crate) notification_intents_stream: String,
    pub(crate) stream_block_timeout: Duration,
    pub(crate) tick_interval: Duration,
    pub(crate) turn_generation_timeout: Duration,
    pub(crate) turn_drain_timeout: Duration,
    /// There is none while snapshots are off.
    pub(crate) snapshot_timeout: Option<Duration>,
    pub(crate) retries: RetryPolicy,
    pub(crate) recovery: RecoveryPolicy,
    pub(crate) grace: GracePolicy,
    pub(crate) lease: Duration,
    turn_concurrency: usize,
    control_concurrency: usize,
    pub(crate) max_slow_calls: usize,
    pub job_retention: Duration,
    pub failed_job_retention: Duration,
    pub event_retention: Duration,
}

impl Settings {
    pub fn read(env: &mut Reader) -> Option<Self> {
        let lobby_url = env.required("LOBBY_INTERNAL_BASE_URL");
        let manager_url = env.required("RTM_INTERNAL_BASE_URL");
        let (lobby_timeout, manager_timeout) = (
            env.optional("LOBBY_INTERNAL_TIMEOUT", "2s"),
            env.optional("RTM_INTERNAL_TIMEOUT", "5s"),
        );
        let cache_ttl = env.optional("MEMBERSHIP_CACHE_TTL", "30s");
        let cache_max_games = count(env, "MEMBERSHIP_CACHE_MAX_GAMES", "4096") as u64;
        let takes_snapshots: bool = env.optional("SNAPSHOTS", "false");
        let snapshot_timeout = env.optional("SNAPSHOT_TIMEOUT", "30s");
        Some(Self {
            snapshot_timeout: takes_snapshots.then_some(snapshot_timeout),
            lobby_token: env.optional("LOBBY_TOKEN", ""),
            manager_token: env.optional("RTM_TOKEN", ""),
            engine: engine::Settings {
                call_timeout: env.optional("ENGINE_CALL_TIMEOUT", "30s"),
                probe_timeout: env.optional("ENGINE_PROBE_TIMEOUT", "5s"),
            },
            lobby_events_stream: env.optional("REDIS_LOBBY_EVENTS_STREAM", "gm:lobby_events"),
            health_events_stream: env
                .optional("REDIS_HEALTH_EVENTS_STREAM", "runtime:health_events"),
            notification_intents_stream: env
                .optional("REDIS_NOTIFICATION_INTENTS_STREAM", "notification:intents"),
            stream_block_timeout: env.optional("STREAM_BLOCK_TIMEOUT", "5s"),
            tick_interval: env.optional("SCHEDULER_TICK_INTERVAL", "1s"),
            turn_generation_timeout: env.optional("TURN_GENERATION_TIMEOUT", "60s"),
            turn_drain_timeout: env.optional("TURN_DRAIN_TIMEOUT", "2s"),
            recovery: RecoveryPolicy {
                is_enabled: env.optional("AUTO_RECOVERY", "true"),
                delay: env.optional("RECOVERY_DELAY", "30s"),
                max_restarts: count(env, "RECOVERY_MAX_RESTARTS", "5") as u32,
                finished_engine_retention: env.optional("FINISHED_ENGINE_RETENTION", ""),
            },
            grace: GracePolicy {
                most: env.optional("DOWNTIME_GRACE", ""),
                threshold: env.optional("DOWNTIME_THRESHOLD", "2m"),
            },
            retries: RetryPolicy {
                max_attempts: count(env, "JOB_MAX_ATTEMPTS", "5") as i32,
                first_backoff: env.optional("JOB_RETRY_BACKOFF", "1s"),
            },
            lease: env.optional("JOB_LEASE", "10s"),
            turn_concurrency: count(env, "TURN_CONCURRENCY", "256"),
            control_concurrency: count(env, "CONTROL_CONCURRENCY", "64"),
            max_slow_calls: count(env, "MAX_SLOW_CALLS", "4096"),
            job_retention: env.optional("JOB_RETENTION", "24h"),
            failed_job_retention: env.optional("FAILED_JOB_RETENTION", "720h"),
            event_retention: env.optional("EVENT_RETENTION", "168h"),
            // These come last, so that a missing URL hides no other problem.
            lobby: lobby::Settings {
                base_url: lobby_url?,
                timeout: lobby_timeout,
                cache_ttl,
                cache_max_games,
            },
            runtime_manager: runtime_manager::Settings {
                base_url: manager_url?,
                timeout: manager_timeout,
            },
        })
    }

    /// How long an engine may be at work on a turn call whose end is unknown.
    pub(crate) fn open_call_window(&self) -> Duration {
        self.turn_generation_timeout.max(self.engine.call_timeout)
    }

    pub(crate) fn concurrency(&self, queue: Queue) -> usize {
        match queue {
            Queue::Turns => self.turn_concurrency,
            Queue::Control => self.control_concurrency,
        }
    }
}

/// A positive number that also fits an `i32`.
fn count(env: &mut Reader, name: &str, default: &'static str) -> usize {
    let count: NonZeroU32 = env.optional(name, default);
    count.get().min(i32::MAX.cast_unsigned()) as usize
}
