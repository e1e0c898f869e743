//! What is said, counted and logged when a limit is reached.

use std::error::Error;
use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use nix::errno::Errno;

/// A limit that is reached once tends to be reached thousands of times a second.
const LOG_EVERY: Duration = Duration::from_secs(10);

macro_rules! limits {
    ($($name:ident, $label:literal, $words:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Limit {
            $($name,)+
        }

        impl Limit {
            pub(super) const ALL: &[Self] = &[$(Self::$name,)+];

            pub(super) fn label(self) -> &'static str {
                match self {
                    $(Self::$name => $label,)+
                }
            }

            fn words(self) -> &'static str {
                match self {
                    $(Self::$name => $words,)+
                }
            }
        }
    };
}

limits! {
    Bodies, "bodies", "its memory for bodies is taken";
    GameBytes, "game_bytes", "the calls under way to this game hold all the bytes that one game may";
    GameCalls, "game_calls", "this game has all the calls under way that one game may";
    Connections, "connections", "it has no open file left for another connection";
    Feeds, "feeds", "it has no open file left for another event feed";
    EngineCalls, "engine_calls", "its open files for calls to engines are taken";
    LobbyCalls, "lobby_calls", "its open files for calls to the Lobby are taken";
    ManagerCalls, "manager_calls", "its open files for calls to the Runtime Manager are taken";
    LookUps, "look_ups", "too many name look-ups hang";
    System, "system", "the system has refused it an open file or memory";
    LogLines, "log_lines", "nothing reads its log";
}

static REACHED: [AtomicU64; Limit::ALL.len()] = [const { AtomicU64::new(0) }; _];
static LOGGED_AT: Mutex<[Option<Instant>; Limit::ALL.len()]> = Mutex::new([None; _]);

impl Limit {
    /// Counts that the limit was reached, and logs it now and then.
    pub fn reached(self) -> Shortage {
        self.count();
        let shortage = Shortage(self);
        let is_due = |at: Option<Instant>| at.is_none_or(|at| at.elapsed() >= LOG_EVERY);
        let mut logged_at = super::lock(&LOGGED_AT);
        if is_due(logged_at[self as usize]) {
            logged_at[self as usize] = Some(Instant::now());
            drop(logged_at);
            tracing::warn!(limit = self.label(), error = %shortage, "a limit is reached");
        }
        shortage
    }

    pub(crate) fn count(self) {
        REACHED[self as usize].fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn times_reached(self) -> u64 {
        REACHED[self as usize].load(Ordering::Relaxed)
    }
}

/// This process lacks something for the moment. It says nothing about any neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the service is at a limit: {}", .0.words())]
pub struct Shortage(Limit);

impl Shortage {
    /// The shortage among the causes of `error`, be it one of our limits or one of the system's.
    pub fn behind(error: &(dyn Error + 'static)) -> Option<Self> {
        let mut causes = std::iter::successors(Some(error), |&error| error.source());
        causes.find_map(|cause| {
            let Some(cause) = cause.downcast_ref::<io::Error>() else {
                return cause.downcast_ref::<Self>().copied();
            };
            match cause.raw_os_error().map(Errno::from_raw) {
                Some(Errno::EMFILE | Errno::ENFILE | Errno::ENOBUFS | Errno::ENOMEM) => {
                    Some(Limit::System.reached())
                }
                _ => Self::behind(cause.get_ref()?),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortage_is_told_from_a_neighbours_fault() {
        let system = |errno: Errno| io::Error::from_raw_os_error(errno as i32);
        for (error, limit) in [
            (system(Errno::EMFILE), Some(Limit::System)),
            (io::Error::other(system(Errno::ENFILE)), Some(Limit::System)),
            (io::Error::other(Shortage(Limit::Feeds)), Some(Limit::Feeds)),
            (system(Errno::ECONNREFUSED), None),
            (io::Error::other("no such name"), None),
        ] {
            assert_eq!(Shortage::behind(&error), limit.map(Shortage), "{error}");
        }
    }
}
