//! Two seconds in which the engine is asked for next to nothing.

use tokio::time::timeout;

use super::*;
use crate::connections::{IDLE_TIME, IdleConnection};

const REQUEST: &str = "GET /healthz, and then nothing more on that connection";

impl Game {
    pub(super) async fn idle(&mut self) -> Step {
        let mut connection = None;
        if self.endpoint.as_str().to_lowercase().starts_with("https:") {
            for rule in [Rule::IdleConnections, Rule::SeveralConnections] {
                self.findings
                    .leave_out(rule, "it is checked only over plain HTTP");
            }
        } else {
            match timeout(self.timeout, IdleConnection::open(&self.endpoint)).await {
                Ok(Ok(opened)) => connection = Some(opened),
                Ok(Err(error)) => {
                    return Err(self.fail(
                        Rule::IdleConnections,
                        REQUEST,
                        error.to_string(),
                        "an answer",
                    ));
                }
                Err(_) => {
                    return Err(self.fail(
                        Rule::IdleConnections,
                        REQUEST,
                        "no answer in time",
                        "an answer",
                    ));
                }
            }
            let other = timeout(IDLE_TIME, self.engine.health(&self.endpoint)).await;
            match other {
                Ok(Ok(()) | Err(CallError::Status { .. })) => {
                    self.findings.note(Rule::SeveralConnections, None)
                }
                _ => {
                    _ = self.fail(
                        Rule::SeveralConnections,
                        "GET /healthz, while another connection is idle",
                        "none within two seconds",
                        "an answer at once. Serve each connection on a thread or task of its own",
                    )
                }
            }
        }
        let save = self.process.as_ref().map(EngineProcess::list_save);
        match &mut connection {
            Some(connection) => match connection.wait().await {
                None => self.findings.note(Rule::IdleConnections, None),
                Some(after) => {
                    let answer = format!("the engine hung up after {:.1} s", after.as_secs_f64());
                    self.fail(
                        Rule::IdleConnections,
                        REQUEST,
                        answer,
                        "the connection to stay open, or `Connection: close` in the answer",
                    );
                }
            },
            None => tokio::time::sleep(IDLE_TIME).await,
        }
        if let Some((before, after)) = save.zip(self.process.as_ref().map(EngineProcess::list_save))
        {
            match before
                .keys()
                .chain(after.keys())
                .find(|file| before.get(*file) != after.get(*file))
            {
                None => self.findings.note(Rule::FolderRests, None),
                Some(file) => {
                    let answer = format!(
                        "{} has changed",
                        file.file_name().unwrap_or_default().display()
                    );
                    self.fail(
                        Rule::FolderRests,
                        "none, for two seconds",
                        answer,
                        "no change. Write logs to standard output",
                    );
                }
            }
        }
        Ok(())
    }
}
