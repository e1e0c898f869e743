//! The parameters and headers, which are checked before a route does anything.

use std::time::Duration;

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{DesiredStatus, Guards, Logs, SnapshotRequest, Status};
use gamemaster_service::openapi::{Param, Query};
use gamemaster_service::telemetry::Scope;
use poem::http::HeaderMap;
use poem_openapi::NewType;

use crate::error::{Because, Code, Failure, parse};
use crate::snapshots::LONGEST_TIMEOUT;
use crate::store::{OpSource, Origin};

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct PageSize(pub(super) u32);

impl Param for PageSize {
    fn parse(text: &str) -> Result<Self, String> {
        whole_number(text, 1000).map(Self)
    }
}

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct StatusParam(pub(super) Status);

impl Param for StatusParam {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map(Self).map_err(|cause| cause.to_string())
    }
}

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct DesiredStatusParam(pub(super) DesiredStatus);

impl Param for DesiredStatusParam {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map(Self).map_err(|cause| cause.to_string())
    }
}

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct LineCount(pub(super) u32);

impl Param for LineCount {
    fn parse(text: &str) -> Result<Self, String> {
        whole_number(text, Logs::MOST_LINES).map(Self)
    }
}

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct Turn(pub(super) i32);

impl Param for Turn {
    fn parse(text: &str) -> Result<Self, String> {
        let turn = text.parse().map(Self);
        turn.map_err(|_| "expected a whole number".into())
    }
}

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct Milliseconds(u64);

impl Param for Milliseconds {
    fn parse(text: &str) -> Result<Self, String> {
        let count = text.parse().ok().filter(|&count| count > 0);
        count
            .map(Self)
            .ok_or_else(|| "expected a whole number, 1 or more".into())
    }
}

impl From<Milliseconds> for Duration {
    fn from(Milliseconds(count): Milliseconds) -> Self {
        Self::from_millis(count).min(LONGEST_TIMEOUT)
    }
}

pub(super) fn guards(
    status: Query<Option<DesiredStatusParam>>,
    container: Query<Option<String>>,
) -> Guards {
    Guards::new(status.0.map(|status| status.0), container.0)
}

pub(super) fn origin(headers: &HeaderMap, key: Option<String>) -> Result<Origin, Failure> {
    let source = match headers.get("x-galaxy-caller") {
        Some(caller) if caller.as_bytes().eq_ignore_ascii_case(b"gm") => OpSource::GmRest,
        _ => OpSource::AdminRest,
    };
    Ok(Origin {
        source,
        reference: Scope::current().request_id,
        sent_at: None,
        key: key.map(|key| parse("Idempotency-Key", &key)).transpose()?,
    })
}

/// Checks a snapshot's fields, whose names begin with `prefix`. Its id becomes part of a file's name.
pub(super) fn snapshot_request(
    prefix: &str,
    request: SnapshotRequest,
) -> Result<SnapshotRequest, Failure> {
    parse::<GameId>(&format!("{prefix}id"), &request.id)?;
    if request.turn < 0 {
        return Err(Code::InvalidRequest.because(format!("{prefix}turn: must be 0 or more")));
    }
    if !(1..=128).contains(&request.history.chars().count()) {
        let message = format!("{prefix}history: must have 1 to 128 characters");
        return Err(Code::InvalidRequest.because(message));
    }
    Ok(request)
}

fn whole_number(text: &str, most: u32) -> Result<u32, String> {
    let number = text.parse().ok();
    let number = number.filter(|number| (1..=most).contains(number));
    number.ok_or_else(|| format!("expected a whole number from 1 to {most}"))
}
