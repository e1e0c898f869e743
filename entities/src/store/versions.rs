//! The engine version registry. Each change commits with its audit row.

use sea_orm::{
    ActiveValue::Set,
    ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    TryInsertResult,
    prelude::Json,
    sea_query::{Expr, LockType},
};

use super::{Page, PageRequest, Store, StoreError, Tx, sql::sql};
use crate::{
    ErrorCode, Failure, JobKind, OpKind, Origin, Version, VersionStatus, old_and_new,
    tables::{
        engine_version::{Column, Entity},
        job, runtime,
    },
    values::{EngineOptions, EngineVersion, GameId, ImageRef, RuntimeStatus},
};

/// What is absent stays as it is.
#[derive(Clone, Debug, Default)]
pub struct VersionChange {
    pub image_ref: Option<ImageRef>,
    pub options: Option<EngineOptions>,
    pub status: Option<VersionStatus>,
}

impl Store {
    pub async fn versions(
        &self,
        status: Option<VersionStatus>,
        page: &PageRequest,
    ) -> Result<Page<Version>, Failure> {
        let after = page.after_name::<EngineVersion>()?;
        let query = Entity::find()
            .apply_if(status, |query, status| {
                query.filter(Column::Status.eq(status))
            })
            .apply_if(after, |query, after| {
                query.filter(Column::Version.gt(after))
            })
            .order_by_asc(Column::Version);
        self.page(query, page, |last: &Version| {
            PageRequest::name_key(&last.version)
        })
        .await
    }

    pub async fn version(&self, version: &EngineVersion) -> Result<Version, Failure> {
        let query = Entity::find_by_id(version.clone());
        self.0
            .lenient(query)
            .await?
            .pop()
            .ok_or_else(|| unknown(version))
    }

    /// The version, if a game may be started on it.
    pub async fn active_version(&self, version: &EngineVersion) -> Result<Version, Failure> {
        active(self.version(version).await?)
    }

    pub async fn create_version(
        &self,
        version: EngineVersion,
        image_ref: ImageRef,
        options: EngineOptions,
        origin: &Origin,
    ) -> Result<Version, Failure> {
        self.check_storable(&options).await?;
        let tx = self.begin().await?;
        let now = tx.0.now().await?;
        let status = VersionStatus::Active;
        let row = Version {
            version: version.clone(),
            image_ref,
            options,
            status,
            created_at: now,
            updated_at: now,
            unreadable: Vec::new(),
        };
        let insert = Entity::insert(row.into_active_model()).on_conflict_do_nothing();
        let inserted =
            tx.0.bounded(insert.exec_without_returning(&tx.0.connection))
                .await?;
        if !matches!(inserted, TryInsertResult::Inserted(1)) {
            let message = format!("engine version {version} already exists");
            return Err(Failure::new(ErrorCode::Conflict, message));
        }
        let created = tx.lock_version(&version, LockType::Update).await?;
        tx.commit_audited(
            version.as_str(),
            OpKind::EngineVersionCreate,
            origin,
            now,
            changes(None, Some(&created)),
        )
        .await?;
        Ok(created)
    }

    pub async fn update_version(
        &self,
        version: &EngineVersion,
        change: VersionChange,
        origin: &Origin,
    ) -> Result<Version, Failure> {
        self.change_version(version, change, OpKind::EngineVersionUpdate, origin)
            .await
    }

    pub async fn deprecate_version(
        &self,
        version: &EngineVersion,
        origin: &Origin,
    ) -> Result<Version, Failure> {
        let change = VersionChange {
            status: Some(VersionStatus::Deprecated),
            ..Default::default()
        };
        self.change_version(version, change, OpKind::EngineVersionDeprecate, origin)
            .await
    }

    async fn change_version(
        &self,
        version: &EngineVersion,
        change: VersionChange,
        kind: OpKind,
        origin: &Origin,
    ) -> Result<Version, Failure> {
        if let Some(options) = &change.options {
            self.check_storable(options).await?;
        }
        let tx = self.begin().await?;
        let old = tx.lock_version(version, LockType::Update).await?;
        let mut row = old.clone().into_active_model();
        let now = tx.0.now().await?;
        row.image_ref = change.image_ref.map_or(row.image_ref, Set);
        row.options = change.options.map_or(row.options, Set);
        row.status = change.status.map_or(row.status, Set);
        row.updated_at = Set(now);
        let update = Entity::update_many()
            .set(row)
            .filter(Column::Version.eq(version.as_str()));
        tx.0.write(update.into_query()).await?;
        let changed = tx.lock_version(version, LockType::Update).await?;
        tx.commit_audited(
            version.as_str(),
            kind,
            origin,
            now,
            changes(Some(&old), Some(&changed)),
        )
        .await?;
        Ok(changed)
    }

    /// Asks PostgreSQL, since what `jsonb` takes depends on the server's version, encoding and
    /// stack size. Nothing but the options can make this statement fail.
    async fn check_storable(&self, options: &EngineOptions) -> Result<(), Failure> {
        let cast = sql("SELECT $1::text::jsonb IS NULL", [options.as_str().into()]);
        match self.0.query(cast).await {
            Ok(_) => Ok(()),
            Err(StoreError::Refused(cause)) => {
                let message = format!("options: PostgreSQL cannot store them as jsonb: {cause}");
                Err(Failure::new(ErrorCode::InvalidRequest, message))
            }
            Err(outage) => Err(outage.into()),
        }
    }

    /// Removes a version that no unfinished game runs on or is being patched to, and no rollout needs.
    pub async fn delete_version(
        &self,
        version: &EngineVersion,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let tx = self.begin().await?;
        let old = tx.lock_version(version, LockType::Update).await?;
        let now = tx.0.now().await?;
        if let Some(game) = tx.game_using(version).await? {
            let message = format!("engine version {version} is in use by game {game}");
            return Err(Failure::new(ErrorCode::EngineVersionInUse, message));
        }
        if let Some(rollout) = tx.rollout_needing(version).await? {
            let message = format!("engine version {version} is in use by rollout {rollout}");
            return Err(Failure::new(ErrorCode::EngineVersionInUse, message));
        }
        tx.0.bounded(Entity::delete_by_id(version.clone()).exec(&tx.0.connection))
            .await?;
        tx.commit_audited(
            version.as_str(),
            OpKind::EngineVersionDelete,
            origin,
            now,
            changes(Some(&old), None),
        )
        .await
    }
}

impl Tx {
    /// The version, if a game may be put on it. It cannot be deleted until the transaction ends.
    pub async fn active_version(&self, version: &EngineVersion) -> Result<Version, Failure> {
        active(self.lock_version(version, LockType::KeyShare).await?)
    }

    /// Like [`Self::active_version`], for a version that may be deprecated.
    pub async fn known_version(&self, version: &EngineVersion) -> Result<Version, Failure> {
        self.lock_version(version, LockType::KeyShare).await
    }

    /// A game that has not finished, and runs on this version or is being patched to it.
    async fn game_using(&self, version: &EngineVersion) -> Result<Option<GameId>, StoreError> {
        // Look at the jobs first. Otherwise a patch that commits between the two queries would be
        // seen by neither.
        let to_version = Expr::cust_with_values("args ->> 'version' = $1", [version.as_str()]);
        let patches = job::Entity::find()
            .filter(job::Column::FinishedAt.is_null())
            .filter(job::Column::Kind.eq(JobKind::Patch))
            .filter(to_version);
        let patched = self
            .0
            .pick(patches.limit(1), [job::Column::GameId])
            .await?
            .pop();
        let games = runtime::Entity::find()
            .filter(runtime::Column::CurrentEngineVersion.eq(version.as_str()))
            .filter(runtime::Column::Status.ne(RuntimeStatus::Finished));
        let running = self
            .0
            .pick(games.limit(1), [runtime::Column::GameId])
            .await?
            .pop();
        Ok(running.or(patched))
    }

    async fn lock_version(
        &self,
        version: &EngineVersion,
        lock: LockType,
    ) -> Result<Version, Failure> {
        let query = Entity::find_by_id(version.clone()).lock(lock);
        self.0
            .lenient(query)
            .await?
            .pop()
            .ok_or_else(|| unknown(version))
    }
}

/// The fields that differ, for the audit row. The options are given as text, since an audit row's
/// JSON would round their long numbers.
fn changes(old: Option<&Version>, new: Option<&Version>) -> Option<Json> {
    let field = |name: &str, read: fn(&Version) -> &str| {
        let (old, new) = (old.map(read), new.map(read));
        (old != new).then(|| (name.to_owned(), old_and_new(old, new)))
    };
    let fields = [
        field("image_ref", |it| it.image_ref.as_str()),
        field("options", |it| it.options.as_str()),
        field("status", |it| it.status.as_str()),
    ];
    Some(Json::Object(fields.into_iter().flatten().collect()))
}

fn unknown(version: &EngineVersion) -> Failure {
    let message = format!("engine version {version} is not in the registry");
    Failure::new(ErrorCode::EngineVersionNotFound, message)
}

fn active(row: Version) -> Result<Version, Failure> {
    row.check_readable()?;
    match row.status {
        VersionStatus::Active => Ok(row),
        VersionStatus::Deprecated => {
            let message = format!("engine version {} is deprecated", row.version);
            Err(Failure::new(ErrorCode::EngineVersionNotFound, message))
        }
    }
}
