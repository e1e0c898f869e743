//! How the replica that holds an outbox's lease, its leader, shares the outbox with others.
//!
//! Each helper has a row in `duty_leases`, named after the outbox and itself. The row's `holder` is
//! empty while the helper only offers itself, and then names the leader and the parts that it has
//! granted. A grant counts only while that leader holds the outbox's lease.

use std::time::Duration;

use super::{
    Outbox, Parts, Store, StoreError,
    outbox::{GIVEN, keys},
    sql::{ASYNC_COMMIT, seconds, sql},
};
use crate::values::GameId;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grant {
    pub leader: String,
    pub parts: Parts,
}

impl Grant {
    fn read(holder: &str) -> Option<Self> {
        let (parts, leader) = holder.split_once(' ')?;
        Some(Self {
            leader: leader.to_owned(),
            parts: Parts(parts.parse().ok()?),
        })
    }

    fn holder(&self) -> String {
        format!("{} {}", self.parts.0, self.leader)
    }
}

/// A replica that helps with an outbox, or offers to.
#[derive(Debug)]
#[non_exhaustive]
pub struct Helper {
    pub replica: String,
    pub grant: Option<Grant>,
}

fn row_name(outbox: Outbox, replica: &str) -> String {
    format!("{}/{replica}", outbox.name())
}

impl Store {
    /// Offers the help of `replica` for the length of `lease`, or goes on with it. Gives its grant.
    pub async fn offer_help(
        &self,
        outbox: Outbox,
        replica: &str,
        lease: Duration,
    ) -> Result<Option<Grant>, StoreError> {
        let text = format!(
            "INSERT INTO duty_leases AS own (duty, holder, expires_at)
             VALUES ($1, '', now() + make_interval(secs => $2))
             ON CONFLICT (duty) DO UPDATE SET expires_at = excluded.expires_at, holder = CASE
                 WHEN own.expires_at > now() AND substring(own.holder FROM ' (.*)')
                     = (SELECT holder FROM duty_leases WHERE duty = '{}') THEN own.holder ELSE '' END
             WHERE {ASYNC_COMMIT} RETURNING holder",
            outbox.name()
        );
        let values = [row_name(outbox, replica).into(), seconds(lease)];
        let holder: String = self.0.value(sql(text, values), "holder").await?;
        Ok(Grant::read(&holder))
    }

    /// Ends the help of one replica, or of all. It waits for marks that they are writing.
    pub async fn end_help(&self, outbox: Outbox, replica: Option<&str>) -> Result<(), StoreError> {
        let condition = match replica {
            Some(_) => "duty = $1",
            None => "starts_with(duty, $1)",
        };
        let text = format!("DELETE FROM duty_leases WHERE {condition} AND {ASYNC_COMMIT}");
        let name = row_name(outbox, replica.unwrap_or_default());
        self.0.execute(sql(text, [name.into()])).await.map(drop)
    }

    /// Those whose lease runs. The others are forgotten, so that they cannot renew it.
    pub async fn helpers(&self, outbox: Outbox) -> Result<Vec<Helper>, StoreError> {
        let text = format!(
            "WITH lapsed AS (
                 DELETE FROM duty_leases WHERE starts_with(duty, $1) AND expires_at <= now()
                   AND {ASYNC_COMMIT} RETURNING duty)
             SELECT substr(duty, length($1) + 1) AS replica, holder FROM duty_leases
             WHERE starts_with(duty, $1) AND duty NOT IN (SELECT duty FROM lapsed) ORDER BY duty"
        );
        let rows = self
            .0
            .query(sql(text, [row_name(outbox, "").into()]))
            .await?;
        rows.iter()
            .map(|row| {
                let grant = Grant::read(&row.try_get::<String>("", "holder")?);
                Ok(Helper {
                    replica: row.try_get("", "replica")?,
                    grant,
                })
            })
            .collect()
    }

    /// Grants `parts` to a replica, if that still offers its help.
    pub async fn grant_parts(
        &self,
        outbox: Outbox,
        leader: &str,
        replica: &str,
        parts: Parts,
    ) -> Result<(), StoreError> {
        let text = format!(
            "UPDATE duty_leases SET holder = $2 WHERE duty = $1 AND holder = '' AND {ASYNC_COMMIT}"
        );
        let grant = Grant {
            leader: leader.to_owned(),
            parts,
        };
        let values = [row_name(outbox, replica).into(), grant.holder().into()];
        self.0.execute(sql(text, values)).await.map(drop)
    }

    /// Like [`Self::mark_published`], for a helper. Says whether its grant still counted.
    pub async fn mark_published_for(
        &self,
        outbox: Outbox,
        (replica, grant): (&str, &Grant),
        rows: &[(&GameId, i64)],
    ) -> Result<bool, StoreError> {
        let text = format!(
            "UPDATE {0} SET published_at = now() {GIVEN} AND {ASYNC_COMMIT}
             AND EXISTS (SELECT FROM duty_leases WHERE duty = '{0}' AND holder = $3 FOR SHARE)
             AND EXISTS (SELECT FROM duty_leases WHERE duty = $4 AND holder = $5 AND expires_at > now() FOR SHARE)",
            outbox.name()
        );
        let fence = [
            grant.leader.clone(),
            row_name(outbox, replica),
            grant.holder(),
        ];
        let values = keys(rows).into_iter().chain(fence.map(Into::into));
        Ok(self.0.execute(sql(text, values)).await? > 0)
    }
}
