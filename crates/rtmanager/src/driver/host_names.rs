//! The names by which engines are reached on a Docker network.

use gamemaster_entities::values::GameId;
use sha2::{Digest, Sha256};

use super::PORT;

const LONGEST_DNS_LABEL: usize = 63;

pub(super) fn plain_name(game: &GameId) -> String {
    format!("galaxy-game-{game}")
}

/// DNS ignores case, splits at dots and limits the length, so not every name can be a host's.
pub(super) fn alias(game: &GameId) -> Option<String> {
    let name = plain_name(game);
    let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-';
    let fit = name.len() <= LONGEST_DNS_LABEL && name.chars().all(plain) && !name.ends_with('-');
    let digest = || hex::encode(&Sha256::digest(game.as_str())[..16]);
    (!fit).then(|| format!("galaxy-engine-{}", digest()))
}

pub(super) fn endpoint(game: &GameId) -> String {
    let host = alias(game).unwrap_or_else(|| plain_name(game));
    format!("http://{host}:{PORT}")
}
