//! PostgreSQL loses a claim whose worker lives on, and the job is claimed again.
//!
//! The fence is lost with the claim, so its value can be given out twice. The first worker must
//! still have no say in the job.

use gamemaster_entities::TurnCall;

use super::assert_one_turn;
use super::gate::{Gate, Moment};
use crate::support::*;

const IGNORED: &str = "the job is no longer this worker's";

/// Leaves the turn of the only game as a standby would that had its job, but not the claim.
async fn lose_the_claim(app: &TestApp) {
    app.sql(
        "UPDATE runtime_records SET status = 'running', call_state = 'none', call_sent_at = NULL;
         UPDATE jobs SET state = 'queued', fence = 0, lease_until = NULL, worker = NULL,
             attempt_started_at = NULL, offered_at = NULL WHERE kind = 'turn_generation'",
    )
    .await;
}

async fn recorded_call(app: &TestApp) -> Vec<Value> {
    app.rows("SELECT call_state, call_sent_at FROM runtime_records")
        .await
}

#[tokio::test]
async fn the_end_of_a_lost_claims_call_does_not_end_the_call_of_another_replica() {
    let app = TestApp::start().await;
    let (game, first) = (app.running_game("g").await, app.replica());
    let is_over = "NEW.call_state = 'over'";
    let end = Gate::close(&app, Moment::BeforeCommit, "runtime_records", is_over, 1).await;
    game.hold_turn(Fault::fail(500)).await;
    end.reached().await;
    until("the call's mark to be closed", async || {
        let mark = ["GET", "gamemaster:turn_call:g"];
        app.redis.command::<String>(&mark).await.ends_with("over")
    })
    .await;
    first.signal(Signal::SIGSTOP);
    end.cut_off().await;
    lose_the_claim(&app).await;
    game.fault(Op::Turn, Fault::Hold, Always);
    app.add_replica().await;
    game.called(Op::Turn, 2).await;

    first.signal(Signal::SIGCONT);
    until("the first worker to give up, or a call", async || {
        first.output().contains(IGNORED) || game.calls(Op::Turn) > 2
    })
    .await;

    assert_eq!(game.calls(Op::Turn), 2, "a call at work was repeated");
    game.heal();
    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(game.engine_tally(), (2, 1));
}

#[tokio::test]
async fn a_replica_that_claims_a_job_again_ignores_its_own_earlier_worker() {
    let app = TestApp::with(&[("ENGINE_PROBE_TIMEOUT", "5m")]).await;
    let (game, proxy) = (app.running_game("g").await, Stub::start().await);
    game.fault(Op::Turn, Fault::Hold, Always);
    game.move_engine_to(&proxy.url()).await;
    game.make_due().await;
    let mut first_status = proxy.accept().await;
    game.move_engine_to(&app.engine.endpoint("g")).await;
    lose_the_claim(&app).await;
    game.called(Op::Turn, 1).await;
    let call = recorded_call(&app).await;

    let state = engine_state(0).to_string();
    let head = format!("HTTP/1.1 200 OK\r\ncontent-length: {}", state.len());
    first_status.send(format!("{head}\r\n\r\n{state}")).await;
    until("the first worker to act", async || {
        app.replica().output().contains(IGNORED) || recorded_call(&app).await != call
    })
    .await;

    assert_eq!(recorded_call(&app).await, call);
    game.heal();
    assert_one_turn(&game).await;
}

#[tokio::test]
async fn a_lost_claim_neither_records_a_call_nor_renews_the_lease_of_another_replica() {
    let app = TestApp::start().await;
    app.game_in("generation_in_progress").await;
    app.replica().kill();
    app.sql("UPDATE jobs SET lease_until = now() + interval '1h' WHERE finished_at IS NULL")
        .await;
    let store = app.store();
    let job = store.live_jobs_after(0, 1).await.unwrap().remove(0);
    let (worker, held) = (job.worker.as_ref().unwrap(), [(job.id, job.fence)]);
    let has_a_say = async || {
        let lease = Duration::from_secs(3600);
        let renewed = store.renew_leases_of(worker, &held, lease).await.unwrap();
        let recorded = store.record_turn_calls(&[TurnCall::of(&job)]).await;
        (renewed == held, recorded.unwrap()[0].is_some())
    };
    assert_eq!(has_a_say().await, (true, true));

    app.sql("UPDATE jobs SET worker = 'another'").await;

    assert_eq!(has_a_say().await, (false, false));
}
