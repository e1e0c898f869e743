//! A service's routes together with their document, at `/openapi.json` and
//! `/docs`. All are in one router, since nesting would rewrite the URI of every request.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use bytes::Bytes;
use poem::endpoint::make_sync;
use poem::error::MethodNotAllowedError;
use poem::http::StatusCode;
use poem::http::header::ALLOW;
use poem::{Endpoint, Request, Response, Route, RouteMethod, get};
use poem_openapi::{OpenApi, OpenApiService};

use super::Document;
use crate::http::ApiError;

pub struct Site {
    router: Route,
    document: Arc<LazyLock<Document>>,
}

impl Site {
    /// The document is made when it is first needed, which on most replicas is never.
    pub fn new(routes: impl OpenApi, document: fn() -> Document) -> Self {
        let document = Arc::new(LazyLock::new(document));
        let page = || file("text/html; charset=utf-8", &document, swagger_page);
        let site = Self {
            router: router(routes),
            document: document.clone(),
        };
        let json = file("application/json", &document, Document::to_json);
        site.at("/openapi.json", json)
            .at("/docs", page())
            .at("/docs/", page())
    }

    /// Adds a route that is not in the document. `path` is in poem's notation.
    pub fn at(mut self, path: &str, endpoint: impl Endpoint + 'static) -> Self {
        self.router = self.router.at(path, endpoint);
        self
    }
}

/// Swagger UI comes with a document inlined; ours takes its place.
fn swagger_page(document: &Document) -> String {
    let blank = OpenApiService::new((), "", "");
    let inlined = document.to_json().replace("</", "<\\/");
    blank.swagger_ui_html().replace(&blank.spec(), &inlined)
}

fn file(
    kind: &'static str,
    document: &Arc<LazyLock<Document>>,
    render: fn(&Document) -> String,
) -> RouteMethod {
    let document = document.clone();
    let body = LazyLock::new(move || Bytes::from(render(&document)));
    get(make_sync(move |_| {
        Response::builder().content_type(kind).body(body.clone())
    }))
}

/// poem-openapi numbers a route's path parameters; this gives them back their names.
fn router<T: OpenApi>(routes: T) -> Route {
    let templates = T::meta().into_iter().flat_map(|api| api.paths);
    let named: HashMap<_, _> = templates
        .map(|item| {
            (
                numbered(&item.path),
                item.path.replace('{', ":").replace('}', ""),
            )
        })
        .collect();
    let mut table = HashMap::new();
    routes.add_routes(&mut table);
    table
        .into_iter()
        .fold(Route::new(), |router, (path, methods)| {
            let methods = methods
                .into_iter()
                .fold(RouteMethod::new(), |all, (method, endpoint)| {
                    all.method(method, endpoint)
                });
            router.at(named.get(&path).unwrap_or(&path), methods)
        })
}

fn numbered(template: &str) -> String {
    let mut numbers = 0..;
    let segments = template.split('/').map(|segment| {
        let number = segment.starts_with('{').then(|| numbers.next()).flatten();
        number.map_or_else(|| segment.to_owned(), |number| format!(":param{number}"))
    });
    segments.collect::<Vec<_>>().join("/")
}

impl Endpoint for Site {
    type Output = Response;

    async fn call(&self, request: Request) -> poem::Result<Response> {
        let (method, uri) = (request.method().clone(), request.uri().clone());
        self.router.call(request).await.map_err(|error| {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::openapi::{ErrorDoc, Json, Segment};

    struct Routes;

    type Aliased = Segment<String>;

    #[OpenApi]
    impl Routes {
        #[oai(path = "/a/:name/:flag", method = "get")]
        async fn both(&self, name: Aliased, flag: Segment<bool>) -> Json<String> {
            Json(format!("{} {}", *name, *flag))
        }
    }

    #[tokio::test]
    async fn path_parameters_are_found_and_blamed_by_name() {
        let site = Site::new(Routes, || {
            let errors = ["invalid_request", "internal_error"].map(|code| ErrorDoc {
                code,
                status: 400,
                meaning: "",
            });
            Document::new::<Routes>("", "", &errors)
        });
        let get =
            async |path: &str| match site.call(Request::builder().uri_str(path).finish()).await {
                Ok(response) => response.into_body().into_string().await.unwrap(),
                Err(error) => error.to_string(),
            };

        assert_eq!(get("/a/x%20y/true").await, r#""x y true""#);
        assert_eq!(get("/a/x/maybe").await, "flag: expected true or false");
        assert_eq!(get("/a/%FF/true").await, "name: not valid UTF-8");
    }
}
