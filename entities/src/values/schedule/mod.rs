//! When a game's turns fall due.

mod fields;
#[cfg(test)]
mod tests;
mod typed;
mod zones;

use std::{
    str::FromStr,
    sync::{Arc, LazyLock},
    time::Duration,
};

use chrono::{DateTime, Datelike, SubsecRound, TimeDelta};
use gamemaster_service::settings::parse_duration;
use serde::{Deserialize, Serialize, Serializer};
use zones::Zone;
pub use zones::ZoneRules;

use super::Invalid;
use crate::Time;

const MAX_LENGTH: usize = 1024;
const MAX_INTERVAL: Duration = Duration::from_secs(10 * 366 * 24 * 3600);

/// Thousands of games share a few schedules, and each turn needs its game's.
static PARSED: LazyLock<moka::sync::Cache<String, Schedule>> =
    LazyLock::new(|| moka::sync::Cache::new(4096));

/// A schedule that fires: five-field cron, a descriptor such as `@daily`, or `@every 90s`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Schedule(Arc<Parsed>);

#[derive(Debug)]
struct Parsed {
    text: String,
    rule: Rule,
}

#[derive(Debug)]
enum Rule {
    Every(TimeDelta),
    Calendar {
        zone: Zone,
        /// The schedule fires when any of these does.
        patterns: Vec<cron::Schedule>,
        every_hour: bool,
    },
}

impl Schedule {
    /// The text to store: what the caller wrote, unless [`Self::from_input`] had to respell it.
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// The time between two ticks, if this is an `@every` schedule. Such a schedule has no ticks of
    /// its own: it counts from whichever moment it is given.
    pub fn interval(&self) -> Option<TimeDelta> {
        match self.0.rule {
            Rule::Every(interval) => Some(interval),
            Rule::Calendar { .. } => None,
        }
    }

    /// Whether the two differ at most in their spelling, as `@every 1h` and `@every 60m` do.
    pub fn means_the_same_as(&self, other: &Self) -> bool {
        match (&self.0.rule, &other.0.rule) {
            (Rule::Every(ours), Rule::Every(theirs)) => ours == theirs,
            (
                Rule::Calendar { zone, patterns, .. },
                Rule::Calendar {
                    zone: their_zone,
                    patterns: theirs,
                    ..
                },
            ) => {
                let mut pairs = patterns.iter().zip(theirs);
                zone == their_zone
                    && patterns.len() == theirs.len()
                    && pairs.all(|(a, b)| a.timeunitspec_eq(b))
            }
            _ => false,
        }
    }

    /// The first tick strictly after `after`. Calendar schedules end with the year 2100.
    fn next_after(&self, after: Time) -> Option<Time> {
        let after = after.trunc_subsecs(0);
        let next = match &self.0.rule {
            Rule::Every(interval) => after.checked_add_signed(*interval),
            Rule::Calendar {
                zone,
                patterns,
                every_hour,
            } => patterns
                .iter()
                .filter_map(|pattern| next_in_zone(pattern, zone, *every_hour, after))
                .min(),
        };
        next.filter(|tick| tick.year() <= 9999)
    }

    /// The ticks after `after`, in order.
    pub fn ticks_after(&self, after: Time) -> impl Iterator<Item = Time> {
        std::iter::successors(self.next_after(after), |&tick| self.next_after(tick))
    }
}

/// Matches on the wall clock and then maps to instants, because the `cron` crate would drop a
/// skipped time and fire a repeated one twice. A skipped time fires at the end of the gap, and a
/// repeated one the first time, unless the pattern runs round the clock and so has no hour off.
fn next_in_zone(
    pattern: &cron::Schedule,
    zone: &Zone,
    every_hour: bool,
    after: Time,
) -> Option<Time> {
    let wall = zone.wall_clock(after)?;
    let repeated = zone.moments(wall).map(|(first, last)| last - first)?;
    // The `cron` crate knows no year before 1970.
    let from = (wall.and_utc() - repeated).max(DateTime::UNIX_EPOCH);
    let mut second_pass = None;
    for wall in pattern.after(&from).map(|tick| tick.naive_utc()) {
        let (first, last) = zone.moments(wall)?;
        if first > after {
            return Some(second_pass.map_or(first, |tick| first.min(tick)));
        }
        second_pass = second_pass.or((every_hour && last > after).then_some(last));
    }
    None
}

fn parse(text: &str) -> Result<Rule, String> {
    if text.len() > MAX_LENGTH {
        return Err(format!("must be at most {MAX_LENGTH} characters long"));
    }
    let mut words: Vec<&str> = text.split_whitespace().collect();
    let mut zone = Zone::UTC;
    let first = words.first().and_then(|word| word.split_once('='));
    if let Some(("CRON_TZ" | "TZ", name)) = first {
        zone = ZoneRules::in_use()
            .zone(name)
            .ok_or_else(|| format!("{name:?} is not a known time zone"))?;
        words.remove(0);
    }
    let five = match words[..] {
        ["@every", interval] => return every(interval),
        ["@every", ..] => return Err("@every takes one duration, as in @every 90s".into()),
        ["@yearly" | "@annually"] => ["0", "0", "1", "1", "*"],
        ["@monthly"] => ["0", "0", "1", "*", "*"],
        ["@weekly"] => ["0", "0", "*", "*", "0"],
        ["@daily" | "@midnight"] => ["0", "0", "*", "*", "*"],
        ["@hourly"] => ["0", "*", "*", "*", "*"],
        [word] if word.starts_with('@') => {
            return Err(format!("{word:?} is not a known descriptor"));
        }
        [minute, hour, day, month, weekday] => [minute, hour, day, month, weekday],
        _ => {
            let count = words.len();
            let advice = match count {
                6 | 7 => "; there is no field for seconds or for the year",
                _ => "",
            };
            return Err(format!(
                "must have five fields (minute, hour, day of month, month, day of week), not {count}{advice}"
            ));
        }
    };
    let (patterns, every_hour) = fields::patterns(five)?;
    if patterns
        .iter()
        .all(|pattern| pattern.after(&DateTime::UNIX_EPOCH).next().is_none())
    {
        return Err("never fires: no month that it names has such a day".into());
    }
    Ok(Rule::Calendar {
        zone,
        patterns,
        every_hour,
    })
}

fn every(interval: &str) -> Result<Rule, String> {
    let interval = parse_duration(interval).map_err(|cause| format!("@every: {cause}"))?;
    if !(Duration::from_secs(1)..=MAX_INTERVAL).contains(&interval) {
        return Err("@every needs at least 1s and at most ten years".into());
    }
    Ok(Rule::Every(TimeDelta::seconds(
        interval.as_secs().cast_signed(),
    )))
}

impl FromStr for Schedule {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        if let Some(known) = PARSED.get(text) {
            return Ok(known);
        }
        let rule = parse(text).map_err(Invalid)?;
        let schedule = Self(Arc::new(Parsed {
            text: text.to_owned(),
            rule,
        }));
        PARSED.insert(text.to_owned(), schedule.clone());
        Ok(schedule)
    }
}

impl TryFrom<String> for Schedule {
    type Error = Invalid;

    fn try_from(text: String) -> Result<Self, Invalid> {
        text.parse()
    }
}

impl Serialize for Schedule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}
