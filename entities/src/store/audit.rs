//! The audit log, of one game or of all.
//!
//! Over all games it is ordered by id, which is the order in which operations ended. No index orders it by time,
//! since every turn would pay for one.

use chrono::DateTime;
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select, sea_query::Expr,
};

use super::{Page, PageRequest, Store};
use crate::{
    Failure, OpKind, Operation, Time,
    tables::operation::{Column, Entity},
    values::GameId,
};

/// Worded as the index `operation_log_notable` is.
const NOTABLE: &str = "(op_kind <> 'turn_generation' OR outcome <> 'success')";

/// Which operations are meant. What is absent matches all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OperationFilter {
    /// A game, or else a version, a queue or a rollout.
    pub subject: Option<String>,
    /// Turns that succeeded are left out unless this asks for turns.
    pub kind: Option<OpKind>,
    pub actor: Option<String>,
    /// The earliest start.
    pub since: Option<Time>,
    /// Operations that started at this time or later are left out.
    pub until: Option<Time>,
}

/// Narrows audit rows to a game's. A game may be named like a version or a queue.
pub(super) fn operations_of(query: Select<Entity>, id: &GameId) -> Select<Entity> {
    query
        .filter(Column::GameId.eq(id.as_str()))
        .filter(Column::OpKind.not_like("engine_version_%"))
        .filter(Column::OpKind.not_like("queue_%"))
}

impl Store {
    /// One game's rows, newest first. A registration that failed has rows although it left no game.
    pub async fn operations(
        &self,
        id: &GameId,
        page: &PageRequest,
    ) -> Result<Page<Operation>, Failure> {
        // A key has no time if that cannot be written as one, and it is then read from the row.
        let after: Option<(Expr, i64)> = page.after(|key| {
            let (micros, id) = key.split_once('.')?;
            let id: i64 = id.parse().ok()?;
            if micros == "stored" {
                let row = Entity::find_by_id(id).select_only();
                return Some((row.column(Column::StartedAt).into_query().into(), id));
            }
            let micros: u64 = micros.parse().ok()?;
            let time: Time = DateTime::from_timestamp_micros(micros.try_into().ok()?)?;
            Some((time.into(), id))
        })?;
        let is_first_page = after.is_none();
        let query = operations_of(Entity::find(), id)
            .apply_if(after, |query, (time, id)| {
                let earlier = Condition::any()
                    .add(Column::StartedAt.into_expr().lt(time.clone()))
                    .add(Column::Id.lt(id));
                query
                    .filter(Column::StartedAt.into_expr().lte(time))
                    .filter(earlier)
            })
            .order_by_desc(Column::StartedAt)
            .order_by_desc(Column::Id);
        let key = |last: &Operation| match last.started_at.timestamp_micros() {
            micros @ 1.. => format!("{micros}.{}", last.id),
            _ => format!("stored.{}", last.id),
        };
        let found = self.page(query, page, key).await?;
        if found.items.is_empty() && is_first_page {
            self.runtime_to_show(id).await?;
        }
        Ok(found)
    }

    /// Newest first.
    pub async fn all_operations(
        &self,
        filter: OperationFilter,
        page: &PageRequest,
    ) -> Result<Page<Operation>, Failure> {
        let before: Option<i64> = page.after(|key| key.parse().ok())?;
        // `id + 0` keeps the planner from walking the whole log in the hope of meeting the subject.
        let id = || Expr::cust(filter.subject.as_ref().map_or("id", |_| "id + 0"));
        let wants_turns = filter.kind == Some(OpKind::TurnGeneration);
        let conditions = [
            (!wants_turns).then(|| Expr::cust(NOTABLE)),
            filter.subject.as_deref().map(|it| Column::GameId.eq(it)),
            filter.kind.map(|it| Column::OpKind.eq(it)),
            filter.actor.as_deref().map(|it| Column::Actor.eq(it)),
            filter.since.map(|it| Column::StartedAt.gte(it)),
            filter.until.map(|it| Column::StartedAt.lt(it)),
        ];
        let query = conditions
            .into_iter()
            .flatten()
            .fold(Entity::find(), QueryFilter::filter);
        let query = query
            .apply_if(before, |query, before| query.filter(Column::Id.lt(before)))
            .order_by_desc(id());
        self.page(query, page, |last: &Operation| last.id.to_string())
            .await
    }
}
