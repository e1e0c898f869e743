//! The query parameters, which are checked before a route runs.

use gamemaster_rtmanager_wire::Status;
use gamemaster_service::openapi::Param;
use poem_openapi::NewType;

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct PageSize(pub(super) u32);

impl Param for PageSize {
    fn parse(text: &str) -> Result<Self, String> {
        let size = text.parse().ok().filter(|size| (1..=1000).contains(size));
        size.map(Self)
            .ok_or_else(|| "expected a whole number from 1 to 1000".into())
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
