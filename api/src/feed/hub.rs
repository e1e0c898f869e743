//! Who is subscribed on this replica. A wake-up only names a game to look at again, and several
//! for one game are one, so a subscriber that reads nothing gathers next to nothing.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gamemaster_entities::values::GameId;
use tokio::sync::{Notify, watch};

use super::Subject;

#[derive(Default)]
pub(super) struct Hub {
    directory: Mutex<Directory>,
    subscribers: watch::Sender<usize>,
}

#[derive(Default)]
struct Directory {
    games: Shelf,
    players: Shelf,
    issued: u64,
}

/// Mailboxes by the id of what they follow, then by their own number.
type Shelf = HashMap<String, HashMap<u64, Arc<Mailbox>>>;

#[derive(Default)]
struct Mailbox {
    news: Mutex<News>,
    bell: Notify,
}

#[derive(Default)]
pub(super) struct News {
    pub(super) games: BTreeSet<GameId>,
    /// Anything may have happened.
    pub(super) everything: bool,
}

/// A subscriber's place in the hub, given up when it is dropped.
pub(super) struct Inbox {
    hub: Arc<Hub>,
    pub(super) subject: Subject,
    number: u64,
    mailbox: Arc<Mailbox>,
}

impl Hub {
    pub(super) fn join(self: &Arc<Self>, subject: Subject) -> Inbox {
        let mailbox = Arc::<Mailbox>::default();
        let mut directory = lock(&self.directory);
        directory.issued += 1;
        let number = directory.issued;
        let (shelf, id) = directory.shelf(&subject);
        shelf
            .entry(id.to_owned())
            .or_default()
            .insert(number, mailbox.clone());
        self.subscribers.send_modify(|count| *count += 1);
        Inbox {
            hub: self.clone(),
            subject,
            number,
            mailbox,
        }
    }

    pub(super) fn subscribers(&self) -> watch::Receiver<usize> {
        self.subscribers.subscribe()
    }

    pub(super) fn has_players(&self) -> bool {
        !lock(&self.directory).players.is_empty()
    }

    pub(super) fn wake_game(&self, game: &GameId) {
        wake(&lock(&self.directory).games, game.as_str(), game);
    }

    pub(super) fn wake_players(&self, game: &GameId, users: &[String]) {
        let directory = lock(&self.directory);
        for user in users {
            wake(&directory.players, user, game);
        }
    }

    pub(super) fn wake_everyone(&self) {
        let directory = lock(&self.directory);
        let groups = directory.games.values().chain(directory.players.values());
        for mailbox in groups.flat_map(HashMap::values) {
            lock(&mailbox.news).everything = true;
            mailbox.bell.notify_one();
        }
    }
}

fn wake(shelf: &Shelf, id: &str, game: &GameId) {
    for mailbox in shelf.get(id).into_iter().flat_map(HashMap::values) {
        lock(&mailbox.news).games.insert(game.clone());
        mailbox.bell.notify_one();
    }
}

impl Directory {
    fn shelf<'a>(&mut self, subject: &'a Subject) -> (&mut Shelf, &'a str) {
        match subject {
            Subject::Game(game) => (&mut self.games, game.as_str()),
            Subject::Player(user) => (&mut self.players, user.as_str()),
        }
    }
}

impl Inbox {
    pub(super) fn take(&self) -> News {
        std::mem::take(&mut lock(&self.mailbox.news))
    }

    /// Returns once there may be something to take.
    pub(super) async fn rings(&self) {
        self.mailbox.bell.notified().await;
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        let mut directory = lock(&self.hub.directory);
        let (shelf, id) = directory.shelf(&self.subject);
        if let Some(group) = shelf.get_mut(id) {
            group.remove(&self.number);
            if group.is_empty() {
                shelf.remove(id);
            }
        }
        self.hub.subscribers.send_modify(|count| *count -= 1);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
