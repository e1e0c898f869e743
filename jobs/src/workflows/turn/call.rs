//! The call for a turn, and its two records: on the game's row, and as a mark in Redis. How a call
//! ended decides whether another may follow, so that is recorded too.

use std::time::Duration;

use gamemaster_clients::{
    CallError,
    engine::{self, Engine},
    runtime_manager,
};
use gamemaster_entities::{
    CallContainer, CallState, ErrorCode, Failure, Job, LockedGame, Queue, Time,
};
use tokio::time::timeout;

use super::{
    progress::{blame_engine, overrules_a_call, remember_overruling},
    snapshot::PendingSnapshot,
};
use crate::{
    neighbours::{CallMark, Neighbours},
    rules::{
        turn_call::{self, CallEnd, EarlierCall, Proof, end_of_call},
        turn_result::{TurnResult, wrong_turn},
        turn_start,
    },
    runner::{ClaimedJob, Setback},
};

/// A stop that succeeds cancels the turn, and one that fails lets it go on.
const UNTIL_THE_STOP_ENDS: Setback = Setback::Wait(Duration::from_millis(500));
/// The manager's record only shortens a wait, so a manager that hangs must not lengthen it much.
const RECORD_TIMEOUT: Duration = Duration::from_secs(2);
/// A longer `Retry-After` would stall a game unnoticed.
const MAX_RETRY_AFTER: Duration = Duration::from_secs(600);

/// What is known of an earlier call, and the mark as it was seen.
///
/// All of it is read before the engine's status is. Otherwise a slow status reply could make us
/// call an engine that has finished the earlier call meanwhile.
pub(super) async fn earlier(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
) -> Result<(EarlierCall, CallMark), Setback> {
    let game = &claimed.runtime;
    let mark = neighbours
        .call_marks
        .read(game)
        .await
        .map_err(|_| Setback::WHILE_REDIS_IS_DOWN)?;
    let marked_at = mark.sent_at(game);
    let is_of_this_attempt = claimed.job.attempt_started_at <= game.call_sent_at;
    let row_has_it = turn_call::has_unknown_end(game)
        && marked_at.is_none_or(|at| Some(at) == game.call_sent_at);
    let earlier = if row_has_it && container_has_ended(claimed, neighbours).await? {
        if is_of_this_attempt {
            EarlierCall::ContainerEnded
        } else {
            EarlierCall::None
        }
    } else if turn_call::is_open(
        game,
        marked_at,
        claimed.claimed_at,
        neighbours.open_call_window,
    ) {
        EarlierCall::Open
    } else {
        match game.call_state {
            CallState::TimedOut => EarlierCall::TimedOut,
            CallState::Unknown if is_of_this_attempt => EarlierCall::Unanswered,
            _ => EarlierCall::None,
        }
    };
    Ok((earlier, mark))
}

async fn container_has_ended(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
) -> Result<bool, Setback> {
    let game = &claimed.runtime;
    let (Some(record), Some(sent_at)) =
        (manager_record(claimed, neighbours).await, game.call_sent_at)
    else {
        return Ok(false);
    };
    match turn_call::proof(game, &record) {
        Proof::CallIsOver => is_over(claimed).await.map(|()| true),
        Proof::Watch(container) => {
            let watched = Some(CallContainer::new(sent_at, container));
            claimed
                .record(move |game, _| game.runtime.call_container.clone_from(&watched))
                .await?;
            Ok(false)
        }
        Proof::None => Ok(false),
    }
}

pub(super) async fn manager_record(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
) -> Option<runtime_manager::Runtime> {
    let record = neighbours.runtime_manager.find(&claimed.job.game_id);
    timeout(RECORD_TIMEOUT, record).await.ok()?.ok()?
}

/// Records the call on the game's row, and gives the time of that record.
async fn record(claimed: &ClaimedJob, has_snapshot: bool) -> Result<Time, Setback> {
    let history = claimed.runtime.save_history.as_ref();
    let is_first_snapshot = has_snapshot && !history.is_some_and(|history| history.has_snapshots);
    // Most calls leave nothing else to remember, and a storm is much cheaper without reading each game.
    if claimed.job.queue == Queue::Turns
        && !is_first_snapshot
        && !overrules_a_call(&claimed.runtime, &claimed.job)
        && let Some(sent_at) = claimed.record_plain_call().await
    {
        return Ok(sent_at);
    }
    let recorded = claimed.record(move |game, job| {
        turn_start::may_call(game).then(|| {
            if has_snapshot {
                let history = game.runtime.save_history.get_or_insert_default();
                history.has_snapshots = true;
            }
            remember_overruling(&game.runtime, job);
            game.runtime.call_state = CallState::Unknown;
            game.runtime.call_container = None;
            *game.runtime.call_sent_at.insert(game.now)
        })
    });
    recorded.await?.ok_or(UNTIL_THE_STOP_ENDS)
}

/// Records the call in both places, and then sends it, together with the word that its snapshot counts.
pub(super) async fn send(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
    engine: &Engine,
    seen: &CallMark,
    snapshot: Option<PendingSnapshot>,
) -> Result<TurnResult, Setback> {
    let (game, turn) = (&claimed.runtime, claimed.runtime.current_turn + 1);
    let sent_at = record(claimed, snapshot.is_some()).await?;
    let marks = &neighbours.call_marks;
    let ready = match marks.set(game, seen, sent_at).await {
        Ok(true) => claimed.check_lease(),
        // The next look finds the other worker's mark, if that is what it was.
        Ok(false) => Err(Setback::Wait(Duration::ZERO)),
        Err(_) => Err(Setback::WHILE_REDIS_IS_DOWN),
    };
    if let Err(setback) = ready {
        marks.close(game, sent_at);
        is_over(claimed).await?;
        return Err(setback);
    }

    // A successor takes the call for over once its container has ended. So a worker that has stalled
    // since the last check must not send it to the next container.
    let has_lease = || claimed.check_lease().is_ok();
    let reply = engine.turn_if(&game.engine_endpoint, &game.game_id, turn, has_lease);
    let confirmed = async {
        if let Some(snapshot) = snapshot {
            Box::pin(snapshot.confirm(game, neighbours)).await;
        }
    };
    let ((reply, pause), ()) = tokio::join!(reply, confirmed);
    if !matches!(reply.as_ref().map_err(end_of_call), Err(CallEnd::Open(_))) {
        marks.close(game, sent_at);
    }
    let (end, failure) = match reply {
        // The engine is not to blame for that, so it spends no attempt.
        Err(CallError::NotConnected(_)) if let Err(setback) = claimed.check_lease() => {
            is_over(claimed).await?;
            return Err(setback);
        }
        Ok(state) if state.turn != turn => (CallEnd::Refused, wrong_turn(&state, turn)),
        Ok(state) => match TurnResult::read(game, &state) {
            Ok(result) => return Ok(result),
            Err(violation) => (CallEnd::Refused, violation),
        },
        Err(error) => (end_of_call(&error), failure(&error)),
    };
    let setback = match end {
        CallEnd::Open(_) => claimed.look_again(claimed.claimed_at),
        CallEnd::HeldBack => Setback::WHILE_WE_ARE_SHORT,
        CallEnd::NotSent | CallEnd::PutOff | CallEnd::Failed => Setback::RetryAfter(
            failure.clone(),
            pause.unwrap_or_default().min(MAX_RETRY_AFTER),
        ),
        CallEnd::Refused => Setback::Fail(failure.clone()),
    };
    let is_last = claimed.would_fail(&setback);
    let note = move |game: &mut LockedGame, job: &mut Job| {
        game.runtime.call_state = if let CallEnd::Open(state) = end {
            state
        } else {
            CallState::Over
        };
        job.set_error(Some(&failure));
        match end {
            CallEnd::Open(_) | CallEnd::NotSent => game.examine_now(),
            CallEnd::Failed | CallEnd::Refused => blame_engine(job),
            // An engine that never says anything but "not now" needs a person too.
            CallEnd::PutOff if is_last => blame_engine(job),
            CallEnd::PutOff | CallEnd::HeldBack => {}
        }
    };
    claimed.record(note).await?;
    Err(setback)
}

/// Records that the engine is not working on the call.
pub(super) async fn is_over(claimed: &ClaimedJob) -> Result<(), Setback> {
    claimed
        .record(|game, _| game.runtime.call_state = CallState::Over)
        .await
}

/// A 408 or 429 finds no fault with the request, so it is not reported as a refusal.
pub(super) fn failure(error: &CallError) -> Failure {
    let failure = engine::failure(error);
    if turn_call::is_away(error) && !error.is_shortage() {
        return Failure::new(ErrorCode::EngineUnreachable, failure.message);
    }
    failure
}
