//! Which roles may use each route. A route that no line here covers admits nobody.

use gamemaster_service::access::Role::{Gateway, Lobby, Operator, Viewer};
use gamemaster_service::access::{Audience, Policy};
use poem::http::Method;

pub(crate) const POLICY: Policy = Policy::new(|method, path| match path {
    ["api", "v1", "internal", rest @ ..] => rest_route(method, rest),
    _ => dashboard_route(method, path),
});

fn rest_route(method: &Method, path: &[&str]) -> Audience {
    Audience::Roles(match path {
        ["games", _, "commands" | "orders" | "ready"]
        | ["games", _, "reports", _]
        | ["users", _, "events"] => &[Gateway],
        ["games", _, "events"] => &[Gateway, Viewer, Operator],

        // An operator does the Lobby's work by hand in a repair, such as after a restore.
        ["games", _, "register-runtime"]
        | ["games", _, "race", _, "banish" | "hand-over"]
        | ["games", _, "memberships", "invalidate"] => &[Lobby, Operator],
        ["games", _, "liveness"] | ["engine-versions", _, "image-ref"] => {
            &[Lobby, Viewer, Operator]
        }

        [
            "engine-versions" | "jobs" | "operations" | "queues" | "rollout-plans" | "rollouts"
            | "runtimes" | "schedule-preview",
            ..,
        ] => return Audience::administrators(method),
        _ => return Audience::NOBODY,
    })
}

fn dashboard_route(method: &Method, path: &[&str]) -> Audience {
    match path {
        ["dashboard", "data", ..] => Audience::administrators(method),
        // Whoever's token was withdrawn can still sign out.
        ["session"] if method == Method::DELETE => Audience::Anyone,
        ["session"] => Audience::Roles(&[Viewer, Operator]),
        [] => Audience::Anyone,
        ["dashboard", .., file] if file.contains('.') => Audience::Anyone,
        _ => Audience::NOBODY,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_route_that_nobody_has_thought_of_admits_nobody() {
        let method = &Method::GET;
        assert_eq!(
            rest_route(method, &["games", "{id}", "new"]),
            Audience::NOBODY
        );
        assert_eq!(
            dashboard_route(method, &["dashboard", "new"]),
            Audience::NOBODY
        );
    }
}
