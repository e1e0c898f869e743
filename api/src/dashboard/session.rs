//! Signing in and out. The route is at the root, so that a browser sends its cookie to all others.

use gamemaster_service::access::{Holder, Role, sign_in_cookie, sign_out_cookie};
use gamemaster_service::openapi::Site;
use poem::http::StatusCode;
use poem::http::header::SET_COOKIE;
use poem::web::Json;
use poem::{IntoResponse, Request, Response, get, handler};
use serde_json::{Value, json};

pub(super) fn add_to(site: Site) -> Site {
    site.at("/session", get(show).post(sign_in).delete(sign_out))
}

/// While tokens are off, everyone is an operator without a name.
fn session(request: &Request) -> Json<Value> {
    let holder = Holder::of(request);
    let role = holder.map_or(Role::Operator, Holder::role);
    Json(json!({"name": holder.map(Holder::name), "role": role.as_str()}))
}

#[handler]
fn show(request: &Request) -> Json<Value> {
    session(request)
}

/// Trades the request's token for a cookie.
#[handler]
fn sign_in(request: &Request) -> poem::Result<Response> {
    let session = session(request);
    if Holder::of(request).is_none() {
        return Ok(session.into_response());
    }
    let cookie = sign_in_cookie(request)?;
    tracing::info!("signed in to the dashboard");
    Ok(session.with_header(SET_COOKIE, cookie).into_response())
}

#[handler]
fn sign_out(request: &Request) -> Response {
    let done = StatusCode::NO_CONTENT.with_header(SET_COOKIE, sign_out_cookie(request));
    done.into_response()
}
