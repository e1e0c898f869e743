//! When a client sends a heartbeat, and when it gives up on one. All times are monotonic.

use std::{collections::VecDeque, time::Duration};

use tokio::time::Instant;

pub(super) struct Pulse {
    /// `None` turns heartbeats off.
    interval: Option<Duration>,
    last_sent: Instant,
    /// When each heartbeat was sent that has no answer yet.
    unanswered: VecDeque<Instant>,
}

impl Pulse {
    pub(super) fn new(interval_ms: u32, now: Instant) -> Self {
        Self {
            interval: (interval_ms > 0).then(|| Duration::from_millis(interval_ms.into())),
            last_sent: now,
            unanswered: VecDeque::new(),
        }
    }

    pub(super) fn next_heartbeat(&self) -> Option<Instant> {
        Some(self.last_sent + self.interval?)
    }

    /// How long the runtime has for an answer.
    pub(super) fn patience(&self) -> Option<Duration> {
        Some(self.interval? * 2)
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        Some(*self.unanswered.front()? + self.patience()?)
    }

    pub(super) fn sent_request(&mut self, now: Instant) {
        self.last_sent = now;
    }

    pub(super) fn sent_heartbeat(&mut self, now: Instant) {
        self.last_sent = now;
        self.unanswered.push_back(now);
    }

    pub(super) fn acknowledged(&mut self) {
        self.unanswered.pop_front();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heartbeat_follows_one_idle_interval_and_has_exactly_two_for_its_answer() {
        let start = Instant::now();
        let at = |ms| start + Duration::from_millis(ms);
        let mut pulse = Pulse::new(100, start);
        let plan = |pulse: &Pulse| (pulse.next_heartbeat(), pulse.deadline());
        assert_eq!(plan(&pulse), (Some(at(100)), None));

        pulse.sent_request(at(60));
        assert_eq!(plan(&pulse), (Some(at(160)), None));
        pulse.sent_heartbeat(at(165));
        pulse.sent_request(at(200));
        assert_eq!(plan(&pulse), (Some(at(300)), Some(at(365))));
        pulse.sent_heartbeat(at(300));
        assert_eq!(pulse.deadline(), Some(at(365)));
        pulse.acknowledged();
        assert_eq!(pulse.deadline(), Some(at(500)));
        pulse.acknowledged();
        assert_eq!(plan(&pulse), (Some(at(400)), None));
    }

    #[test]
    fn an_interval_of_zero_means_no_heartbeats() {
        let pulse = Pulse::new(0, Instant::now());
        assert_eq!((pulse.next_heartbeat(), pulse.patience()), (None, None));
    }
}
