//! A service's routes together with their document, at `/openapi.json` and
//! `/docs`. All are in one router, since nesting would rewrite the URI of every request.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use bytes::Bytes;
use poem::endpoint::make_sync;
use poem::error::{MethodNotAllowedError, NotFoundError};
use poem::http::StatusCode;
use poem::http::header::ALLOW;
use poem::{Endpoint, Request, Response, Route, RouteMethod, get};
use poem_openapi::registry::Registry;
use poem_openapi::{OpenApi, OpenApiService};

use super::Document;
use super::checked::{Checked, Rules};
use super::inputs::Inputs;
use crate::access::{Audience, Holder, Identity, Policy};
use crate::http::ApiError;

pub struct Site {
    router: Route,
    policy: Policy,
    document: Arc<LazyLock<Document>>,
}

impl Site {
    /// A site on which, while tokens are on, viewers read and operators change.
    pub fn new(routes: impl OpenApi, document: fn() -> Document) -> Self {
        Self::with_policy(routes, document, Policy::default())
    }

    /// The document is made when it is first needed, which on most replicas is never.
    pub fn with_policy(routes: impl OpenApi, document: fn() -> Document, policy: Policy) -> Self {
        let document = Arc::new(LazyLock::new(document));
        let page = || file("text/html; charset=utf-8", &document, swagger_page);
        let site = Self {
            router: router(routes, policy),
            policy,
            document: document.clone(),
        };
        let json = file("application/json", &document, Document::to_json);
        site.at("/openapi.json", json)
            .at("/docs", page())
            .at("/docs/", page())
    }

    /// Adds a route that is not in the document. `path` is in poem's notation.
    pub fn at(mut self, path: &str, endpoint: impl Endpoint + 'static) -> Self {
        let (policy, template) = (self.policy, path.to_owned());
        let rules = Rules::Path { policy, template };
        self.router = self.router.at(path, Checked { rules, endpoint });
        self
    }
}

/// Swagger UI comes with a document inlined; ours takes its place. Its calls go to the folder that
/// the page is in, which behind a proxy is not the root.
fn swagger_page(document: &Document) -> String {
    const SERVER: &str = r#"{url: location.origin + location.pathname.replace(/\/docs\/?$/, "")}"#;
    let blank = OpenApiService::new((), "", "");
    let inlined = document.to_json().replace("</", "<\\/");
    let inlined = format!("{{...{inlined}, servers: [{SERVER}]}}");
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

/// Puts each operation behind its checks. poem-openapi numbers a route's path parameters, and this
/// gives them back their names.
fn router<T: OpenApi>(routes: T, policy: Policy) -> Route {
    let (mut registry, mut endpoints) = (Registry::new(), HashMap::new());
    T::register(&mut registry);
    routes.add_routes(&mut endpoints);

    let items: Vec<_> = T::meta().into_iter().flat_map(|api| api.paths).collect();
    let mut paths = HashMap::<String, RouteMethod>::new();
    for item in &items {
        let path = item.path.replace('{', ":").replace('}', "");
        let mut methods = paths.remove(&path).unwrap_or_default();
        for operation in &item.operations {
            let of_path = endpoints.get_mut(&numbered(&item.path));
            let endpoint = of_path.and_then(|all| all.remove(&operation.method));
            let endpoint = endpoint.expect("each operation has an endpoint");
            let rules = Rules::Operation {
                audience: policy.audience(&operation.method, &item.path),
                inputs: Inputs::of(operation, &registry),
            };
            methods = methods.method(operation.method.clone(), Checked { rules, endpoint });
        }
        paths.insert(path, methods);
    }
    // What is left is hidden from the document. Each such route stands in for one with a parameter
    // in place of its last segment, and gets that route's checks.
    for (path, hidden) in endpoints {
        for (method, endpoint) in hidden {
            let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
            let siblings = items
                .iter()
                .filter(|item| numbered(&item.path) == format!("{folder}/:param0"));
            let mut operations = siblings.flat_map(|item| &item.operations);
            let operation = operations.find(|operation| operation.method == method);
            let rules = Rules::Operation {
                audience: policy.audience(&method, &path),
                inputs: Inputs::of(operation.expect("a hidden route has a sibling"), &registry),
            };
            let methods = paths.remove(&path).unwrap_or_default();
            paths.insert(
                path.clone(),
                methods.method(method, Checked { rules, endpoint }),
            );
        }
    }
    let add = |router: Route, (path, methods)| router.at(path, methods);
    paths.into_iter().fold(Route::new(), add)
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
        let stranger = request.data::<Identity>();
        let stranger = stranger.filter(|_| Holder::of(&request).is_none()).cloned();
        self.router.call(request).await.map_err(|error| {
            // A stranger is asked for a token even where there is no route.
            if let Some(stranger) = stranger
                && (error.is::<NotFoundError>() || error.is::<MethodNotAllowedError>())
                && let Err(refusal) = stranger.admit(Audience::NOBODY)
            {
                return refusal.into();
            }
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
