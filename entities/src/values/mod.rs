//! Validated values. Each parses by `FromStr` and by serde, with a message that names the cause;
//! whoever reads the input adds the field's name.

mod engine;
mod names;
mod options;
mod roster;
mod schedule;
mod status;

pub use engine::{EngineEndpoint, EngineVersion, ImageRef};
pub use names::{GameId, IdempotencyKey, RaceName, Reason, UserId};
pub use options::EngineOptions;
pub use roster::{Member, Roster};
pub use schedule::{Schedule, ZoneRules};
pub use status::{RuntimeStatus, StopReason};

/// Why a value was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub(crate) String);

/// A string that `$check` has accepted and put in its canonical form. One read from the database
/// is trusted, so that a stricter check never locks out a stored row.
macro_rules! checked_text {
    ($(#[$doc:meta])* $name:ident, $check:expr) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize, sea_orm::DeriveValueType)]
        #[serde(try_from = "String")]
        pub struct $name(String);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::values::Invalid;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let check: fn(&str) -> Result<String, String> = $check;
                check(text).map(Self).map_err($crate::values::Invalid)
            }
        }

        impl TryFrom<String> for $name {
            type Error = $crate::values::Invalid;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        $crate::values::usable_as_key!($name);

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&self.0)
            }
        }
    };
}

/// An enum whose variants are stored and sent under their snake_case names.
macro_rules! text_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$attr:meta])* $variant:ident,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[derive(serde::Serialize, serde::Deserialize, strum::Display, strum::IntoStaticStr)]
        #[derive(sea_orm::DeriveValueType)]
        #[serde(rename_all = "snake_case")]
        #[strum(serialize_all = "snake_case")]
        #[sea_orm(value_type = "String")]
        pub enum $name {
            $($(#[$attr])* $variant,)+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            pub fn as_str(self) -> &'static str {
                self.into()
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::values::Invalid;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let known = Self::ALL.iter().copied().find(|value| value.as_str() == text);
                known.ok_or_else(|| {
                    let names: Vec<&str> = Self::ALL.iter().map(|value| value.as_str()).collect();
                    $crate::values::Invalid(format!("must be one of {}", names.join(", ")))
                })
            }
        }

        $crate::values::usable_as_key!($name);
    };
}

/// SeaORM asks this trait of every part of a primary key, but uses it only for generated keys.
macro_rules! usable_as_key {
    ($name:ident) => {
        impl sea_orm::TryFromU64 for $name {
            fn try_from_u64(_: u64) -> Result<Self, sea_orm::DbErr> {
                Err(sea_orm::DbErr::ConvertFromU64(stringify!($name)))
            }
        }
    };
}

pub(crate) use {checked_text, text_enum, usable_as_key};
