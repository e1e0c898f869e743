//! The demo's only way to the terminal.
//!
//! Anyone who reaches the API can choose user ids and provoke error messages, so every line is
//! stripped of the characters that would steer the terminal instead of showing in it.

use std::io::Write;

pub(super) fn say(line: impl AsRef<str>) {
    // A closed terminal is no reason to abandon the games.
    let _ = writeln!(std::io::stdout(), "{}", printable(line.as_ref()));
}

/// A line of the running commentary.
pub(super) fn report(game_id: &str, text: impl AsRef<str>) {
    say(format!(
        "{}  {game_id:<8} {}",
        chrono::Utc::now().format("%H:%M:%S"),
        text.as_ref()
    ));
}

pub(super) fn printable(text: &str) -> String {
    let reorders_text = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || reorders_text(c), "\u{fffd}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn escape_sequences_and_line_breaks_become_plain_text() {
        assert_eq!(
            super::printable("Zoë\x1b[2J\n\u{9b}\u{202e}!"),
            "Zoë�[2J���!"
        );
    }
}
