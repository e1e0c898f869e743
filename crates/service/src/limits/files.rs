//! How the process's open files are divided. No use can take another's share, so feeds and
//! players leave the turns their files.

use std::sync::LazyLock;

use nix::sys::resource::{Resource, getrlimit};

/// Above this, memory for the connections would run out before the files.
const MOST: u64 = 1 << 16;
/// Below this, the shares would be too small to work with.
const LEAST: u64 = 256;

/// How many files each use may hold.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Files {
    /// For the calls to engines that the service starts itself.
    pub engine_calls: usize,
    /// For the calls to engines that a caller waits for.
    pub player_calls: usize,
    pub lobby_calls: usize,
    pub manager_calls: usize,
    pub(crate) look_ups: usize,
    /// For callers' connections to the listener.
    pub(crate) connections: usize,
    /// So many of `connections` are never kept open between requests.
    pub(crate) spare_connections: usize,
    /// So many of `connections` may be event feeds.
    pub feeds: usize,
}

impl Files {
    /// The shares of this process's limit, as it was when they were first asked for.
    pub fn shares() -> Self {
        static SHARES: LazyLock<Files> = LazyLock::new(|| {
            let limit = getrlimit(Resource::RLIMIT_NOFILE).map_or(1024, |(soft, _)| soft);
            Files::of(limit.clamp(LEAST, MOST) as usize)
        });
        *SHARES
    }

    fn of(limit: usize) -> Self {
        let (engine_calls, player_calls) = (limit / 4, limit / 8);
        let (lobby_calls, manager_calls) = ((limit / 16).min(256), (limit / 16).min(2048));
        let look_ups = (limit / 16).min(2048);
        // The stores' connections, the exporters, and the connections that are being refused.
        let rest = (limit * 3 / 32).clamp(48, 512);
        let connections =
            limit - engine_calls - player_calls - lobby_calls - manager_calls - look_ups - rest;
        let spare_connections = limit / 32;
        Self {
            engine_calls,
            player_calls,
            lobby_calls,
            manager_calls,
            look_ups,
            connections,
            spare_connections,
            feeds: connections - player_calls - 2 * spare_connections,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_gives_the_shares_of_the_usual_limits() {
        let manual = include_str!("../../../../docs/limits.md");
        for limit in [1024, 20_000, MOST as usize] {
            let files = Files::of(limit);
            let row = [
                limit,
                files.engine_calls,
                files.player_calls,
                files.connections,
                files.feeds,
                files.look_ups,
                files.lobby_calls,
                files.manager_calls,
            ];
            let row = format!("| {} |", row.map(|count| count.to_string()).join(" | "));
            assert!(manual.replace(',', "").contains(&row), "it lacks {row}");
        }
        assert!(Files::of(LEAST as usize).feeds > 0);
    }
}
