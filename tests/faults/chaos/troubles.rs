//! Faults that use up what games share: memory, open files, look-ups and the log.

use futures_util::future::join_all;
use rand::{Rng, rngs::StdRng, seq::IndexedRandom};

use super::installation::{Installation, pause};
use crate::support::*;

/// The kinds come in turn, so that a short run has several.
pub(super) async fn inflict(chaos: &Installation, round: u64, rng: &mut StdRng) -> String {
    let replica = chaos.any_replica(rng);
    let route = &chaos.troubled_route;
    match round % 6 {
        0 => {
            let endless = RawServer::answering(|_| RawAnswer::Endless);
            route.cut_over_to(&endless.addr().to_string());
            pause(rng, 1000..2500).await;
            route.cut_over_to(&chaos.engine.addr().to_string());
            "engines: answer without end"
        }
        1 => {
            let feed = || chaos.game(&chaos.games[0]).feed().via(&replica);
            let subscribe = async |_| feed().if_opened().await;
            let _subscribers = join_all((0..rng.random_range(400..1100)).map(subscribe)).await;
            pause(rng, 500..2000).await;
            "callers: more feeds than files"
        }
        2 => {
            let game = chaos.game(chaos.games.choose(rng).unwrap());
            game.fault(Op::Command, Fault::Hold, Always);
            let command = || game.largest_command().via(&replica);
            let send = |_| tokio::spawn(command().status_if_answered());
            let callers: Vec<_> = (0..60).map(send).collect();
            pause(rng, 1000..2500).await;
            callers.iter().for_each(|caller| caller.abort());
            chaos.engine.release(&game.id);
            "callers: large commands to a hung engine"
        }
        3 => {
            replica.set_log_stalled(true);
            pause(rng, 1000..3000).await;
            replica.set_log_stalled(false);
            "replica: nothing reads its log"
        }
        4 if let Some(names) = &chaos.names => {
            names.set_hanging(true);
            route.cut_over_to(&chaos.engine.addr().to_string());
            pause(rng, 1000..3000).await;
            names.set_hanging(false);
            "engines: their names hang"
        }
        _ => {
            let victims: Vec<_> = chaos.games.choose_multiple(rng, 3).collect();
            let garbage = Fault::ok(json!({"turn": "x".repeat(8 << 20)}).to_string());
            for id in victims {
                chaos
                    .engine
                    .set_fault(id, Op::Status, garbage.clone(), Next(1));
            }
            "engines: answer 8 MiB of nonsense"
        }
    }
    .to_owned()
}
