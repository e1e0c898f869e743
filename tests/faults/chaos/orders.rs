//! A player who sends orders all the time, and then compares the answers with what the engine played.
//!
//! The player waits for each answer, and a batch replaces the earlier one for its turn. So what a
//! turn plays is the last order that was accepted for it.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use chrono::DateTime;
use galaxy_sandbox::Engine;
use rand::{Rng, rngs::StdRng};
use reqwest::Method;

use super::installation::Rollback;
use super::installation::{History, Installation, Mode, pause};
use crate::support::*;

const USER: &str = ROSTER[0].0;
const RACE: &str = ROSTER[0].1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Answer {
    /// A 2xx, with the turn in `X-Galaxy-Turn`.
    Accepted(Option<usize>),
    /// A 4xx, which promises that the order does not count.
    Refused,
    /// A 5xx or no answer. The order may count or not, and may reach the engine late.
    Unknown,
}

pub(super) struct Player {
    game: String,
    /// Each order sets the race's motto to its own index here.
    answers: Vec<Answer>,
    /// When each was sent, and when it was answered.
    times: Vec<[DateTime<Utc>; 2]>,
    /// The order that each turn played, from turn 0 on.
    played: Vec<Option<usize>>,
    wrong_turns: Vec<String>,
}

impl Player {
    pub(super) fn new(game: impl ToString) -> Self {
        Self {
            game: game.to_string(),
            answers: Vec::new(),
            times: Vec::new(),
            played: Vec::new(),
            wrong_turns: Vec::new(),
        }
    }

    pub(super) async fn act(&mut self, chaos: &Installation, rng: &mut StdRng) {
        let replica = chaos.any_replica(rng);
        if rng.random_ratio(1, 10) {
            // The next order then has to wait for the Lobby, while a turn may go by.
            let invalidation = chaos.game(&self.game).invalidate_members();
            invalidation.via(&replica).status_if_answered().await;
            // A turn that is read now could yet be taken back.
            if chaos.mode != Mode::Repaired {
                self.read_played(chaos, chaos.saves()).await;
            }
        }
        let turn = chaos.turn(&self.game) as usize + 1;
        let is_upgrade = chaos.mode == Mode::Upgraded;
        let names_its_turn = rng.random_ratio(1, 4) && !is_upgrade;
        self.send(chaos, replica.addr(), names_its_turn.then_some(turn))
            .await;
        // Release 0.1.0 names no turn, so it is known only if the engine played none meanwhile.
        if let Some(answer @ Answer::Accepted(None)) = self.answers.last_mut()
            && is_upgrade
        {
            let is_same_turn = chaos.turn(&self.game) as usize + 1 == turn;
            *answer = if is_same_turn {
                Answer::Accepted(Some(turn))
            } else {
                Answer::Unknown
            };
        }
        pause(rng, 0..200).await;
    }

    async fn send(&mut self, app: &TestApp, replica: SocketAddr, expected: Option<usize>) {
        let number = self.answers.len();
        let order = json!({"cmd_id": "1", "@type": "set_motto", "text": number.to_string()});
        let path = format!("/games/{}/orders", self.game);
        let mut request = app.request_to(replica, Method::POST, &path);
        if let Some(turn) = expected {
            request = request.query("expected_turn", &turn.to_string());
        }
        let request = request
            .header("x-user-id", USER)
            .json(json!({"commands": [order]}));
        let sent_at = Utc::now();
        let answer = match request.if_answered().await {
            Some(reply) if reply.status / 100 == 2 => {
                let turn = reply
                    .header("x-galaxy-turn")
                    .map(|turn| turn.parse().unwrap());
                if expected.is_some() && turn != expected {
                    let finding = format!("order {number} for {expected:?} was taken for {turn:?}");
                    self.wrong_turns.push(finding);
                }
                Answer::Accepted(turn)
            }
            Some(reply) if reply.status / 100 == 4 => Answer::Refused,
            _ => Answer::Unknown,
        };
        self.answers.push(answer);
        self.times.push([sent_at, Utc::now()]);
    }

    /// An accepted order that a rollback may have undone no longer has to count.
    pub(super) fn allow_for_rollbacks(&mut self, history: &History) {
        for rollback in history.rollbacks.get(&self.game).into_iter().flatten() {
            for (answer, times) in self.answers.iter_mut().zip(&self.times) {
                if may_be_undone(*answer, *times, rollback) {
                    *answer = Answer::Unknown;
                }
            }
        }
    }

    /// This is done all along, since an engine without a folder keeps only its latest reports.
    async fn read_played(&mut self, app: &TestApp, saves: &Engine) {
        let path = format!("/games/{}/api/v1/report", self.game);
        for turn in self.played.len()..=saves.turn(&self.game).unwrap() as usize {
            let report = app.request_to(saves.addr(), Method::GET, "").at_root(&path);
            let report = report
                .query("player", RACE)
                .query("turn", &turn.to_string());
            let report = report.await.expect(200);
            let motto = report["played_orders"][0]["text"].as_str();
            self.played
                .push(motto.map(|number| number.parse().unwrap()));
        }
    }

    pub(super) async fn findings(&mut self, app: &TestApp, saves: &Engine) -> Vec<String> {
        self.read_played(app, saves).await;
        let found = compare(&self.answers, &self.played).into_iter();
        let found = found.chain(self.wrong_turns.iter().cloned());
        found
            .map(|finding| format!("{}: {finding}", self.game))
            .collect()
    }
}

/// A snapshot holds the orders for the next turn that were accepted before it was taken.
fn may_be_undone(
    answer: Answer,
    [sent_at, answered_at]: [DateTime<Utc>; 2],
    by: &Rollback,
) -> bool {
    let Answer::Accepted(Some(turn)) = answer else {
        return false;
    };
    let is_in_snapshot =
        turn <= by.to_turn || (turn == by.to_turn + 1 && answered_at < by.taken_at);
    sent_at < by.seen_at && !is_in_snapshot
}

fn compare(answers: &[Answer], played: &[Option<usize>]) -> Vec<String> {
    let mut findings = Vec::new();
    let mut last_accepted = BTreeMap::new();
    for (number, answer) in answers.iter().enumerate() {
        match answer {
            Answer::Accepted(Some(turn)) => _ = last_accepted.insert(*turn, number),
            Answer::Accepted(None) => findings.push(format!("order {number} was told no turn")),
            _ => {}
        }
    }
    for (turn, played) in played.iter().copied().enumerate() {
        let due = last_accepted.get(&turn).copied();
        let answer = played.map(|number| answers[number]);
        if played != due && answer != Some(Answer::Unknown) {
            findings.push(format!(
                "turn {turn} was to play order {due:?}, but played {played:?}, whose answer was {answer:?}"
            ));
        }
    }
    findings
}

/// Gives the number of accepted orders.
pub(super) fn print_figures(players: &[Player]) -> usize {
    let answers = || players.iter().flat_map(|player| &player.answers);
    let count = |answer| answers().filter(|given| **given == answer).count();
    let (refused, unknown) = (count(Answer::Refused), count(Answer::Unknown));
    let accepted = answers().count() - refused - unknown;
    println!(
        "{accepted:>8}  orders accepted; {refused} refused, and {unknown} with a 5xx or no answer"
    );
    let played = players.iter().flat_map(|player| {
        let numbers = player.played.iter().flatten();
        numbers.map(|number| player.answers[*number])
    });
    let (unknown, known): (Vec<_>, Vec<_>) = played.partition(|answer| *answer == Answer::Unknown);
    let (known, unknown) = (known.len(), unknown.len());
    println!("{known:>8}  turns played an answered order, and {unknown} one with no clear answer");
    accepted
}

#[test]
fn the_audit_names_each_way_to_lose_or_misplace_an_order() {
    use Answer::{Accepted, Refused, Unknown};
    let answers = [Accepted(Some(1)), Accepted(Some(1)), Refused, Unknown];
    let turns = |first, second| compare(&answers, &[None, first, second]).concat();

    assert_eq!(turns(Some(1), None), "");
    assert_eq!(turns(Some(3), None), "");
    assert!(turns(None, None).contains("turn 1 was to play order Some(1), but played None"));
    assert!(turns(Some(0), None).contains("order Some(1), but played Some(0)"));
    assert!(turns(Some(0), Some(1)).contains("turn 2 was to play order None, but played Some(1)"));
    assert!(turns(Some(1), Some(2)).contains("whose answer was Some(Refused)"));
    assert_eq!(
        compare(&[Accepted(None)], &[None]),
        ["order 0 was told no turn"]
    );
}

#[test]
fn a_rollback_excuses_only_the_orders_between_its_snapshot_and_its_end() {
    let at = |second| DateTime::UNIX_EPOCH + TimeDelta::seconds(second);
    let rollback = Rollback {
        to_turn: 6,
        taken_at: at(10),
        seen_at: at(20),
    };
    for (turn, second, is_excused) in [
        (6, 1, false),
        (7, 9, false),
        (7, 11, true),
        (8, 19, true),
        (7, 21, false),
    ] {
        let answer = Answer::Accepted(Some(turn));
        assert_eq!(
            may_be_undone(answer, [at(second); 2], &rollback),
            is_excused
        );
    }
}

#[tokio::test]
async fn the_audit_finds_an_accepted_order_that_an_engine_did_not_keep() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut player = Player::new("g");
    player.send(&app, app.replica().addr(), Some(1)).await;
    game.play_turn().await;
    assert_eq!(player.findings(&app, &app.engine).await, [""; 0]);

    let applied = json!({"cmd": [{"cmd_id": "1", "cmd_applied": true}]});
    game.fault(Op::Order, Fault::ok(applied.to_string()), Next(1));
    player.send(&app, app.replica().addr(), None).await;
    game.play_turn().await;

    let findings = player.findings(&app, &app.engine).await.concat();
    let lost = "turn 2 was to play order Some(1), but played None";
    assert!(findings.contains(lost), "{findings}");
}

#[tokio::test]
async fn the_audit_finds_an_order_that_was_taken_for_another_turn_than_it_named() {
    let app = TestApp::start().await;
    app.running_game("g").await;
    let (mut player, faulty) = (Player::new("g"), Stub::start().await);
    let addr = faulty.url().replace("http://", "").parse().unwrap();
    let answer = async {
        let mut call = faulty.accept().await;
        call.send("HTTP/1.1 200 OK\r\nx-galaxy-turn: 2\r\ncontent-length: 2\r\n\r\n{}")
            .await;
        call
    };

    tokio::join!(player.send(&app, addr, Some(1)), answer);

    assert_eq!(
        player.findings(&app, &app.engine).await,
        ["g: order 0 for Some(1) was taken for Some(2)"]
    );
}
