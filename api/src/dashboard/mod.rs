//! The operator's dashboard: static pages that work through the REST API, and the few figures
//! which that API does not have. Nothing under `/dashboard` is part of the REST contract.

mod figures;
mod files;
mod session;

use gamemaster_jobs::GameMaster;
use gamemaster_service::openapi::Site;

pub(crate) fn add_to(site: Site, game_master: &GameMaster) -> Site {
    figures::add_to(session::add_to(files::add_to(site)), game_master)
}
