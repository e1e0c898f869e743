//! The demo's only way to the terminal.
//!
//! Anyone who reaches the API can choose user ids and provoke error messages, so every line is
//! stripped of the characters that would steer the terminal instead of showing in it.

use std::io::Write;

use gamemaster_service::terminal::printable;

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
