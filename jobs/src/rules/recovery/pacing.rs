//! How many restarts may begin now, over all games.

use gamemaster_entities::RecoveryCounts;

/// More at once would make every engine of a host that has just booted slow to start.
const MAX_RESTARTS_AT_ONCE: i64 = 32;
const FEWEST_GAMES_TO_JUDGE_THE_NETWORK: i64 = 10;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Pace {
    pub(crate) restarts: u32,
    /// Whether they may include games that only fail their probes, and have had no restart for it.
    pub(crate) untried_silent: bool,
}

/// When most engines run and none of those answers, the network is the likelier cause. One game is
/// then restarted as a trial, and the next only once that one answers.
pub(crate) fn pace(counts: &RecoveryCounts) -> Pace {
    let free = u32::try_from(MAX_RESTARTS_AT_ONCE - counts.restarting).unwrap_or(0);
    let suspects_network =
        counts.live >= FEWEST_GAMES_TO_JUDGE_THE_NETWORK && counts.silent * 2 > counts.live;
    match (suspects_network, counts.silent_and_tried) {
        (false, _) => Pace {
            restarts: free,
            untried_silent: true,
        },
        (true, 0) => Pace {
            restarts: free.min(1),
            untried_silent: true,
        },
        (true, _) => Pace {
            restarts: free,
            untried_silent: false,
        },
    }
}
