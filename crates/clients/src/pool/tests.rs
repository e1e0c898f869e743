use gamemaster_service::limits::Purpose;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpListener,
};

use super::*;

const HELLO: &str = "HTTP/1.1 200 OK\r\ncontent-length: 5\r\n\r\nhello";

async fn server() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    (listener, origin)
}

async fn answer(stream: &mut TcpStream, reply: &str) {
    assert_ne!(stream.read(&mut [0; 1024]).await.unwrap(), 0);
    stream.write_all(reply.as_bytes()).await.unwrap();
}

async fn get(pool: &Arc<Pool>, origin: &str) -> Result<Bytes, CallError> {
    let sent = async {
        let answer = pool.send(origin, Request::default()).await?;
        pool.read(origin, answer, &mut Purpose::Job).await
    };
    let reply = timeout(Duration::from_secs(20), sent).await.unwrap();
    reply.map(Response::into_body)
}

#[tokio::test]
async fn a_connection_is_used_again_until_the_server_closes_it() {
    let (listener, origin) = server().await;
    let pool = Pool::new(Duration::from_secs(20), Duration::from_secs(60), 8);
    let chunked = "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n\
                       2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n";
    for _ in 0..2 {
        let serve = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            answer(&mut stream, &HELLO.replace("200 OK", "422 No")).await;
            answer(&mut stream, chunked).await;
            answer(&mut stream, HELLO).await;
        };
        let call = async {
            assert!(get(&pool, &origin).await.unwrap_err().is_refusal());
            [get(&pool, &origin).await, get(&pool, &origin).await]
        };
        let ((), replies) = tokio::join!(serve, call);
        assert_eq!(replies.map(Result::unwrap), ["hello", "hello"]);
        // Lets the runtime hear of the close.
        sleep(Duration::from_millis(1)).await;
    }
}

#[tokio::test]
async fn a_reply_that_is_cut_short_is_a_broken_connection() {
    let (listener, origin) = server().await;
    let pool = Pool::new(Duration::from_secs(20), Duration::from_secs(60), 8);
    for reply in ["", &HELLO[..10], &HELLO[..HELLO.len() - 1]] {
        let serve = async { answer(&mut listener.accept().await.unwrap().0, reply).await };
        let ((), reply) = tokio::join!(serve, get(&pool, &origin));
        assert!(matches!(reply, Err(CallError::Broken(_))), "{reply:?}");
    }
}

#[tokio::test]
async fn idle_connections_make_room_for_new_ones() {
    let pool = Pool::new(Duration::from_secs(20), Duration::from_secs(60), 8);
    let mut served = Vec::new();
    for _ in 0..20 {
        let (listener, origin) = server().await;
        let serve = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            answer(&mut stream, HELLO).await;
            stream
        };
        let (stream, reply) = tokio::join!(serve, get(&pool, &origin));
        served.push((listener, stream));
        assert_eq!(reply.unwrap(), "hello");
        assert!((1..=8).contains(&pool.idle().by_origin.len()));
    }
}

#[tokio::test]
async fn an_idle_connection_is_closed() {
    let (listener, origin) = server().await;
    let pool = Pool::new(Duration::from_secs(20), Duration::from_millis(20), 8);
    let serve = async {
        let (mut stream, _) = listener.accept().await.unwrap();
        answer(&mut stream, HELLO).await;
        timeout(Duration::from_secs(20), stream.read(&mut [0])).await
    };
    let (read, reply) = tokio::join!(serve, get(&pool, &origin));
    assert_eq!(reply.unwrap(), "hello");
    assert_eq!(read.unwrap().unwrap(), 0);
}
