//! The names that callers give to games, people and requests.

use super::checked_text;

checked_text! {
    /// The Lobby's id of a game. It is safe in a URL path, a Redis key and a file name.
    GameId, |text| {
        let allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-');
        if let Some(bad) = text.chars().find(|&c| !allowed(c)) {
            return Err(format!("may hold only A-Z a-z 0-9 . _ -, not {bad:?}"));
        }
        if text.starts_with(['.', '_', '-']) {
            return Err("must start with a letter or digit".into());
        }
        plain_text(text, 128)
    }
}

checked_text! {
    /// The platform's id of a user.
    UserId, |text| plain_text(text, 128)
}

checked_text! {
    /// The name under which the engine knows a player.
    RaceName, |text| plain_text(text, 128)
}

checked_text! {
    /// A caller's name for a request that it may send more than once.
    IdempotencyKey, |text| plain_text(text, 255)
}

checked_text! {
    /// Why an operator has done something, in their own words.
    Reason, |text| match text.trim() {
        "" => Err("must not be blank".into()),
        _ => plain_text(text, 500),
    }
}

fn plain_text(text: &str, most: usize) -> Result<String, String> {
    let length = text.chars().count();
    if !(1..=most).contains(&length) {
        return Err(format!("must be 1 to {most} characters long, not {length}"));
    }
    match text.chars().find(|c| c.is_control()) {
        Some(bad) => Err(format!("must not hold the control character {bad:?}")),
        None => Ok(text.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_game_id_cannot_leave_its_path_segment() {
        assert!("Game-1.a_b".parse::<GameId>().is_ok());
        for bad in ["", "..", "-a", "a/b", "a b", "é", "a\0", &"a".repeat(129)] {
            assert!(bad.parse::<GameId>().is_err(), "{bad:?}");
        }
    }

    #[test]
    fn a_name_is_measured_in_characters() {
        assert!("é".repeat(128).parse::<RaceName>().is_ok());
        assert!("é".repeat(129).parse::<RaceName>().is_err());
        assert!("a\u{85}".parse::<UserId>().is_err());
    }
}
