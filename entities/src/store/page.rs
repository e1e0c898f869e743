//! Lists are paged by key, so a page costs the same wherever it is and never repeats a row.

use std::str::FromStr;

use sea_orm::{EntityTrait, QuerySelect, Select};

use super::Store;
use crate::{ErrorCode, Failure, unreadable::Lenient};

/// Begins the key of a row whose stored name would be refused as input.
const UNCHECKED: char = '\u{1}';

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

    /// Like [`Self::after`], for a list whose keys are made by [`Self::name_key`].
    pub fn after_name<K: FromStr>(&self) -> Result<Option<String>, Failure> {
        self.after(|key| match key.strip_prefix(UNCHECKED) {
            Some(name) => (!name.contains('\0')).then(|| name.to_owned()),
            None => key.parse::<K>().is_ok().then(|| key.to_owned()),
        })
    }

    /// The key of a row with this name. Stored names are not checked, so it may not be a valid `K`.
    pub fn name_key<K: FromStr + ToString>(name: &K) -> String {
        let name = name.to_string();
        match name.parse::<K>() {
            Ok(_) => name,
            Err(_) => format!("{UNCHECKED}{name}"),
        }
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
    pub(super) async fn page<E: EntityTrait, T: Lenient>(
        &self,
        query: Select<E>,
        request: &PageRequest,
        key: impl FnOnce(&T) -> String,
    ) -> Result<Page<T>, Failure> {
        let query = query.limit(request.size + 1);
        let items = self.0.lenient(query).await?;
        Ok(request.cut(items, key))
    }
}

fn decode(token: &str) -> Option<String> {
    String::from_utf8(hex::decode(token).ok()?).ok()
}
