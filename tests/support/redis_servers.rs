//! Commands to any Redis server of a test, and replication between two.

use galaxy_sandbox::stores::{Redis, RedisOptions};
use redis::{AsyncConnectionConfig, FromRedisValue, InfoDict, RedisResult};

use super::checks::{in_time, until};

pub(crate) trait RedisServer {
    fn login_url(&self) -> String;

    /// One command on a new connection, which therefore works after a restart too.
    async fn try_command<T: FromRedisValue>(&self, command: &[&str]) -> RedisResult<T> {
        let client = redis::Client::open(self.login_url())?;
        let long_timeouts = AsyncConnectionConfig::new()
            .set_connection_timeout(None)
            .set_response_timeout(None);
        let answer = async {
            let connecting = client.get_multiplexed_async_connection_with_config(&long_timeouts);
            let mut connection = connecting.await?;
            let mut query = redis::cmd(command[0]);
            query.arg(&command[1..]).query_async(&mut connection).await
        };
        in_time("an answer from Redis", answer).await
    }

    async fn command<T: FromRedisValue>(&self, command: &[&str]) -> T {
        self.try_command(command).await.unwrap()
    }

    async fn configure(&self, name: &str, value: &str) {
        self.command::<()>(&["CONFIG", "SET", name, value]).await;
    }

    /// Becomes a replica of `primary`, and keeps its clients' connections.
    async fn demote(&self, primary: &Redis) {
        primary.configure("repl-diskless-sync-delay", "0").await;
        self.configure("masterauth", primary.password()).await;
        let addr = primary.addr();
        let (host, port) = addr.split_once(':').unwrap();
        self.command::<()>(&["REPLICAOF", host, port]).await;
    }

    async fn promote(&self) {
        self.command::<()>(&["REPLICAOF", "NO", "ONE"]).await;
    }

    /// Waits until this replica has all that `primary` has now.
    async fn catch_up_with(&self, primary: &Redis) {
        let mark = rand::random::<u64>().to_string();
        primary.command::<()>(&["SET", "test:mark", &mark]).await;
        until("the replica to catch up", async || {
            let info = self.try_command::<InfoDict>(&["INFO", "replication"]).await;
            let link = info.ok().and_then(|info| info.get("master_link_status"));
            let seen = self.try_command(&["GET", "test:mark"]).await;
            link == Some("up".to_owned()) && seen == Ok(Some(mark.clone()))
        })
        .await;
    }
}

impl RedisServer for Redis {
    fn login_url(&self) -> String {
        self.url()
    }
}

/// An empty server with the same password.
pub(crate) fn twin_of(redis: &Redis) -> Redis {
    let options = RedisOptions {
        password: redis.password().to_owned(),
        ..RedisOptions::default()
    };
    Redis::start(options).unwrap()
}

/// A `redis://` URL.
impl RedisServer for String {
    fn login_url(&self) -> String {
        self.clone()
    }
}
