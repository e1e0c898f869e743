//! Parameters that are not value types of the entities.

use std::str::FromStr;

use chrono::{DateTime, Datelike, Utc};
use gamemaster_entities::values::{GameId, Invalid, Schedule, UserId};
use gamemaster_entities::{PageRequest, Time};
use gamemaster_service::openapi::Query;
use poem_openapi::registry::MetaSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::valid::{Documented, Valid, from_text};

pub(crate) type PageSize = Query<Option<Valid<Whole<1, 1000>>>>;
pub(crate) type PageToken = Query<Option<String>>;

pub(crate) fn page(size: PageSize, token: PageToken) -> PageRequest {
    let size = size.0.map(|size| u64::from(size.0.get()));
    PageRequest {
        size: size.unwrap_or(PageRequest::DEFAULT_SIZE),
        token: token.0,
    }
}

/// An optional filter's value.
pub(crate) fn given<T>(filter: Query<Option<Valid<T>>>) -> Option<T> {
    filter.0.map(|valid| valid.0)
}

pub(crate) type Turn<const FIRST: u32> = Whole<FIRST, { i32::MAX as u32 }>;

/// A whole number within bounds.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(try_from = "i64")]
pub(crate) struct Whole<const MIN: u32, const MAX: u32>(u32);

impl<const MIN: u32, const MAX: u32> Whole<MIN, MAX> {
    pub(crate) fn get(self) -> u32 {
        self.0
    }

    fn expected() -> String {
        format!("expected a whole number from {MIN} to {MAX}")
    }
}

impl<const MIN: u32, const MAX: u32> TryFrom<i64> for Whole<MIN, MAX> {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        let number = u32::try_from(number)
            .ok()
            .filter(|n| (MIN..=MAX).contains(n));
        number.map(Self).ok_or_else(Self::expected)
    }
}

impl<const MIN: u32, const MAX: u32> FromStr for Whole<MIN, MAX> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse::<i64>()
            .map_err(|_| Self::expected())?
            .try_into()
    }
}

impl<const MIN: u32, const MAX: u32> Documented for Whole<MIN, MAX> {
    fn schema() -> MetaSchema {
        MetaSchema {
            minimum: Some(MIN.into()),
            maximum: Some(MAX.into()),
            ..MetaSchema::new_with_format("integer", "int32")
        }
    }
}

/// A time in RFC 3339, with any offset.
#[derive(Deserialize, Serialize)]
pub(crate) struct Moment(pub(crate) Time);

impl FromStr for Moment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // An offset's `+` arrives as a space unless the caller has escaped it.
        DateTime::parse_from_rfc3339(text)
            .or_else(|_| DateTime::parse_from_rfc3339(&text.replace(' ', "+")))
            .ok()
            .map(|time| Self(time.with_timezone(&Utc)))
            // An offset can carry it past the last year that RFC 3339 can write.
            .filter(|moment| moment.0.year() <= 9999)
            .ok_or("expected an RFC 3339 time, such as 2026-01-01T18:00:00Z")
    }
}

impl Documented for Moment {
    fn schema() -> MetaSchema {
        MetaSchema::new_with_format("string", "date-time")
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer)
    }
}

/// The beginning of a game id, which a log line must not take for a game.
#[derive(Deserialize, Serialize)]
pub(crate) struct IdPrefix(pub(crate) GameId);

impl FromStr for IdPrefix {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        text.parse().map(Self)
    }
}

impl Documented for IdPrefix {
    fn schema() -> MetaSchema {
        MetaSchema {
            description: None,
            example: Some("andromeda".into()),
            ..GameId::schema()
        }
    }
}

/// The id of a snapshot, which has the form of a game's.
#[derive(Deserialize, Serialize)]
pub(crate) struct SnapshotId(pub(crate) GameId);

impl Documented for SnapshotId {
    fn schema() -> MetaSchema {
        MetaSchema {
            description: None,
            example: Some("turn-4f2a9c1e7b305".into()),
            ..GameId::schema()
        }
    }
}

/// A name that is only compared with stored ones.
#[derive(Deserialize, Serialize)]
pub(crate) struct Name(pub(crate) String);

impl FromStr for Name {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        text.parse::<UserId>().map(|_| Self(text.to_owned()))
    }
}

impl Documented for Name {
    fn schema() -> MetaSchema {
        MetaSchema {
            description: None,
            example: None,
            ..UserId::schema()
        }
    }
}

/// A schedule as a person may type it. A stored one is read more strictly, and refused more seldom.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct TypedSchedule(pub(crate) Schedule);

impl FromStr for TypedSchedule {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        Schedule::from_input(text).map(Self)
    }
}

impl TryFrom<String> for TypedSchedule {
    type Error = Invalid;

    fn try_from(text: String) -> Result<Self, Invalid> {
        text.parse()
    }
}

impl Documented for TypedSchedule {
    fn schema() -> MetaSchema {
        Schedule::schema()
    }
}

/// The id of a user who is to be given a race. HTTP trims a header's value, so an id with a space
/// at either end could never be sent as `X-User-ID`.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "UserId")]
pub(crate) struct NewPlayer(pub(crate) UserId);

impl TryFrom<UserId> for NewPlayer {
    type Error = &'static str;

    fn try_from(id: UserId) -> Result<Self, Self::Error> {
        if id.as_str().trim_matches(' ') != id.as_str() {
            return Err(
                "must not begin or end with a space, which the header X-User-ID cannot carry",
            );
        }
        Ok(Self(id))
    }
}

impl Documented for NewPlayer {
    fn schema() -> MetaSchema {
        MetaSchema {
            description: Some("The platform's id of the user. It has no space at either end."),
            ..UserId::schema()
        }
    }
}
