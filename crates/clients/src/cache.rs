//! A cache whose entry is the load itself.
//!
//! So callers who miss together share one load, an entry's age counts from before its data was
//! read, and an invalidation also discards a load that is still in flight.

use std::{hash::Hash, time::Duration};

use futures_util::{
    FutureExt,
    future::{BoxFuture, Shared},
};
use gamemaster_entities::{ErrorCode, Failure};
use moka::policy::EvictionPolicy;

type Load<V> = Shared<BoxFuture<'static, Result<V, Failure>>>;

pub struct LoadingCache<K, V>(moka::sync::Cache<K, Load<V>>);

impl<K, V> LoadingCache<K, V>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
{
    pub fn new(capacity: u64, time_to_live: Duration) -> Self {
        let cache = moka::sync::Cache::builder().eviction_policy(EvictionPolicy::lru());
        Self(
            cache
                .max_capacity(capacity)
                .time_to_live(time_to_live)
                .build(),
        )
    }

    /// The value for `key`. `load` is called only on a miss, and a failure is not kept.
    pub async fn get<F>(&self, key: &K, load: impl FnOnce() -> F) -> Result<V, Failure>
    where
        F: Future<Output = Result<V, Failure>> + Send + 'static,
    {
        let mut is_new = false;
        let entry = self.0.get_with_by_ref(key, || {
            is_new = true;
            let (entries, key, loading) = (self.0.clone(), key.clone(), load());
            // Its own task, so that it goes on for the others when its first caller hangs up.
            let task = tokio::spawn(async move {
                let loaded = loading.await;
                // There may be no caller left to remove a failure.
                if loaded.is_err() {
                    entries.invalidate(&key);
                }
                loaded
            });
            let lost = |cause| Err(Failure::new(ErrorCode::InternalError, format!("{cause}")));
            task.map(move |ended| ended.unwrap_or_else(lost))
                .boxed()
                .shared()
        });
        if is_new {
            // Left to itself, moka evicts some time later.
            self.0.run_pending_tasks();
        }
        let loaded = entry.await;
        // The task may have panicked, or failed before its entry was in place.
        if loaded.is_err() {
            self.invalidate(key);
        }
        loaded
    }

    pub fn invalidate(&self, key: &K) {
        self.0.invalidate(key);
    }

    pub fn invalidate_all(&self) {
        self.0.invalidate_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn an_invalidation_beats_a_load_in_flight() {
        let cache = LoadingCache::new(8, Duration::from_secs(60));
        let (finish, finished) = tokio::sync::oneshot::channel();
        let mut stale = Box::pin(cache.get(&1, || async { Ok(finished.await.unwrap()) }));
        assert!(stale.as_mut().now_or_never().is_none());
        cache.invalidate(&1);
        finish.send("stale").unwrap();
        assert_eq!(stale.await, Ok("stale"));
        assert_eq!(cache.get(&1, || async { Ok("fresh") }).await, Ok("fresh"));
        assert_eq!(cache.get(&1, || async { Ok("again") }).await, Ok("fresh"));
    }

    #[tokio::test]
    async fn a_failure_that_nobody_waited_for_is_not_kept() {
        let cache = LoadingCache::<i32, &'static str>::new(8, Duration::from_secs(60));
        let (failing, failed) = tokio::sync::oneshot::channel();
        let abandoned = cache.get(&1, || async move {
            failing.send(()).unwrap();
            Err(Failure::new(ErrorCode::ServiceUnavailable, "down"))
        });
        assert!(abandoned.now_or_never().is_none());
        failed.await.unwrap();
        assert_eq!(cache.get(&1, || async { Ok("fresh") }).await, Ok("fresh"));
    }
}
