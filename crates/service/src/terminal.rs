//! Keeps other people's text from steering the terminal that shows it.

/// Control characters, line separators, and those that reorder the text around them.
pub fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with a mark where such a character was.
pub fn printable(text: &str) -> String {
    let flat = text.replace(['\t', '\n', '\r'], " ");
    flat.replace(steers_terminal, "\u{fffd}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn escape_sequences_and_line_breaks_become_plain_text() {
        assert_eq!(
            super::printable("Zoë\x1b[2J\n\u{9b}\u{202e}!"),
            "Zoë�[2J ��!"
        );
    }
}
