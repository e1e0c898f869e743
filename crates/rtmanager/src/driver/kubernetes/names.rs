//! The names, labels and annotations of a game's objects.

use std::fmt;

use gamemaster_entities::values::GameId;
use kube::ResourceExt;
use sha2::{Digest, Sha256};

pub(super) const OWNER: (&str, &str) = ("com.galaxy.owner", "rtmanager");
/// A label that holds the game's [`name`], since not every id can be a label's value.
pub(super) const GAME: &str = "com.galaxy.game";
/// A label that is `engine`, or `helper` for a short-lived pod.
pub(super) const ROLE: &str = "com.galaxy.role";
pub(super) const GAME_ID: &str = "com.galaxy.game_id";
/// An annotation that is new for each start.
pub(super) const LAUNCH: &str = "com.galaxy.launch";
/// An annotation of a StatefulSet that is scaled down. It says how its engine ended.
pub(super) const EXIT: &str = "com.galaxy.exit";
pub(super) const FINALIZER: &str = "galaxy.com/engine-ended";

/// The name of a game's StatefulSet, Service and claim. The hash tells apart ids that read the
/// same in lower case. A StatefulSet's name may have 52 characters.
pub(super) fn name(game: &GameId) -> String {
    let kept = game.as_str().chars().take(20);
    let plain = |c: char| {
        if c.is_ascii_alphanumeric() {
            c.to_ascii_lowercase()
        } else {
            '-'
        }
    };
    let readable: String = kept.map(plain).collect();
    let digest = hex::encode(&Sha256::digest(game.as_str())[..12]);
    format!("game-{readable}-{digest}")
}

pub(super) fn engine_pod(name: &str) -> String {
    format!("{name}-0")
}

pub(super) fn game_of(object: &impl ResourceExt) -> Option<GameId> {
    object.annotations().get(GAME_ID)?.parse().ok()
}

/// One start of a game's engine, with whatever Kubernetes has started in its place.
#[derive(Clone, PartialEq)]
pub(super) struct ContainerId {
    pub(super) name: String,
    pub(super) launch: String,
}

impl ContainerId {
    pub(super) fn new(game: &GameId) -> Self {
        let launch = format!("{:016x}", rand::random::<u64>());
        Self {
            name: name(game),
            launch,
        }
    }

    /// Gives `None` for the id of another driver.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (name, launch) = text.split_once('/')?;
        Some(Self {
            name: name.into(),
            launch: launch.into(),
        })
    }

    pub(super) fn of(object: &impl ResourceExt) -> Option<Self> {
        Some(Self {
            name: object.labels().get(GAME)?.clone(),
            launch: object.annotations().get(LAUNCH)?.clone(),
        })
    }
}

impl fmt::Display for ContainerId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name, self.launch)
    }
}

#[cfg(test)]
mod tests {
    /// Claims are found by these names, so a change would lose every save.
    #[test]
    fn the_name_of_a_game_never_changes() {
        let name = super::name(&"Orion_7.b".parse().unwrap());
        assert_eq!(name, "game-orion-7-b-890bfc6046ca253a6c05529c");
    }
}
