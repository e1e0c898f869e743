//! Holds, postponements and early turns, each checked while it is in force. Grace is a setting of the run.

use rand::{Rng, rngs::StdRng, seq::IndexedRandom};

use super::installation::{Installation, pause};
use crate::support::*;

/// Holds, postpones or hurries one game. None of that counts as a fault.
pub(super) async fn meddle(chaos: &Installation, round: u64, rng: &mut StdRng) {
    let game = chaos.game(chaos.games.choose(rng).unwrap());
    if round % 3 == 2 {
        hurry(chaos, &game, rng).await;
    } else {
        put_off(chaos, &game, round, rng).await;
    }
    pause(rng, 0..500).await;
}

async fn if_done(request: Request, chaos: &Installation, rng: &mut StdRng) -> Option<Value> {
    let reply = request.via(&chaos.any_replica(rng)).if_answered().await?;
    (reply.status == 200).then(|| reply.expect(200))
}

async fn hurry(chaos: &Installation, game: &Game<'_>, rng: &mut StdRng) -> Option<()> {
    let mut runtime = if_done(
        game.change_schedule(json!({"early_turns": true})),
        chaos,
        rng,
    )
    .await?;
    for _ in 0..5 {
        let turn = runtime["current_turn"].as_u64().unwrap() + 1;
        for (user, _) in ROSTER {
            if_done(game.ready(user, turn), chaos, rng).await;
        }
        if rng.random_bool(0.3) {
            if_done(game.not_ready("bob"), chaos, rng).await;
        }
        pause(rng, 0..400).await;
        runtime = if_done(game.read(), chaos, rng).await?;
    }
    Some(())
}

async fn put_off(
    chaos: &Installation,
    game: &Game<'_>,
    round: u64,
    rng: &mut StdRng,
) -> Option<()> {
    let (id, reason) = (&game.id, format!("round {round}"));
    let held = if_done(game.hold_with(json!({"reason": reason})), chaos, rng).await?;
    // The database's clock is stepped about, so the time is taken from there.
    let until = time(&held["updated_at"]) + TimeDelta::seconds(4);
    if round.is_multiple_of(3) {
        if_done(
            game.hold_with(json!({"reason": reason, "until": until})),
            chaos,
            rng,
        )
        .await;
    } else {
        let postpone = chaos.postpone(until, json!({"reason": reason, "game_id_prefix": id}));
        if_done(postpone, chaos, rng).await;
        if_done(game.release(), chaos, rng).await;
    }
    // The turn after this one may have been under way.
    let turn = if_done(game.read(), chaos, rng).await?["current_turn"].as_u64()?;
    pause(rng, 2500..3500).await;
    // A rollback leaves jobs of later turns, which were played before the hold.
    if chaos.repaired_games().contains(id) {
        return Some(());
    }
    if has_played_on(chaos, id, &reason, turn).await? {
        chaos.history().played_while_put_off.push(id.clone());
    }
    Some(())
}

/// Whether a game that was put off at `turn`, and still is for the same reason, has played two more turns.
async fn has_played_on(app: &TestApp, id: &str, reason: &str, turn: u64) -> Option<bool> {
    let played = format!(
        "SELECT FROM runtime_records JOIN jobs USING (game_id)
         WHERE game_id = '{id}' AND '{reason}' IN (hold ->> 'reason', timing -> 'postponement' ->> 'reason')
           AND kind = 'turn_generation' AND state = 'succeeded' AND op_source = 'scheduler'
           AND args -> 'by_operator' IS DISTINCT FROM 'true' AND (args ->> 'turn')::int > {turn} + 1"
    );
    Some(app.try_sql(&played).await? > 0)
}

/// A release may have been lost, or never sent. Release 0.1.0 has no column `hold`.
pub(super) async fn release_all(chaos: &Installation) {
    let held = "SELECT game_id FROM runtime_records r WHERE to_jsonb(r) -> 'hold' ? 'since'";
    for id in column(&chaos.rows(held).await, "game_id") {
        chaos.game(id).release().status_if_answered().await;
    }
}

pub(super) async fn findings(chaos: &Installation) -> Vec<String> {
    for (name, kind) in [
        ("holds set or changed", "hold"),
        ("games postponed", "postpone"),
        ("deadlines moved by grace", "grace"),
        ("turns brought forward", "early_turn"),
    ] {
        let count = chaos
            .count(&format!("operation_log WHERE op_kind = '{kind}'"))
            .await;
        println!("{count:>8}  {name}");
    }
    let played = chaos.history().played_while_put_off.clone();
    played
        .iter()
        .map(|id| format!("{id}: it played while it was held or postponed"))
        .collect()
}

#[tokio::test]
async fn the_audit_finds_turns_that_were_played_while_a_game_was_put_off() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    game.play_turn().await;

    game.hold_with(json!({"reason": "rest"})).await.expect(200);

    assert_eq!(has_played_on(&app, "g", "rest", 1).await, Some(false));
    assert_eq!(has_played_on(&app, "g", "rest", 0).await, Some(true));

    let until = Utc::now() + TimeDelta::days(2);
    app.postpone(until, json!({"reason": "works"}))
        .await
        .expect(200);
    assert_eq!(has_played_on(&app, "g", "works", 0).await, Some(true));
}
