//! The audit log over all games.
//!
//! It is ordered by id, which is the order in which operations ended. No index orders it by time,
//! since every turn would pay for one.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QueryTrait, sea_query::Expr};

use super::{Page, PageRequest, Store};
use crate::{
    Failure, OpKind, Operation, Time,
    tables::operation::{Column, Entity},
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

impl Store {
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
