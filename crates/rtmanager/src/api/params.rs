//! The query parameters, which are checked before a route runs.

use gamemaster_rtmanager_wire::{DesiredStatus, Logs, Status};
use gamemaster_service::openapi::Param;
use poem_openapi::NewType;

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

fn whole_number(text: &str, most: u32) -> Result<u32, String> {
    let number = text.parse().ok();
    let number = number.filter(|number| (1..=most).contains(number));
    number.ok_or_else(|| format!("expected a whole number from 1 to {most}"))
}
