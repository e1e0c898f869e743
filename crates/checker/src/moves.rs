//! The author's file of valid moves.

use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use gamemaster_clients::engine::Batch;
use gamemaster_service::text;
use serde::Deserialize;
use serde_json::value::{RawValue, to_raw_value};

const FORM: &str = r#"expected {"commands": [...], "orders": [...]}, with at least one move"#;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Moves {
    commands: Vec<Box<RawValue>>,
    orders: Vec<Box<RawValue>>,
}

impl Moves {
    pub(crate) fn read(path: &Path) -> anyhow::Result<Self> {
        let read = || {
            let bytes = std::fs::read(path)?;
            let json =
                text::decode(&bytes).map_err(|what| anyhow!("it is {what}; save it as UTF-8"))?;
            // serde would take an array for the two fields in their order.
            ensure!(json.trim_start().starts_with('{'), FORM);
            let moves: Self = serde_json::from_str(&json).context(FORM)?;
            ensure!(moves.commands.len() + moves.orders.len() > 0, FORM);
            Ok(moves)
        };
        read().with_context(|| format!("cannot use {}", path.display()))
    }

    /// The batch as the author wrote it, and how many moves it has.
    pub(crate) fn of(&self, batch: Batch) -> Option<(Box<RawValue>, usize)> {
        let moves = match batch {
            Batch::Commands => &self.commands,
            Batch::Orders => &self.orders,
        };
        let json = to_raw_value(moves).ok().filter(|_| !moves.is_empty())?;
        Some((json, moves.len()))
    }
}
