//! HTTP calls. A request is sent by awaiting it, and its reply is judged in one line.

use std::net::SocketAddr;
use std::pin::Pin;

use bytes::Bytes;
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use reqwest::{Body, Client, Method};
use serde_json::Value;

use super::replica::Replica;
use super::{in_time, text};

pub(crate) const API: &str = "/api/v1/internal";

#[must_use = "a request is sent when it is awaited"]
pub(crate) struct Request {
    http: Client,
    addr: SocketAddr,
    method: Method,
    path: String,
    query: Vec<(String, String)>,
    headers: HeaderMap,
    body: Option<Body>,
}

impl Request {
    pub(super) fn new(http: Client, addr: SocketAddr, method: Method, path: &str) -> Self {
        Self {
            http,
            addr,
            method,
            path: format!("{API}{path}"),
            query: Vec::new(),
            headers: HeaderMap::new(),
            body: None,
        }
    }

    /// Replaces the path with one that is not under [`API`].
    pub(crate) fn at_root(mut self, path: &str) -> Self {
        self.path = path.into();
        self
    }

    pub(crate) fn json(self, body: Value) -> Self {
        self.header("content-type", "application/json")
            .body(body.to_string())
    }

    /// Sets no `Content-Type`.
    pub(crate) fn body(mut self, body: impl Into<Body>) -> Self {
        self.body = Some(body.into());
        self
    }

    pub(crate) fn header(mut self, name: &'static str, value: &str) -> Self {
        let value = HeaderValue::from_bytes(value.as_bytes()).unwrap();
        self.headers.insert(HeaderName::from_static(name), value);
        self
    }

    pub(crate) fn query(mut self, name: &str, value: &str) -> Self {
        self.query.push((name.into(), value.into()));
        self
    }

    pub(crate) fn via(mut self, replica: &Replica) -> Self {
        self.addr = replica.addr();
        self
    }

    /// Asks for a job instead of a result, and gives the job's id.
    pub(crate) async fn enqueue(self) -> String {
        let reply = self.header("prefer", "respond-async").await;
        assert_eq!(reply.expect(202)["id"], reply.job_id());
        reply.job_id()
    }

    /// Sends the request now, for the test to pick up the reply later.
    pub(crate) fn spawn(self) -> impl Future<Output = Reply> {
        let call = tokio::spawn(self.into_future());
        async { call.await.unwrap() }
    }

    /// Returns as soon as the head of the reply is there.
    pub(crate) async fn open(self) -> reqwest::Response {
        let what = format!("a reply from {}{}", self.addr, self.path);
        in_time(&what, self.send()).await.unwrap()
    }

    /// Like [`open`](Self::open), for a replica that may die or be frozen.
    pub(crate) async fn if_opened(self) -> Option<reqwest::Response> {
        let limit = std::time::Duration::from_secs(5);
        tokio::time::timeout(limit, self.send()).await.ok()?.ok()
    }

    /// For a replica that may die before it answers.
    pub(crate) async fn status_if_answered(self) -> Option<u16> {
        Some(self.send().await.ok()?.status().as_u16())
    }

    /// The same, with the whole reply.
    pub(crate) async fn if_answered(self) -> Option<Reply> {
        let call = format!("{} {}", self.method, self.path);
        let response = self.send().await.ok()?;
        Some(Reply {
            call,
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            body: response.bytes().await.ok()?,
        })
    }

    async fn send(self) -> reqwest::Result<reqwest::Response> {
        let url = format!("http://{}{}", self.addr, self.path);
        let mut request = self.http.request(self.method, &url).headers(self.headers);
        if let Some(body) = self.body {
            request = request.body(body);
        }
        request.query(&self.query).send().await
    }
}

impl IntoFuture for Request {
    type Output = Reply;
    type IntoFuture = Pin<Box<dyn Future<Output = Reply> + Send>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async {
            let call = format!("{} {}", self.method, self.path);
            let response = self.open().await;
            Reply {
                call,
                status: response.status().as_u16(),
                headers: response.headers().clone(),
                body: in_time("a reply's body", response.bytes()).await.unwrap(),
            }
        })
    }
}

#[must_use = "a reply should be checked"]
pub(crate) struct Reply {
    call: String,
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Bytes,
}

impl Reply {
    /// Checks the status and gives the JSON body, or null if there is none.
    #[track_caller]
    pub(crate) fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}: {:.2000}", self.call, self.text());
        match &*self.body {
            [] => Value::Null,
            body => serde_json::from_slice(body).unwrap(),
        }
    }

    /// Checks the error envelope and gives its message.
    #[track_caller]
    pub(crate) fn refused(&self, status: u16, code: &str) -> String {
        let error = &self.expect(status)["error"];
        assert_eq!(error["code"], code, "{}: {error}", self.call);
        text(&error["message"]).to_owned()
    }

    /// Checks for `invalid_request` with a message that mentions `culprit`.
    #[track_caller]
    pub(crate) fn invalid(&self, culprit: &str) {
        let message = self.refused(400, "invalid_request");
        assert!(message.contains(culprit), "no {culprit:?} in {message:?}");
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// The job that `Location` points to.
    #[track_caller]
    pub(crate) fn job_id(&self) -> String {
        let location = self.header("location").expect("no Location header");
        let id = location.strip_prefix(&format!("{API}/jobs/"));
        id.expect("Location is not a job").to_owned()
    }
}
