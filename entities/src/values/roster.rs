//! Who plays a game.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{Invalid, RaceName, UserId};

const MAX_MEMBERS: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "an object with user_id and race_name"
)]
pub struct Member {
    pub user_id: UserId,
    pub race_name: RaceName,
}

/// One to a thousand members, no two of whom share a user id or a race name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Member>")]
pub struct Roster(Vec<Member>);

impl Roster {
    pub fn members(&self) -> &[Member] {
        &self.0
    }
}

impl TryFrom<Vec<Member>> for Roster {
    type Error = Invalid;

    fn try_from(members: Vec<Member>) -> Result<Self, Invalid> {
        let count = members.len();
        if !(1..=MAX_MEMBERS).contains(&count) {
            return Err(Invalid(format!(
                "must list 1 to {MAX_MEMBERS} members, not {count}"
            )));
        }
        let mut seen = HashSet::new();
        for Member { user_id, race_name } in &members {
            for name in [
                ("user_id", user_id.as_str()),
                ("race_name", race_name.as_str()),
            ] {
                if !seen.insert(name) {
                    let (field, value) = name;
                    return Err(Invalid(format!("{field} {value:?} is listed twice")));
                }
            }
        }
        Ok(Self(members))
    }
}
