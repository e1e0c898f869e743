//! How much of an engine's output is read, for each of its uses.

use gamemaster_rtmanager_wire::last_lines;

/// The end of an output. It has two limits, since one line can be as long as the whole log.
#[derive(Clone, Copy)]
pub(crate) struct Tail {
    pub(crate) lines: u32,
    pub(crate) bytes: usize,
}

impl Tail {
    /// This much is stored when an engine dies.
    pub(crate) const STORED: Self = Self {
        lines: 200,
        bytes: 16 << 10,
    };
    /// This much goes into a health event or an error message, of which many are kept.
    pub(crate) const QUOTED: Self = Self {
        lines: 20,
        bytes: 2 << 10,
    };

    pub(crate) fn requested(lines: u32) -> Self {
        Self {
            lines,
            bytes: 1 << 20,
        }
    }

    /// Adds to an output that is being read, and drops what is surely too far from its end.
    pub(crate) fn append(self, output: &mut Vec<u8>, chunk: &[u8]) {
        output.extend_from_slice(chunk);
        if output.len() > 2 * self.bytes {
            output.drain(..output.len() - self.bytes);
        }
    }

    /// Cuts `output`, and replaces what JSON or PostgreSQL cannot carry.
    pub(crate) fn of(self, output: impl AsRef<[u8]>) -> String {
        let text = String::from_utf8_lossy(output.as_ref()).replace('\0', "\u{fffd}");
        let text = last_lines(&text, self.lines);
        text[text.ceil_char_boundary(text.len().saturating_sub(self.bytes))..].to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_end_is_kept_within_both_limits_as_storable_text() {
        let tail = Tail { lines: 2, bytes: 8 };
        for (output, kept) in [
            (&b"a\nb\nc\n"[..], "b\nc\n"),
            (b"a\nb\nc", "b\nc"),
            (b"", ""),
            (b"\0\xff", "\u{fffd}\u{fffd}"),
            ("€€€€".as_bytes(), "€€"),
        ] {
            assert_eq!(tail.of(output), kept);
        }
    }
}
