//! A subscription as an HTTP response, which ends only when the service stops.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use poem::{Body, IntoResponse, Response};
use poem_openapi::ApiResponse;
use poem_openapi::payload::EventStream;
use poem_openapi::registry::{MetaResponses, Registry};

use super::cursor::Start;
use super::messages::FeedMessage;
use super::subscription::Subscription;
use super::{Feed, Framing, Subject};
use crate::errors::{Error, Result};

/// Keeps proxies from closing a quiet stream, and finds out that a subscriber's host has gone.
const KEEP_ALIVE_AFTER: Duration = Duration::from_secs(10);

impl Feed {
    pub(crate) async fn subscribe(
        self: &Arc<Self>,
        subject: Subject,
        after: Option<String>,
        last_event_id: Option<String>,
        framing: Framing,
    ) -> Result<Messages> {
        // A browser that reconnects sends its first URL again, and its progress in the header.
        let start = match (last_event_id.filter(|id| !id.is_empty()), after) {
            (Some(id), _) => Start::parse(&subject, "Last-Event-ID", &id)?,
            (None, Some(after)) => Start::parse(&subject, "after", &after)?,
            (None, None) => Start::Now,
        };
        let place = self.places.take(subject.to_string());
        let place = place.map_err(|shortage| Error(shortage.into()))?;
        let (opening, subscription) =
            Subscription::open(self.clone(), subject, start, framing).await?;
        let events = stream::unfold(subscription, |mut subscription| async {
            Some((subscription.next().await?, subscription))
        });
        // The stream keeps its place when a wait for it is given up.
        let kept_alive = stream::unfold(Box::pin(events), move |mut events| async move {
            let next = tokio::time::timeout(KEEP_ALIVE_AFTER, events.next()).await;
            Some((
                next.unwrap_or_else(|_| Some(framing.keep_alive().to_owned()))?,
                events,
            ))
        });
        // A token of its own, so that thousands of streams do not poll one lock.
        let stopped = self.stop.child_token().cancelled_owned();
        let messages = stream::iter([opening]).chain(kept_alive.take_until(stopped));
        let messages = messages.map(move |message| {
            let _held_by_the_stream = &place;
            io::Result::Ok(message)
        });
        Ok(Messages(Body::from_bytes_stream(messages)))
    }
}

/// Documented as poem-openapi's event stream, which could not send our keep-alive.
pub(crate) struct Messages(Body);

type Documented = EventStream<stream::Empty<FeedMessage>>;

impl IntoResponse for Messages {
    fn into_response(self) -> Response {
        Response::builder()
            .content_type("text/event-stream")
            .header("cache-control", "no-store")
            // Without it nginx holds messages back.
            .header("x-accel-buffering", "no")
            .body(self.0)
    }
}

impl ApiResponse for Messages {
    fn meta() -> MetaResponses {
        Documented::meta()
    }

    fn register(registry: &mut Registry) {
        Documented::register(registry);
    }
}
