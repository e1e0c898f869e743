//! Lists are paged by key, so a page costs the same wherever it is and never repeats a row.

use sea_orm::{EntityTrait, QuerySelect, Select};

use super::Store;
use crate::{ErrorCode, Failure};

#[derive(Clone, Debug)]
pub struct PageRequest {
    pub size: u64,
    /// The previous page's `next_token`.
    pub token: Option<String>,
}

#[derive(Debug)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub next_token: Option<String>,
}

impl PageRequest {
    pub const DEFAULT_SIZE: u64 = 100;

    /// The key at which the previous page ended.
    pub fn after<K>(&self, read: impl FnOnce(&str) -> Option<K>) -> Result<Option<K>, Failure> {
        let refusal = || {
            Failure::new(
                ErrorCode::InvalidRequest,
                "page_token: not a token of this list",
            )
        };
        let token = self.token.as_deref().filter(|token| !token.is_empty());
        token
            .map(|token| decode(token).and_then(|key| read(&key)).ok_or_else(refusal))
            .transpose()
    }

    /// Makes the page from a query that asked for one row more than its size.
    pub fn cut<T>(&self, mut items: Vec<T>, key: impl FnOnce(&T) -> String) -> Page<T> {
        let more = items.len() as u64 > self.size && items.pop().is_some();
        let next_token = items
            .last()
            .filter(|_| more)
            .map(|last| hex::encode(key(last)));
        Page { items, next_token }
    }
}

impl Store {
    /// One page of `query`, which is ordered by `key` and starts after the previous page.
    pub(super) async fn page<E: EntityTrait>(
        &self,
        query: Select<E>,
        request: &PageRequest,
        key: impl FnOnce(&E::Model) -> String,
    ) -> Result<Page<E::Model>, Failure> {
        let query = query.limit(request.size + 1);
        let items = self.0.all(query).await?;
        Ok(request.cut(items, key))
    }
}

fn decode(token: &str) -> Option<String> {
    String::from_utf8(hex::decode(token).ok()?).ok()
}
