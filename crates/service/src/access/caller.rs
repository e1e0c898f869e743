//! Who has sent a request, and whether a route admits them.

use std::sync::Arc;

use futures_util::StreamExt;
use poem::http::StatusCode;
use poem::http::header::WWW_AUTHENTICATE;
use poem::{Body, Request};
use tokio_util::sync::CancellationToken;

use super::{Audience, Role};
use crate::http::ApiError;
use crate::telemetry::{Scope, access_metrics as metrics};

/// The caller that a line of the tokens file stands for.
pub struct Holder {
    name: Arc<str>,
    role: Role,
    withdrawn: CancellationToken,
}

impl Holder {
    pub(super) fn new(name: &str, role: Role) -> Self {
        Self {
            name: name.into(),
            role,
            withdrawn: CancellationToken::new(),
        }
    }

    /// `None` while tokens are off, and for a stranger on an open route.
    pub fn of(request: &Request) -> Option<&Self> {
        Some(request.data::<Identity>()?.holder()?)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn role(&self) -> Role {
        self.role
    }

    /// Makes a stream end when this token is withdrawn, or its line is changed.
    pub(crate) fn until_withdrawn(&self, body: Body) -> Body {
        // A child of its own, so that thousands of streams do not poll one lock.
        let withdrawn = self.withdrawn.child_token().cancelled_owned();
        Body::from_bytes_stream(body.into_bytes_stream().take_until(withdrawn))
    }

    pub(super) fn withdraw(&self) {
        self.withdrawn.cancel();
    }
}

/// What a request's head has proved. A request has one only while tokens are on.
#[derive(Clone)]
pub(crate) enum Identity {
    Known(Arc<Holder>),
    NoToken,
    UnknownToken,
}

impl Identity {
    pub(crate) fn holder(&self) -> Option<&Arc<Holder>> {
        match self {
            Self::Known(holder) => Some(holder),
            Self::NoToken | Self::UnknownToken => None,
        }
    }

    /// Makes a known caller the request's actor, and says whether there is one.
    pub(crate) fn enter(&self) -> bool {
        let Some(holder) = self.holder() else {
            return false;
        };
        Scope::set_actor(holder.name.clone());
        true
    }

    pub(crate) fn admit(&self, audience: Audience) -> Result<(), ApiError> {
        let Audience::Roles(roles) = audience else {
            return Ok(());
        };
        match self {
            Self::Known(holder) if roles.contains(&holder.role) => Ok(()),
            Self::Known(holder) => Err(forbidden(holder.role, roles)),
            Self::NoToken => Err(unauthorized(
                "a token is needed; send it as `Authorization: Bearer TOKEN`",
            )),
            Self::UnknownToken => Err(unauthorized("the token is unknown, or has been withdrawn")),
        }
    }
}

/// Lets everyone through while tokens are off.
pub(crate) fn admit(request: &Request, audience: Audience) -> Result<(), ApiError> {
    let identity = request.data::<Identity>();
    identity.map_or(Ok(()), |identity| identity.admit(audience))
}

pub(super) fn unauthorized(message: &str) -> ApiError {
    metrics::count_unauthorized();
    ApiError::new(StatusCode::UNAUTHORIZED, "unauthorized", message)
        .with_header(WWW_AUTHENTICATE, "Bearer")
}

fn forbidden(role: Role, admitted: &[Role]) -> ApiError {
    metrics::count_forbidden();
    let message = match admitted {
        [] => "no role may do this".to_owned(),
        _ => format!(
            "this needs the role {}, and the token has the role {role}",
            Role::any_of(admitted)
        ),
    };
    ApiError::new(StatusCode::FORBIDDEN, "forbidden", message)
}
