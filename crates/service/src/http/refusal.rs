//! Turns away a connection for which the listener has no place.

use std::convert::Infallible;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use poem::IntoResponse;
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::ApiError;
use crate::limits::Shortage;

/// A caller that sends nothing keeps those behind it waiting for this long.
const TIME_FOR_THE_REQUEST: Duration = Duration::from_millis(100);
const LINGER: Duration = Duration::from_millis(10);

/// Answers the first request with a 503. An answer that came before it would be taken for junk.
pub(super) async fn send(mut stream: TcpStream, shortage: Shortage) {
    let refuse = service_fn(|_| async move {
        let response = ApiError::from(shortage).into_response();
        Ok::<_, Infallible>(hyper::Response::from(response))
    });
    let connection = http1::Builder::new().serve_connection(TokioIo::new(&mut stream), refuse);
    let _ = timeout(TIME_FOR_THE_REQUEST, connection).await;
    // Closing on unread input resets the connection, and the caller may lose our refusal.
    let _ = timeout(LINGER, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
}
