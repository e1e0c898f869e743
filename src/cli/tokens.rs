//! `gamemaster tokens`: making tokens, which needs no running service.

use std::io::{self, IsTerminal};

use anyhow::{Result, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Subcommand};
use gamemaster_service::access::{Role, Token, line_for};

use super::output::{note, print};

#[derive(Args)]
pub(crate) struct Tokens {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Print a new token, and below it its line for the tokens file
    New {
        /// Who holds it, as logs and the audit log will say
        name: String,
        /// What it may do
        #[arg(value_parser = roles())]
        role: Role,
    },
}

fn roles() -> impl TypedValueParser<Value = Role> {
    let names = Role::ALL.iter().map(|role| role.as_str());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Role>())
}

impl Tokens {
    pub(super) fn run(self) -> Result<()> {
        let Command::New { name, role } = self.command;
        let token = Token::generate();
        let line = line_for(&name, role, &token).map_err(|cause| anyhow!(cause))?;
        print(&format!("{}\n{line}", token.expose()))?;
        if io::stdout().is_terminal() {
            note(
                "Give the first line to its holder: it is stored nowhere. Add the second to the tokens file.",
            );
        }
        Ok(())
    }
}
