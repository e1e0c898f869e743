//! A service's routes together with their document, at `/openapi.json` and
//! `/docs`. Those two are matched by hand, since nesting routers would rewrite
//! the URI of every request.

use bytes::Bytes;
use poem::endpoint::BoxEndpoint;
use poem::error::MethodNotAllowedError;
use poem::http::header::ALLOW;
use poem::http::{Method, StatusCode};
use poem::{Endpoint, IntoEndpoint, Request, Response};
use poem_openapi::{OpenApi, OpenApiService};

use super::Document;
use crate::http::ApiError;

pub struct Site {
    routes: BoxEndpoint<'static>,
    document: Document,
    json: Bytes,
    page: Bytes,
}

impl Site {
    pub fn new(routes: impl OpenApi + 'static, document: Document) -> Self {
        let json = document.to_json();
        // Swagger UI comes with a document inlined; ours takes its place.
        let blank = OpenApiService::new((), "", "");
        let inlined = json.replace("</", "<\\/");
        let page = blank.swagger_ui_html().replace(&blank.spec(), &inlined);
        Self {
            routes: OpenApiService::new(routes, "", "").into_endpoint(),
            document,
            json: json.into(),
            page: page.into(),
        }
    }
}

impl Endpoint for Site {
    type Output = Response;

    async fn call(&self, request: Request) -> poem::Result<Response> {
        let (method, uri) = (request.method().clone(), request.uri().clone());
        let file = match uri.path() {
            "/openapi.json" => Some(("application/json", &self.json)),
            "/docs" | "/docs/" => Some(("text/html; charset=utf-8", &self.page)),
            _ => None,
        };
        let answer = match file {
            Some((kind, body)) if method == Method::GET || method == Method::HEAD => {
                Ok(Response::builder().content_type(kind).body(body.clone()))
            }
            Some(_) => Err(MethodNotAllowedError.into()),
            None => self.routes.call(request).await,
        };
        answer.map_err(|error| {
            if !error.is::<MethodNotAllowedError>() {
                return error;
            }
            let allowed = self.document.methods(uri.path());
            let allowed = allowed.as_deref().unwrap_or("GET");
            ApiError::invalid(format!("this route takes {allowed}, not {method}"))
                .with_status(StatusCode::METHOD_NOT_ALLOWED)
                .with_header(ALLOW, allowed)
                .into()
        })
    }
}
