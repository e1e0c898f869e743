//! The parts into which games fall, so that replicas can share the work on them.

/// It divides evenly among any number of replicas up to six. Replicas of all releases must agree on it.
const COUNT: u32 = 60;

/// Some of the parts into which games fall by the hash of their id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts(pub(super) i64);

impl Parts {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << COUNT) - 1);

    #[must_use]
    pub fn without(self, others: Self) -> Self {
        Self(self.0 & !others.0)
    }

    /// What one of so many `replicas` gets out of these, if as much is then left.
    pub fn share(self, replicas: usize) -> Option<Self> {
        let size = (COUNT as usize / replicas.max(2)).max(1);
        let bits = (0..COUNT).map(|part| 1 << part);
        let share = bits.filter(|bit| self.0 & bit != 0).take(size).sum();
        (self.0.count_ones() as usize >= 2 * size).then_some(Self(share))
    }
}

/// A condition that holds if `game_id` is in the [`Parts`] that are the statement's parameter `number`.
pub(super) fn is_in_parts(number: usize) -> String {
    // With `= 1` the planner would expect so few rows to match that it might read and sort them all.
    format!("((SELECT ${number}::bigint) >> (hashtext(game_id) & 2147483647) % {COUNT}) & 1 <> 0")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_never_overlap_and_the_leader_keeps_one() {
        for (replicas, helpers, size) in
            [(1, 1, 30), (2, 1, 30), (3, 2, 20), (7, 6, 8), (100, 59, 1)]
        {
            let (mut left, mut granted) = (Parts::ALL, 0);
            while let Some(share) = left.share(replicas) {
                assert_eq!((share.without(left).0, share.0.count_ones()), (0, size));
                (left, granted) = (left.without(share), granted + 1);
            }
            assert_eq!(granted, helpers, "among {replicas}");
            assert!(left.0.count_ones() >= size);
        }
    }
}
