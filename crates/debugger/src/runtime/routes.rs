//! The routes of a process: itself, and each game that has not ended. No id is ever used twice.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, Mutex, MutexGuard, PoisonError, atomic::AtomicU32},
};

use gamemaster_entities::values::GameId;

use crate::wire::manifest::{CapabilityState, RouteId, RouteSummary, SurfaceKind};

pub(super) struct Route {
    pub(super) id: RouteId,
    /// `None` for the process.
    pub(super) game: Option<GameId>,
    pub(super) clients: AtomicU32,
    selected: Mutex<Option<u64>>,
}

impl Route {
    pub(super) fn selected(&self) -> MutexGuard<'_, Option<u64>> {
        self.selected.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Routes {
    process_label: Option<String>,
    table: Mutex<Table>,
}

#[derive(Default)]
struct Table {
    process_nonce: u64,
    by_context: BTreeMap<u64, Arc<Route>>,
    last_context: u64,
    database_is_down: bool,
    /// Raised by each change that a manifest would show.
    revision: u64,
}

impl Table {
    fn add(&mut self, surface_kind: SurfaceKind, game: Option<GameId>) {
        self.last_context += 1;
        let route = Route {
            id: RouteId {
                process_nonce: self.process_nonce,
                context_id: self.last_context,
                surface_kind,
            },
            game,
            clients: AtomicU32::new(0),
            selected: Mutex::new(None),
        };
        self.by_context.insert(self.last_context, Arc::new(route));
    }
}

impl Routes {
    pub(super) fn new(process_nonce: u64, process_label: Option<String>) -> Self {
        let mut table = Table {
            process_nonce,
            ..Table::default()
        };
        table.add(SurfaceKind::ToolContext, None);
        Self {
            process_label,
            table: Mutex::new(table),
        }
    }

    pub(super) fn find(&self, id: RouteId) -> Option<Arc<Route>> {
        let route = self.table().by_context.get(&id.context_id).cloned();
        route.filter(|route| route.id == id)
    }

    /// Takes the games that are in play, or `None` if they cannot be read, and gives the revision.
    pub(super) fn update(&self, games: Option<Vec<GameId>>) -> u64 {
        let mut table = self.table();
        let mut changed = table.database_is_down != games.is_none();
        table.database_is_down = games.is_none();
        if let Some(games) = games {
            let mut unseen = BTreeSet::from_iter(games);
            table.by_context.retain(|_, route| {
                let stays = route.game.as_ref().is_none_or(|game| unseen.remove(game));
                changed |= !stays;
                stays
            });
            changed |= !unseen.is_empty();
            for game in unseen {
                table.add(SurfaceKind::HeadlessContext, Some(game));
            }
        }
        table.revision += u64::from(changed);
        table.revision
    }

    pub(super) fn summaries(&self) -> Vec<RouteSummary> {
        let table = self.table();
        let summary = |route: &Arc<Route>| RouteSummary {
            route_id: route.id,
            label: match &route.game {
                Some(game) => Some(game.to_string()),
                None => self.process_label.clone(),
            },
            attachable: true,
            capabilities: capabilities(route.game.is_some(), table.database_is_down),
        };
        table.by_context.values().map(summary).collect()
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn capabilities(is_game: bool, database_is_down: bool) -> BTreeMap<String, CapabilityState> {
    use CapabilityState::{Faulted, Ready, Unavailable};
    let stored = if database_is_down { Faulted } else { Ready };
    // The process's snapshot is what tells that the database is down.
    let (viewing, control) = match is_game {
        true => (stored, stored),
        false => (Ready, Unavailable),
    };
    let states = [
        ("snapshots", viewing),
        ("entity_inspection", viewing),
        ("memory_stats", viewing),
        ("profiling", stored),
        ("control_plane", control),
        ("render_stats", Unavailable),
        ("debug_draw", Unavailable),
        ("replay", Unavailable),
        ("capture", Unavailable),
    ];
    states.map(|(key, state)| (key.to_owned(), state)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_changes_between_two_scans_is_one_revision() {
        let routes = Routes::new(7, None);
        let games = |numbers: std::ops::Range<u32>| {
            Some(numbers.map(|n| format!("g{n}").parse().unwrap()).collect())
        };
        assert_eq!(routes.update(games(0..500)), 1);
        assert_eq!(routes.update(games(0..500)), 1);
        assert_eq!(routes.update(games(250..900)), 2);
        assert_eq!(routes.summaries().len(), 651);
    }
}
