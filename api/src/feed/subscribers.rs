//! The subscribers of this replica. A wake-up only names a game to look at again, and several
//! for one game are merged. Otherwise a subscriber that reads nothing would fill our memory.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gamemaster_entities::values::GameId;
use tokio::sync::{Notify, watch};

use super::Subject;

#[derive(Default)]
pub(super) struct Subscribers {
    directory: Mutex<Directory>,
    count: watch::Sender<usize>,
}

#[derive(Default)]
struct Directory {
    games: MailboxesById,
    players: MailboxesById,
    issued: u64,
}

/// Mailboxes are found by the id of what they follow, and then by their own number.
type MailboxesById = HashMap<String, HashMap<u64, Arc<Mailbox>>>;

#[derive(Default)]
struct Mailbox {
    changes: Mutex<Changes>,
    wakeup: Notify,
}

#[derive(Default)]
pub(super) struct Changes {
    pub(super) games: BTreeSet<GameId>,
    /// Wake-ups may have been missed, so the subscriber has to look at all of its games.
    pub(super) everything: bool,
}

/// A subscriber's entry in the directory. Dropping it unsubscribes.
pub(super) struct Inbox {
    subscribers: Arc<Subscribers>,
    pub(super) subject: Subject,
    number: u64,
    mailbox: Arc<Mailbox>,
}

impl Subscribers {
    pub(super) fn join(self: &Arc<Self>, subject: Subject) -> Inbox {
        let mailbox = Arc::<Mailbox>::default();
        let mut directory = lock(&self.directory);
        directory.issued += 1;
        let number = directory.issued;
        let (mailboxes, id) = directory.mailboxes(&subject);
        mailboxes
            .entry(id.to_owned())
            .or_default()
            .insert(number, mailbox.clone());
        self.count.send_modify(|count| *count += 1);
        Inbox {
            subscribers: self.clone(),
            subject,
            number,
            mailbox,
        }
    }

    pub(super) fn count(&self) -> watch::Receiver<usize> {
        self.count.subscribe()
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
            lock(&mailbox.changes).everything = true;
            mailbox.wakeup.notify_one();
        }
    }
}

fn wake(mailboxes: &MailboxesById, id: &str, game: &GameId) {
    for mailbox in mailboxes.get(id).into_iter().flat_map(HashMap::values) {
        lock(&mailbox.changes).games.insert(game.clone());
        mailbox.wakeup.notify_one();
    }
}

impl Directory {
    fn mailboxes<'a>(&mut self, subject: &'a Subject) -> (&mut MailboxesById, &'a str) {
        match subject {
            Subject::Game(game) => (&mut self.games, game.as_str()),
            Subject::Player(user) => (&mut self.players, user.as_str()),
        }
    }
}

impl Inbox {
    pub(super) fn take(&self) -> Changes {
        std::mem::take(&mut lock(&self.mailbox.changes))
    }

    /// Returns once there may be something to take.
    pub(super) async fn changed(&self) {
        self.mailbox.wakeup.notified().await;
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        let mut directory = lock(&self.subscribers.directory);
        let (mailboxes, id) = directory.mailboxes(&self.subject);
        if let Some(group) = mailboxes.get_mut(id) {
            group.remove(&self.number);
            if group.is_empty() {
                mailboxes.remove(id);
            }
        }
        self.subscribers.count.send_modify(|count| *count -= 1);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
