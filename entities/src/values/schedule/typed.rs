//! Schedules as people type them.
//!
//! What is stored must mean the same to every release, so the reading of stored text never changes.
//! New input passes through here first: a spelling with one meaning is put into one that release
//! 0.1.0 reads, and what that reading would turn into something else is refused.

use std::time::Duration;

use gamemaster_service::settings::parse_duration;

use super::fields::{self, MONTH_NAMES, WEEKDAY_NAMES};
use super::{Invalid, Schedule, ZoneRules};

/// What word processors and web pages put in place of `-`.
const DASHES: [char; 7] = [
    '\u{2010}', '\u{2011}', '\u{2012}', '\u{2013}', '\u{2014}', '\u{2015}', '\u{2212}',
];

impl Schedule {
    /// Reads a schedule that a caller has just given. `parse` is for one that is already stored.
    pub fn from_input(text: &str) -> Result<Self, Invalid> {
        let schedule: Self = match text.parse() {
            Ok(as_written) => as_written,
            Err(_) => respelled(text).map_err(Invalid)?.parse()?,
        };
        refuse_misreading(schedule.as_str()).map_err(Invalid)?;
        Ok(schedule)
    }
}

fn refuse_misreading(text: &str) -> Result<(), String> {
    let words = text.split_whitespace().filter(|word| !word.contains('='));
    match words.collect::<Vec<_>>()[..] {
        ["@every", interval] if parse_duration(interval)?.subsec_nanos() > 0 => {
            Err("@every takes a whole number of seconds".into())
        }
        [minute, hour, day, month, weekday] => {
            fields::refuse_long_steps([minute, hour, day, month, weekday])
        }
        _ => Ok(()),
    }
}

fn respelled(text: &str) -> Result<String, String> {
    let text = text.replace(DASHES, "-");
    let mut words: Vec<&str> = text.split_whitespace().collect();
    let mut respelled = Vec::new();
    if let Some((key, zone)) = words.first().and_then(|word| word.split_once('=')) {
        let zone = ZoneRules::in_use().spelling(zone).unwrap_or(zone);
        respelled.push(format!("{}={zone}", key.to_ascii_uppercase()));
        words.remove(0);
    }
    match words[..] {
        [every, ref parts @ ..] if every.eq_ignore_ascii_case("@every") && !parts.is_empty() => {
            respelled.extend(["@every".to_owned(), interval(parts)?]);
        }
        [descriptor] => respelled.push(descriptor.to_ascii_lowercase()),
        [minute, hour, day, month, weekday] => {
            respelled.extend([minute, hour, day].map(str::to_owned));
            respelled.push(with_short_names(month, &MONTH_NAMES));
            respelled.push(with_sunday_last(&with_short_names(weekday, &WEEKDAY_NAMES)));
        }
        _ => respelled.extend(words.iter().map(|&word| word.to_owned())),
    }
    Ok(respelled.join(" "))
}

/// Adds up parts such as `1d` and `12h` into one duration in Go's notation, which has no days.
fn interval(parts: &[&str]) -> Result<String, String> {
    let duration = |text: &str| parse_duration(text).map_err(|cause| format!("@every: {cause}"));
    let mut total = Duration::ZERO;
    // Each part is read alone, so that `1 30m` does not become `130m`.
    for part in parts.iter().flat_map(|part| part.split_inclusive('d')) {
        total = total.saturating_add(match part.strip_suffix('d') {
            Some(days) if !days.contains(char::is_alphabetic) => {
                duration(&format!("{days}h"))?.saturating_mul(24)
            }
            _ => duration(part)?,
        });
    }
    let (seconds, nanos) = (total.as_secs(), total.subsec_nanos());
    let counts = [
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60,
        nanos.into(),
    ];
    let units = counts.into_iter().zip(["h", "m", "s", "ns"]);
    let written = units.filter(|&(count, unit)| count > 0 || total.is_zero() && unit == "s");
    Ok(written
        .map(|(count, unit)| format!("{count}{unit}"))
        .collect())
}

/// Cuts each name in a field, such as `Monday` or `Sept`, to its first three letters.
fn with_short_names(field: &str, names: &[&str]) -> String {
    let pieces = field.split_inclusive([',', '-', '/']).map(|piece| {
        let word = piece.trim_end_matches([',', '-', '/']);
        let lowered = word.to_ascii_lowercase();
        match word.len() > 3 && names.iter().any(|name| name.starts_with(&lowered)) {
            true => [&word[..3], &piece[word.len()..]].concat(),
            false => piece.to_owned(),
        }
    });
    pieces.collect()
}

/// Writes a Sunday that ends a range as 7, since as 0 it would come before the range's start.
fn with_sunday_last(field: &str) -> String {
    let is_sunday = |day: &str| day == "0" || day.eq_ignore_ascii_case("sun");
    let parts = field.split(',').map(|part| {
        let (range, step) = part.split_at(part.find('/').unwrap_or(part.len()));
        match range.split_once('-') {
            Some((first, last)) if is_sunday(last) && !is_sunday(first) => {
                format!("{first}-7{step}")
            }
            _ => part.to_owned(),
        }
    });
    parts.collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spelling_with_one_meaning_is_stored_as_every_release_reads_it() {
        for (typed, stored) in [
            ("0 18 * * SAT-SUN", "0 18 * * SAT-7"),
            ("0 18 * * 5-0", "0 18 * * 5-7"),
            ("0 18 * * Monday-Sunday/2,Tues", "0 18 * * Mon-7/2,Tue"),
            ("0 18 * January,Sept sun-sun", "0 18 * Jan,Sep sun-sun"),
            ("0 9\u{2013}17 * * MON\u{2014}FRI", "0 9-17 * * MON-FRI"),
            ("@Daily", "@daily"),
            ("@every 1d", "@every 24h"),
            ("@every 1.5d", "@every 36h"),
            ("@Every 1h 30m", "@every 1h30m"),
            ("@every 2d12h", "@every 60h"),
            (
                "CRON_TZ=europe/berlin @daily",
                "CRON_TZ=Europe/Berlin @daily",
            ),
            ("cron_tz=utc 0 0 * * *", "CRON_TZ=UTC 0 0 * * *"),
            // What could be read before is kept to the letter.
            (" */60  */24 */31 */12 */7", " */60  */24 */31 */12 */7"),
            ("@every 2000ms", "@every 2000ms"),
        ] {
            let schedule = Schedule::from_input(typed).expect(typed);
            assert_eq!(schedule.as_str(), stored);
        }
    }

    #[test]
    fn what_would_be_misread_is_refused_as_input_and_read_as_before_when_stored() {
        for (typed, advice, as_before) in [
            ("*/90 * * * *", "@every 90m", "@hourly"),
            ("TZ=UTC 0 5,*/36 * * *", "@every 36h", "0 0,5 * * *"),
            ("0 0 */45 * *", "@every 45d", "@monthly"),
            ("0 0 1 */18 *", "@every", "@yearly"),
            ("0 0 * * */14", "@every 14d", "@weekly"),
            ("@every 1500ms", "whole number of seconds", "@every 1s"),
        ] {
            let refusal = Schedule::from_input(typed).unwrap_err().to_string();
            assert!(refusal.contains(advice), "{typed}: {refusal}");
            let stored: Schedule = typed.parse().unwrap();
            assert!(
                stored.means_the_same_as(&as_before.parse().unwrap()),
                "{typed}"
            );
        }
    }

    #[test]
    fn what_has_no_one_meaning_stays_refused() {
        for (typed, cause) in [
            ("0 0 18 * * *", "seconds"),
            ("@every 1 30m", "with a unit"),
            ("@every 1h 30", "with a unit"),
            ("@every 1M", "with a unit"),
            ("@every 1s 500ms", "whole number of seconds"),
            ("@every 99999d", "ten years"),
            ("0 0 * * FRI-MON", "backwards"),
            ("0 0 * * Monkey", "day of week"),
            ("*/90 * * * Monday", "@every 90m"),
            ("TZ=mars/olympus @daily", "time zone"),
        ] {
            let refusal = Schedule::from_input(typed).unwrap_err().to_string();
            assert!(refusal.contains(cause), "{typed}: {refusal}");
        }
    }
}
