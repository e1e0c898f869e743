//! The conditions under which a restart or patch is carried out.

use crate::runtime::DesiredStatus;

/// The manager checks these under the game's lease, and answers `precondition_failed` if one does
/// not hold. The default has no condition. Release 0.1.0 ignores them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guards {
    pub desired_status: Option<DesiredStatus>,
    /// An empty id stands for a game that has no container.
    pub container_id: Option<String>,
}

impl Guards {
    pub fn new(desired_status: Option<DesiredStatus>, container_id: Option<String>) -> Self {
        Self {
            desired_status,
            container_id,
        }
    }

    /// Leaves alone a game that was stopped on request.
    pub fn meant_to_run() -> Self {
        Self::new(Some(DesiredStatus::Running), None)
    }

    /// Also leaves alone a game whose record has come to name another container than `id`.
    pub fn container(self, id: Option<&str>) -> Self {
        Self::new(self.desired_status, Some(id.unwrap_or("").to_owned()))
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The parameters of the request's query.
    pub fn query(&self) -> Vec<(&'static str, &str)> {
        let status = self.desired_status.map(DesiredStatus::as_str);
        let status = status.map(|status| ("if_desired_status", status));
        let container = self.container_id.as_deref();
        let container = container.map(|id| ("if_container_id", id));
        status.into_iter().chain(container).collect()
    }

    /// The error names the guard that does not hold.
    ///
    /// A game without a container still matches the one that it had last, `removed_container`.
    /// Otherwise a restart would be refused just because the container that it replaces is gone.
    pub fn check(
        &self,
        desired_status: DesiredStatus,
        container: Option<&str>,
        removed_container: Option<&str>,
    ) -> Result<(), String> {
        if self.desired_status.is_some_and(|own| own != desired_status) {
            return Err(format!(
                "if_desired_status: the game is meant to be {desired_status}"
            ));
        }
        match (self.container_id.as_deref(), container) {
            (Some(named), Some(id)) if named != id => {
                Err(format!("if_container_id: the game's container is {id}"))
            }
            (Some(named), None) if !named.is_empty() && Some(named) != removed_container => {
                Err("if_container_id: the game has no container".to_owned())
            }
            _ => Ok(()),
        }
    }
}
