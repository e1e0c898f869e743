//! The pages, scripts and styles in `assets/`, built into the binary as they are.

use gamemaster_service::openapi::Site;
use poem::endpoint::make_sync;
use poem::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, X_CONTENT_TYPE_OPTIONS};
use poem::{Response, RouteMethod, get};

/// Nothing from outside, nothing inline, no framing, and no script may turn a string into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

macro_rules! assets {
    ($($name:literal,)+) => {
        &[$(($name, include_str!(concat!("assets/", $name))),)+]
    };
}

const ASSETS: &[(&str, &str)] = assets![
    "actions/deadlines.js",
    "actions/games.js",
    "actions/jobs.js",
    "actions/patch.js",
    "actions/repairs.js",
    "actions/reschedule.js",
    "actions/rollouts.js",
    "api.js",
    "app.js",
    "charts.js",
    "dialog.js",
    "dom.js",
    "feed.js",
    "format.js",
    "icon.svg",
    "lists.js",
    "live.js",
    "pages/activity.js",
    "pages/audit.js",
    "pages/census.js",
    "pages/deadline.js",
    "pages/diagnosis.js",
    "pages/failures.js",
    "pages/game.js",
    "pages/games.js",
    "pages/job.js",
    "pages/jobs.js",
    "pages/overview.js",
    "pages/queues.js",
    "pages/rollouts.js",
    "pages/snapshots.js",
    "pages/versions.js",
    "session.js",
    "sign-in.js",
    "styles/base.css",
    "styles/frame.css",
    "styles/pages.css",
    "styles/widgets.css",
    "widgets.js",
];

pub(super) fn add_to(site: Site) -> Site {
    let site = site.at("/", file("index.html", include_str!("assets/index.html")));
    ASSETS.iter().fold(site, |site, (name, text)| {
        site.at(&format!("/dashboard/{name}"), file(name, text))
    })
}

fn file(name: &str, text: &'static str) -> RouteMethod {
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    get(make_sync(move |_| {
        Response::builder()
            .content_type(kind)
            .header(CONTENT_SECURITY_POLICY, POLICY)
            .header(X_CONTENT_TYPE_OPTIONS, "nosniff")
            // After an upgrade, no browser may mix scripts of two releases.
            .header(CACHE_CONTROL, "no-cache")
            .body(text)
    }))
}
