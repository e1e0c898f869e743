//! What comes between the router and each route: the caller's role, then the names of its input.
//! An event stream that a route opens lasts no longer than the caller's token.

use poem::{Endpoint, IntoResponse, Request, Response};

use super::inputs::Inputs;
use crate::access::{self, Audience, Identity, Policy};

pub(super) enum Rules {
    /// For an operation of the document.
    Operation { audience: Audience, inputs: Inputs },
    /// For a route outside it, whose methods only its endpoint knows.
    Path { policy: Policy, template: String },
}

pub(super) struct Checked<E> {
    pub(super) rules: Rules,
    pub(super) endpoint: E,
}

impl<E: Endpoint> Endpoint for Checked<E> {
    type Output = Response;

    async fn call(&self, mut request: Request) -> poem::Result<Response> {
        match &self.rules {
            Rules::Path { policy, template } => {
                access::admit(&request, policy.audience(request.method(), template))?;
            }
            // Orchestrators and scrapers add parameters of their own to the probes.
            Rules::Operation {
                audience: Audience::Anyone,
                ..
            } => {}
            Rules::Operation { audience, inputs } => {
                access::admit(&request, *audience)?;
                inputs.check_query(&request)?;
                if inputs.ignores_body() {
                    let body = request.take_body().into_bytes().await?;
                    if !body.is_empty() {
                        inputs.check_ignored_body(&body)?;
                    }
                }
            }
        }
        let reader = request
            .method()
            .is_safe()
            .then(|| request.data::<Identity>());
        let reader = reader.flatten().and_then(Identity::holder).cloned();
        let mut response = self.endpoint.call(request).await?.into_response();
        if let Some(reader) = reader
            && response.content_type() == Some("text/event-stream")
        {
            let stream = reader.until_withdrawn(response.take_body());
            response.set_body(stream);
        }
        Ok(response)
    }
}
