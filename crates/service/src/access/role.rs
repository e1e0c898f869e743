//! The roles, and which of them a route admits.

use std::fmt;
use std::str::FromStr;

use poem::http::Method;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    Gateway,
    Lobby,
    Viewer,
    Operator,
}

impl Role {
    pub const ALL: &[Self] = &[Self::Gateway, Self::Lobby, Self::Viewer, Self::Operator];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Gateway => "gateway",
            Self::Lobby => "lobby",
            Self::Viewer => "viewer",
            Self::Operator => "operator",
        }
    }

    /// The names of `roles`, joined with "or".
    pub(crate) fn any_of(roles: &[Self]) -> String {
        let names: Vec<_> = roles.iter().map(|role| role.as_str()).collect();
        match names.split_last() {
            Some((last, rest @ [_, ..])) => format!("{} or {last}", rest.join(", ")),
            _ => names.concat(),
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut roles = Self::ALL.iter().copied();
        roles
            .find(|role| role.as_str().eq_ignore_ascii_case(text))
            .ok_or_else(|| format!("the role must be {}", Self::any_of(Self::ALL)))
    }
}

/// Who may use a route while tokens are on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Audience {
    /// It needs no token.
    Anyone,
    Roles(&'static [Role]),
}

impl Audience {
    pub const NOBODY: Self = Self::Roles(&[]);

    /// Viewers read, and operators also change.
    pub fn administrators(method: &Method) -> Self {
        match method.is_safe() {
            true => Self::Roles(&[Role::Viewer, Role::Operator]),
            false => Self::Roles(&[Role::Operator]),
        }
    }
}

/// A service's rule for the audience of each of its routes. It is given the route's method and the
/// segments of its path as the document writes them, such as `["games", "{game_id}"]`, and never a
/// caller's own path.
#[derive(Clone, Copy)]
pub struct Policy(fn(&Method, &[&str]) -> Audience);

impl Policy {
    pub const fn new(rule: fn(&Method, &[&str]) -> Audience) -> Self {
        Self(rule)
    }

    /// The probes and the API documents of every service are open.
    pub(crate) fn audience(self, method: &Method, template: &str) -> Audience {
        let segments = template.split('/').filter(|segment| !segment.is_empty());
        match segments.collect::<Vec<_>>()[..] {
            ["healthz" | "readyz" | "metrics" | "openapi.json" | "docs"] => Audience::Anyone,
            ref segments => self.0(method, segments),
        }
    }
}

/// Every route is for [administrators](Audience::administrators).
impl Default for Policy {
    fn default() -> Self {
        Self(|method, _| Audience::administrators(method))
    }
}
