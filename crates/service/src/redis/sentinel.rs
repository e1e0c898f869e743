//! Asks the Sentinels which server is the primary. Each is asked all the time and by itself, so
//! that a silent one delays nothing, and a failover is seen while the old primary still takes writes.

use std::collections::HashMap;
use std::io;
use std::time::Duration;

use redis::aio::ConnectionManager;
use redis::{RedisResult, Value};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::sleep;

use super::connect::{self, Error};
use super::settings::{SentinelSettings, Settings};
use crate::settings::HostPort;

const ASK_EVERY: Duration = Duration::from_millis(250);

/// Where the primary is said to be.
#[derive(Clone)]
pub(super) struct Report {
    pub(super) addr: HostPort,
    /// Each failover raises it, so a Sentinel that has missed one gives a lower number.
    pub(super) epoch: u64,
}

/// The latest answer of each Sentinel, which is `None` until it has been asked once.
type Answers = Vec<Option<Result<Report, String>>>;

pub(super) struct Sentinels {
    place: String,
    answers: watch::Receiver<Answers>,
    _tasks: JoinSet<()>,
}

impl Sentinels {
    /// Returns once most of them have named a primary, or all have been tried.
    pub(super) async fn follow(settings: &Settings, group: &SentinelSettings) -> Self {
        let (sender, mut answers) = watch::channel::<Answers>(vec![None; group.addrs.len()]);
        let mut tasks = JoinSet::new();
        for (index, addr) in group.addrs.iter().enumerate() {
            let mut sentinel = Sentinel {
                settings: settings.clone(),
                group: group.clone(),
                addr: addr.clone(),
                connection: None,
            };
            let sender = sender.clone();
            tasks.spawn(async move {
                loop {
                    let answer = sentinel.ask().await;
                    let answer = answer.map_err(|cause| format!("{}: {cause}", sentinel.addr));
                    sender.send_modify(|answers| answers[index] = Some(answer));
                    sleep(ASK_EVERY).await;
                }
            });
        }
        let are_enough = |answers: &Answers| {
            let reports = answers.iter().flatten().flatten().count();
            2 * reports > answers.len() || answers.iter().all(Option::is_some)
        };
        let _ = answers.wait_for(are_enough).await;
        Self {
            place: format!("the primary that Sentinel calls {}", group.master),
            answers,
            _tasks: tasks,
        }
    }

    pub(super) fn newest_report(&self) -> Result<Report, Error> {
        let answers = self.answers.borrow();
        let reports = answers.iter().flatten().flatten();
        let newest = reports.max_by_key(|report| report.epoch);
        newest.cloned().ok_or_else(|| {
            let answers = answers.iter().flatten();
            let causes: Vec<_> = answers.filter_map(|answer| answer.clone().err()).collect();
            Error::new(&self.place, causes.join("; "))
        })
    }
}

struct Sentinel {
    settings: Settings,
    group: SentinelSettings,
    addr: HostPort,
    /// It is given up at any error.
    connection: Option<ConnectionManager>,
}

impl Sentinel {
    async fn ask(&mut self) -> RedisResult<Report> {
        let mut connection = match self.connection.take() {
            Some(connection) => connection,
            None => {
                let client = connect::client(&self.settings, &self.addr, &self.group.login).await?;
                connect::open(&client, self.settings.operation_timeout, Duration::ZERO).await?
            }
        };
        let about = |question: &str| {
            let mut command = redis::cmd("SENTINEL");
            command.arg(question).arg(&self.group.master);
            command
        };
        // The epoch is read first, so that a new one is never paired with the old address.
        let (state, address) = (about("MASTER"), about("GET-MASTER-ADDR-BY-NAME"));
        let mut state: HashMap<String, Value> = state.query_async(&mut connection).await?;
        let (host, port): (String, u16) = address.query_async(&mut connection).await?;
        let epoch = state.remove("config-epoch");
        let epoch = epoch.ok_or_else(|| io::Error::other("its answer has no config-epoch"))?;
        self.connection = Some(connection);
        Ok(Report {
            addr: HostPort { host, port },
            epoch: redis::from_redis_value(epoch)?,
        })
    }
}
