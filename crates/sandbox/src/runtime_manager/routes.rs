//! The double's REST API.

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;

use gamemaster_rtmanager_wire::{
    ErrorCode, ImageRequest, RestartRequest, RuntimePage, Status, StopRequest,
};

use super::RuntimeOp;
use super::game::{Game, refusal};
use crate::http::{Outcome, Reply, Request};
use crate::server::Handler;
use crate::{EVERY_GAME, Interceptor, lock};

const TOKEN_PREFIX: &str = "after.";

#[derive(Default)]
pub(super) struct Runtimes {
    games: Mutex<BTreeMap<String, Game>>,
    /// These games have an operation under way, as the real manager's leases would show.
    busy: Mutex<HashSet<String>>,
    pub(super) interceptor: Interceptor<RuntimeOp>,
}

impl Handler for Runtimes {
    async fn handle(&self, request: &Request) -> Outcome {
        let path = request.path();
        let path = path.strip_prefix(&["api", "v1", "internal", "runtimes"]);
        let (id, op) = match (request.method.as_str(), path) {
            ("GET", Some([])) => (EVERY_GAME, RuntimeOp::List),
            ("GET", Some([id])) => (*id, RuntimeOp::Get),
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
            match op {
                RuntimeOp::List => self.list(request),
                _ => self.with(id, |game| perform(game, op, request)),
            }
        };
        let outcome = self.interceptor.run(id, op, request, work).await;
        if exclusive {
            lock(&self.busy).remove(id);
        }
        outcome
    }
}

impl Runtimes {
    pub(super) fn with<T>(&self, id: &str, change: impl FnOnce(&mut Game) -> T) -> T {
        let mut games = lock(&self.games);
        change(games.entry(id.into()).or_insert_with(|| Game::assumed(id)))
    }

    fn list(&self, request: &Request) -> Outcome {
        let status = request.query.get("status").map(|text| text.parse());
        let status: Option<Status> = status
            .transpose()
            .map_err(|cause| Reply::invalid(format!("status: {cause}")))?;
        let size = request.number("page_size")?.unwrap_or(100) as usize;
        if !(1..=1000).contains(&size) {
            return Err(Reply::invalid("page_size: expected from 1 to 1000"));
        }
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
        Ok(Reply::json(200, &RuntimePage::new(records, next)))
    }
}

/// The body is read before the game is looked at, as the real manager does.
fn perform(game: &mut Game, op: RuntimeOp, request: &Request) -> Outcome {
    match op {
        RuntimeOp::Get | RuntimeOp::List => game.require_known()?,
        RuntimeOp::Start => game.start(image(request)?)?,
        RuntimeOp::Stop => {
            request.json::<StopRequest>()?;
            game.require_known()?;
            game.stop();
        }
        RuntimeOp::Restart => {
            if !request.body.trim_ascii().is_empty() {
                request.json::<Option<RestartRequest>>()?;
            }
            game.require_known()?;
            game.restart();
        }
        RuntimeOp::Patch => {
            let image = image(request)?;
            game.require_known()?;
            game.patch(image)?;
        }
        RuntimeOp::Cleanup => {
            game.require_known()?;
            game.clean_up()?;
        }
    }
    Ok(Reply::json(200, &game.record))
}

fn image(request: &Request) -> Result<String, Reply> {
    let image = request.json::<ImageRequest>()?.image_ref;
    if image.is_empty() {
        return Err(Reply::invalid("image_ref must not be empty"));
    }
    Ok(image)
}
