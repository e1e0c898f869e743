//! When a client sends a heartbeat, and when it gives up on one. All times are monotonic.

use std::{collections::VecDeque, time::Duration};

use tokio::time::Instant;

pub(super) struct Heartbeats {
    /// `None` turns heartbeats off.
    interval: Option<Duration>,
    last_sent: Instant,
    /// When each heartbeat was sent that has no answer yet.
    unanswered: VecDeque<Instant>,
}

impl Heartbeats {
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
    pub(super) fn answer_timeout(&self) -> Option<Duration> {
        Some(self.interval? * 2)
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        Some(*self.unanswered.front()? + self.answer_timeout()?)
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
        let mut heartbeats = Heartbeats::new(100, start);
        let plan = |heartbeats: &Heartbeats| (heartbeats.next_heartbeat(), heartbeats.deadline());
        assert_eq!(plan(&heartbeats), (Some(at(100)), None));

        heartbeats.sent_request(at(60));
        assert_eq!(plan(&heartbeats), (Some(at(160)), None));
        heartbeats.sent_heartbeat(at(165));
        heartbeats.sent_request(at(200));
        assert_eq!(plan(&heartbeats), (Some(at(300)), Some(at(365))));
        heartbeats.sent_heartbeat(at(300));
        assert_eq!(heartbeats.deadline(), Some(at(365)));
        heartbeats.acknowledged();
        assert_eq!(heartbeats.deadline(), Some(at(500)));
        heartbeats.acknowledged();
        assert_eq!(plan(&heartbeats), (Some(at(400)), None));
    }

    #[test]
    fn an_interval_of_zero_means_no_heartbeats() {
        let heartbeats = Heartbeats::new(0, Instant::now());
        assert_eq!(
            (heartbeats.next_heartbeat(), heartbeats.answer_timeout()),
            (None, None)
        );
    }
}
