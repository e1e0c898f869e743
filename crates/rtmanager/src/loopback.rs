//! This host's loopback ports, on which engines listen unless they are on the Docker network.

use std::net::Ipv4Addr;

use tokio::net::TcpSocket;

pub(crate) fn endpoint(port: u16) -> String {
    format!("http://{}:{port}", Ipv4Addr::LOCALHOST)
}

/// This binds without listening, so that the check itself never keeps an engine from the port.
pub(crate) fn port_is_free(port: u16) -> bool {
    let bound = TcpSocket::new_v4().and_then(|socket| {
        socket.set_reuseaddr(true)?;
        socket.bind((Ipv4Addr::LOCALHOST, port).into())
    });
    bound.is_ok()
}
