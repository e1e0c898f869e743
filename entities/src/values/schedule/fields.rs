//! Reads the five fields as standard cron does.
//!
//! The `cron` crate numbers Sunday 1 and wants both day fields to match, so it is only ever given
//! explicit lists, with the weekdays shifted.

use std::collections::BTreeSet;

pub(super) const MONTH_NAMES: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
pub(super) const WEEKDAY_NAMES: [&str; 7] = [
    "sunday",
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
];

struct Field {
    name: &'static str,
    min: u32,
    max: u32,
    /// Names for `min`, `min + 1` and so on. Stored schedules have their first three letters.
    words: &'static [&'static str],
}

const MINUTE: Field = Field {
    name: "minute",
    min: 0,
    max: 59,
    words: &[],
};
const HOUR: Field = Field {
    name: "hour",
    min: 0,
    max: 23,
    words: &[],
};
const DAY: Field = Field {
    name: "day of month",
    min: 1,
    max: 31,
    words: &[],
};
const MONTH: Field = Field {
    name: "month",
    min: 1,
    max: 12,
    words: &MONTH_NAMES,
};
/// 7 is Sunday where it is written, but an open range ends on Saturday.
const WEEKDAY: Field = Field {
    name: "day of week",
    min: 0,
    max: 7,
    words: &WEEKDAY_NAMES,
};

#[derive(Default)]
struct Values {
    set: BTreeSet<u32>,
    /// Written as a star, which for a day field means that the other one decides.
    star: bool,
}

impl Values {
    fn list(&self, number: impl Fn(u32) -> u32) -> String {
        let numbers = self.set.iter().map(|&value| number(value).to_string());
        numbers.collect::<Vec<String>>().join(",")
    }
}

/// The patterns whose union is the schedule, and whether it names every hour of the day.
pub(super) fn patterns(five: [&str; 5]) -> Result<(Vec<cron::Schedule>, bool), String> {
    let minutes = MINUTE.read(five[0])?;
    let hours = HOUR.read(five[1])?;
    let days = DAY.read(five[2])?;
    let months = MONTH.read(five[3])?;
    let weekdays = WEEKDAY.read(five[4])?;

    let time = format!("0 {} {}", minutes.list(|m| m), hours.list(|h| h));
    let (day, month) = (days.list(|d| d), months.list(|m| m));
    let weekday = weekdays.list(|d| d % 7 + 1);
    let dates = if days.star || weekdays.star {
        vec![format!("{day} {month} {weekday}")]
    } else {
        vec![format!("{day} {month} *"), format!("* {month} {weekday}")]
    };
    let patterns = dates
        .iter()
        .map(|date| format!("{time} {date}").parse::<cron::Schedule>());
    let patterns = patterns
        .collect::<Result<_, _>>()
        .map_err(|cause| cause.to_string())?;
    Ok((patterns, hours.set.len() == 24))
}

/// A step counts within its field and begins again with each hour, day, month or year. So one that
/// is longer than the field does not give the interval that it seems to.
pub(super) fn refuse_long_steps(five: [&str; 5]) -> Result<(), String> {
    let fields = [
        (MINUTE, "m"),
        (HOUR, "h"),
        (DAY, "d"),
        (MONTH, ""),
        (WEEKDAY, "d"),
    ];
    for ((field, unit), text) in fields.into_iter().zip(five) {
        let steps = text.split(',').filter_map(|part| part.split_once('/'));
        let mut steps = steps.filter_map(|(_, step)| step.parse::<u64>().ok());
        let (name, span) = (field.name, field.span());
        if let Some(step) = steps.find(|&step| step > span.into()) {
            let example = match unit {
                "" => " with a number of days".to_owned(),
                _ => format!(" {step}{unit}"),
            };
            return Err(format!(
                "{name} {text:?}: a step cannot be longer than the field's {span} values; for that interval use @every{example}"
            ));
        }
    }
    Ok(())
}

impl Field {
    /// How many different values it has.
    fn span(&self) -> u32 {
        match self.words.len() {
            0 => self.max - self.min + 1,
            count => count as u32,
        }
    }

    fn read(&self, text: &str) -> Result<Values, String> {
        let mut values = Values::default();
        for part in text.split(',') {
            self.add(part, &mut values)
                .map_err(|cause| format!("{} {text:?}: {cause}", self.name))?;
        }
        Ok(values)
    }

    fn add(&self, part: &str, values: &mut Values) -> Result<(), String> {
        let (range, step) = match part.split_once('/') {
            None => (part, None),
            Some((range, step)) => match step.parse::<usize>() {
                Ok(step @ 1..) => (range, Some(step)),
                _ => return Err(format!("the step {step:?} is not a positive whole number")),
            },
        };
        let open_end = self.min + self.span() - 1;
        let (first, last) = match range.split_once('-') {
            None if range == "*" || range == "?" => {
                values.star |= step.unwrap_or(1) == 1;
                (self.min, open_end)
            }
            None => {
                let first = self.number(range)?;
                (first, step.map_or(first, |_| open_end.max(first)))
            }
            Some((first, last)) => (self.number(first)?, self.number(last)?),
        };
        if first > last {
            return Err(format!("the range {range} runs backwards"));
        }
        values.set.extend((first..=last).step_by(step.unwrap_or(1)));
        Ok(())
    }

    fn number(&self, text: &str) -> Result<u32, String> {
        let named = (self.min..)
            .zip(self.words)
            .find(|(_, word)| word[..3].eq_ignore_ascii_case(text));
        let number = named
            .map(|(number, _)| number)
            .or_else(|| text.parse().ok());
        number
            .filter(|number| (self.min..=self.max).contains(number))
            .ok_or_else(|| format!("{text:?} is not a value from {} to {}", self.min, self.max))
    }
}
