//! The double's REST API.

use gamemaster_rtmanager_wire::{
    ErrorCode, Guards, ImageRequest, Logs, RestartRequest, Runtime, RuntimePage, Status,
    StopRequest, UnknownName,
};
use serde_json::{Value, json};

use super::RuntimeOp;
use super::game::{Game, refusal};
use super::runtimes::Runtimes;
use crate::http::{Outcome, Reply, Request};
use crate::server::Handler;
use crate::{EVERY_GAME, lock};

const TOKEN_PREFIX: &str = "after.";
const FIELDS_NOT_IN_0_1_0: [&str; 4] = [
    "desired_status",
    "stop_reason",
    "stop_requested_at",
    "replacing",
];

impl Handler for Runtimes {
    async fn handle(&self, request: &Request) -> Outcome {
        let path = request.path();
        let path = path.strip_prefix(&["api", "v1", "internal", "runtimes"]);
        let (id, op) = match (request.method.as_str(), path) {
            ("GET", Some([])) => (EVERY_GAME, RuntimeOp::List),
            ("GET", Some([id])) => (*id, RuntimeOp::Get),
            ("GET", Some([id, "logs"])) if !self.is_0_1_0() => (*id, RuntimeOp::Logs),
            ("POST", Some([id, "start"])) => (*id, RuntimeOp::Start),
            ("POST", Some([id, "stop"])) => (*id, RuntimeOp::Stop),
            ("POST", Some([id, "restart"])) => (*id, RuntimeOp::Restart),
            ("POST", Some([id, "patch"])) => (*id, RuntimeOp::Patch),
            ("DELETE", Some([id, "container"])) => (*id, RuntimeOp::Cleanup),
            _ => return Err(request.no_route()),
        };
        let exclusive = request.method != "GET";
        if exclusive && !lock(&self.busy).insert(id.into()) {
            self.interceptor.record(id, op, request);
            let message = format!("another operation on game {id:?} is in progress");
            return Err(refusal(ErrorCode::Conflict, message));
        }
        let work = async {
            if op == RuntimeOp::List {
                return self.list(request);
            }
            let outcome = self.with(id, |game| self.perform(game, op, request));
            if exclusive {
                self.publish().await;
            }
            outcome
        };
        let outcome = self.interceptor.run(id, op, request, work).await;
        if exclusive {
            lock(&self.busy).remove(id);
        }
        outcome
    }
}

impl Runtimes {
    /// The request is read before the game is looked at, as the real manager does.
    fn perform(&self, game: &mut Game, op: RuntimeOp, request: &Request) -> Outcome {
        match op {
            RuntimeOp::Get | RuntimeOp::List => game.require_known()?,
            RuntimeOp::Logs => {
                let lines = number(request, "tail", Logs::DEFAULT_LINES, Logs::MOST_LINES)?;
                game.require_known()?;
                return Ok(Reply::json(200, &game.logs(lines)));
            }
            RuntimeOp::Start => game.start(image(request)?)?,
            RuntimeOp::Stop => {
                let reason = request.json::<StopRequest>()?.reason;
                game.require_known()?;
                game.stop(reason);
            }
            RuntimeOp::Restart => {
                if !request.body.trim_ascii().is_empty() {
                    request.json::<Option<RestartRequest>>()?;
                }
                game.check(&self.guards(request)?)?;
                game.restart()?;
            }
            RuntimeOp::Patch => {
                let key = request.headers.get("idempotency-key").cloned();
                let key = key.filter(|_| !self.is_0_1_0());
                game.patch(image(request)?, &self.guards(request)?, key)?;
            }
            RuntimeOp::Cleanup => {
                game.require_known()?;
                game.clean_up()?;
            }
        }
        Ok(Reply::json(200, &self.show(&game.record)))
    }

    fn guards(&self, request: &Request) -> Result<Guards, Reply> {
        if self.is_0_1_0() {
            return Ok(Guards::default());
        }
        let container = request.query.get("if_container_id").cloned();
        Ok(Guards::new(name(request, "if_desired_status")?, container))
    }

    fn show(&self, record: &Runtime) -> Value {
        let mut shown = json!(record);
        if let Some(fields) = shown.as_object_mut().filter(|_| self.is_0_1_0()) {
            fields.retain(|name, _| !FIELDS_NOT_IN_0_1_0.contains(&name.as_str()));
        }
        shown
    }

    fn list(&self, request: &Request) -> Outcome {
        let status: Option<Status> = name(request, "status")?;
        let size = number(request, "page_size", 100, 1000)? as usize;
        let after = request.query.get("page_token").map(|token| {
            let after = token.strip_prefix(TOKEN_PREFIX);
            after.ok_or_else(|| Reply::invalid("page_token: it is not one of ours"))
        });
        let after = after.transpose()?;
        let mut records: Vec<_> = lock(&self.games)
            .iter()
            .filter(|(id, game)| game.is_known && after.is_none_or(|after| id.as_str() > after))
            .filter(|(_, game)| status.is_none_or(|status| game.record.status == status))
            .map(|(_, game)| game.record.clone())
            .take(size + 1)
            .collect();
        let next =
            (records.len() > size).then(|| format!("{TOKEN_PREFIX}{}", records[size - 1].game_id));
        records.truncate(size);
        let shown = records.iter().map(|record| self.show(record)).collect();
        let mut page = json!(RuntimePage::new(records, next));
        page["runtimes"] = shown;
        Ok(Reply::json(200, &page))
    }
}

fn name<T: std::str::FromStr<Err = UnknownName>>(
    request: &Request,
    parameter: &str,
) -> Result<Option<T>, Reply> {
    let parsed = request.query.get(parameter).map(|text| text.parse());
    let invalid = |cause| Reply::invalid(format!("{parameter}: {cause}"));
    parsed.transpose().map_err(invalid)
}

fn number(request: &Request, parameter: &str, default: u32, most: u32) -> Result<u32, Reply> {
    let number = Some(request.number(parameter)?.unwrap_or(default));
    let number = number.filter(|number| (1..=most).contains(number));
    number.ok_or_else(|| Reply::invalid(format!("{parameter}: expected from 1 to {most}")))
}

fn image(request: &Request) -> Result<String, Reply> {
    let image = request.json::<ImageRequest>()?.image_ref;
    if image.is_empty() {
        return Err(Reply::invalid("image_ref must not be empty"));
    }
    Ok(image)
}
