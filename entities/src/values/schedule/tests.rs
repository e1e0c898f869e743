use chrono::{Datelike, TimeDelta, Timelike};
use proptest::{prelude::*, sample::select, test_runner::RngSeed};

use super::*;

fn ticks(schedule: &str, after: &str, count: usize) -> Vec<String> {
    let schedule: Schedule = schedule.parse().unwrap();
    let ticks = schedule.ticks_after(after.parse().unwrap()).take(count);
    ticks
        .map(|tick| tick.format("%FT%TZ").to_string())
        .collect()
}

/// The expected ticks come from robfig/cron 3.0.1, and for weekday 7 from croniter and cronsim.
#[test]
fn agrees_with_the_reference_cases() {
    for line in include_str!("cases.tsv").lines().skip(1) {
        let columns: Vec<&str> = line.split('\t').collect();
        let refusal = || columns[0].parse::<Schedule>().expect_err(line).to_string();
        match columns[2] {
            "NEVER" => assert!(refusal().contains("never fires"), "{line}"),
            "INVALID" => assert!(!refusal().contains("never fires"), "{line}"),
            _ => assert_eq!(ticks(columns[0], columns[1], 3), columns[2..], "{line}"),
        }
    }
}

#[test]
fn a_skipped_time_fires_at_the_end_of_the_gap() {
    assert_eq!(
        ticks(
            "CRON_TZ=Europe/Berlin 30 2 * * *",
            "2027-03-27T00:00:00Z",
            3
        ),
        [
            "2027-03-27T01:30:00Z",
            "2027-03-28T01:00:00Z",
            "2027-03-29T00:30:00Z"
        ]
    );
}

#[test]
fn a_repeated_time_fires_the_first_time_only() {
    let schedule = "CRON_TZ=Europe/Berlin 30 2 * * *";
    assert_eq!(
        ticks(schedule, "2026-10-24T12:00:00Z", 2),
        ["2026-10-25T00:30:00Z", "2026-10-26T01:30:00Z"]
    );
    assert_eq!(
        ticks(schedule, "2026-10-25T01:10:00Z", 1),
        ["2026-10-26T01:30:00Z"]
    );
}

#[test]
fn a_round_the_clock_schedule_plays_through_the_repeated_hour() {
    assert_eq!(
        ticks(
            "CRON_TZ=Europe/Berlin */30 * * * *",
            "2026-10-25T00:00:00Z",
            4
        ),
        ["00:30", "01:00", "01:30", "02:00"].map(|time| format!("2026-10-25T{time}:00Z"))
    );
}

#[test]
fn a_zone_that_has_given_up_its_winter_time_keeps_its_summer_time() {
    let schedule = "CRON_TZ=America/Vancouver 0 18 * * *";
    assert_eq!(
        ticks(schedule, "2026-12-28T12:00:00Z", 1),
        ["2026-12-29T01:00:00Z"]
    );
}

#[test]
fn schedules_are_compared_by_what_they_mean() {
    for (one, other, is_same) in [
        ("@every 1h", " @every 60m", true),
        ("@daily", "0 0 * * *", true),
        ("0 18 * * 0", "0 18 * * SUN", true),
        ("0 18 * * 0", "0 18 * * 7", true),
        ("CRON_TZ=UTC @daily", "@daily", true),
        ("TZ=Asia/Tokyo @daily", "CRON_TZ=Asia/Tokyo @daily", true),
        ("TZ=Asia/Tokyo @daily", "@daily", false),
        ("@every 24h", "@daily", false),
        ("0 18 * * *", "0 19 * * *", false),
    ] {
        let [a, b] = [one, other].map(|text| text.parse::<Schedule>().unwrap());
        assert_eq!(a.means_the_same_as(&b), is_same, "{one} and {other}");
    }
}

#[test]
fn a_refusal_names_its_cause() {
    for (schedule, cause) in [
        ("0 24 * * *", "hour \"24\""),
        ("*/0 * * * *", "step"),
        ("@every 500ms", "at least 1s"),
        ("CRON_TZ=Mars/Olympus @daily", "time zone"),
        ("", "five fields"),
    ] {
        let message = schedule.parse::<Schedule>().unwrap_err().to_string();
        assert!(message.contains(cause), "{schedule}: {message}");
    }
}

fn instant() -> impl Strategy<Value = Time> {
    (1_767_225_600_i64..2_082_758_400).prop_map(|secs| DateTime::from_timestamp(secs, 0).unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), cases: 64, ..Default::default() })]

    #[test]
    fn the_next_tick_is_the_first_minute_that_matches(
        step in 1_u32..70, hour in 0_u32..24, day in 1_u32..=31, weekday in 0_u32..=7, after in instant(),
    ) {
        let schedule: Schedule = format!("*/{step} {hour} {day} * {weekday}").parse().unwrap();
        let start = after.with_second(0).unwrap();
        let expected = (1..).map(|minutes| start + TimeDelta::minutes(minutes)).find(|time| {
            let on_the_day = time.day() == day || time.weekday().num_days_from_sunday() == weekday % 7;
            time.minute() % step == 0 && time.hour() == hour && on_the_day
        });
        prop_assert_eq!(schedule.next_after(after), expected);
    }

    #[test]
    fn a_daily_game_gets_one_turn_each_local_day(
        zone in select(&["Europe/Berlin", "America/Havana", "America/New_York", "Australia/Lord_Howe"][..]),
        minute in 0..60, hour in 0..4, after in instant(),
    ) {
        let schedule: Schedule = format!("CRON_TZ={zone} {minute} {hour} * * *").parse().unwrap();
        let zone = ZoneRules::in_use().zone(zone).unwrap();
        let days: Vec<_> =
            schedule.ticks_after(after).take(370).map(|tick| zone.wall_clock(tick).unwrap().date()).collect();
        prop_assert_eq!(days.len(), 370);
        prop_assert!(days.windows(2).all(|pair| pair[0].succ_opt() == Some(pair[1])));
    }

    #[test]
    fn any_text_is_refused_or_fires(text in "([0-9*?/,-]{1,3} ){4}[0-9a-z*]{1,3}|\\PC{0,20}", after in instant()) {
        if let Ok(schedule) = text.parse::<Schedule>() {
            prop_assert!(schedule.next_after(after).unwrap() > after);
        }
    }
}
