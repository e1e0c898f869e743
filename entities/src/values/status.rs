//! A game's state machine.

use super::text_enum;

text_enum! {
    RuntimeStatus {
        Starting,
        Running,
        GenerationInProgress,
        GenerationFailed,
        Stopped,
        EngineUnreachable,
        Finished,
    }
}

impl RuntimeStatus {
    pub(crate) fn may_become(self, next: Self) -> bool {
        use RuntimeStatus::*;
        matches!(
            (self, next),
            (Starting, Running)
                | (Running, GenerationInProgress | EngineUnreachable | Stopped)
                | (GenerationInProgress, Running | GenerationFailed | Finished | Stopped)
                | (GenerationFailed, GenerationInProgress | Running | Stopped)
                | (EngineUnreachable, Running | Stopped)
                // A turn that was under way during the stop ended the game.
                | (Stopped, Finished)
        )
    }

    /// Whether the game will never start another turn.
    pub fn has_ended(self) -> bool {
        matches!(self, Self::Stopped | Self::Finished)
    }
}

text_enum! {
    /// Why a game is stopped, as the Runtime Manager is told.
    StopReason {
        AdminRequest,
        Finished,
        Timeout,
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::select, test_runner::RngSeed};

    use super::RuntimeStatus::{self, *};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), ..Default::default() })]

        #[test]
        fn whatever_is_tried_an_ended_game_never_plays_again(
            tries in prop::collection::vec(select(RuntimeStatus::ALL), 0..60),
        ) {
            let mut status = Starting;
            for next in tries {
                if status.may_become(next) {
                    prop_assert!(next != Starting && next != status && status != Finished);
                    prop_assert!(!status.has_ended() || next.has_ended());
                    prop_assert!(next != GenerationFailed || status == GenerationInProgress);
                    status = next;
                }
                prop_assert!(status == Starting || status.has_ended() || status.may_become(Stopped));
                prop_assert_eq!(status.as_str().parse(), Ok(status));
            }
        }
    }
}
