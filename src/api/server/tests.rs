//! Clients that hold connections, against a server with small limits on loopback.

use std::convert::Infallible;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::mpsc::{Receiver, Sender, channel};

use axum::body::Body;
use axum::routing::get;
use futures_util::stream;
use tokio::runtime::Runtime;

use super::*;

/// It only keeps a broken test from hanging.
const FOR_EVER: Duration = Duration::from_secs(60);
const SHORT: Duration = Duration::from_millis(300);
const LARGE: usize = 32 << 20;

struct Server {
    address: SocketAddr,
    /// It has a message whenever a request to `/held` arrives, or the answer of `/endless` is dropped.
    events: Receiver<()>,
    /// Lets the answers of `/held` go.
    release: Signal,
    _runtime: Runtime,
}

struct OnDrop(Sender<()>);

impl Drop for OnDrop {
    fn drop(&mut self) {
        _ = self.0.send(());
    }
}

impl Server {
    fn new(client_timeout: Duration, most_connections: usize) -> Self {
        let (tell, events) = channel();
        let release = Signal::default();
        let (arrived, released) = (tell.clone(), release.clone());
        let held = move || async move {
            arrived.send(()).unwrap();
            released.raised().await;
        };
        let endless = move || async move {
            let next = async |mark: OnDrop| Some((Ok::<_, Infallible>(vec![0; 1 << 16]), mark));
            Body::from_stream(stream::unfold(OnDrop(tell), next))
        };
        let router = (Router::new().route("/", get(async || ())).route("/large", get(async || vec![0; LARGE])))
            .route("/held", get(held))
            .route("/endless", get(endless));
        let runtime = Runtime::new().unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        runtime.spawn(serve(listener, router, Limits { client_timeout, most_connections }, Signal::default()));
        Self { address, events, release, _runtime: runtime }
    }

    fn send(&self, text: &str) -> TcpStream {
        let mut connection = TcpStream::connect(self.address).unwrap();
        connection.set_read_timeout(Some(FOR_EVER)).unwrap();
        connection.write_all(text.as_bytes()).unwrap();
        connection
    }

    fn get(&self, path: &str) -> TcpStream {
        self.send(&format!("GET {path} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n"))
    }
}

/// All that arrives until the server closes the connection.
fn answer_on(mut connection: TcpStream) -> String {
    let mut text = String::new();
    connection.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn silent_clients_are_dropped_but_not_those_that_wait_for_an_answer() {
    let server = Server::new(SHORT, 9);
    let waiting = server.get("/held");
    server.events.recv_timeout(FOR_EVER).unwrap();
    let [silent, halfway, idle] =
        ["", "GET / HTTP/1.1\r\nho", "GET / HTTP/1.1\r\nhost: localhost\r\n\r\n"].map(|text| server.send(text));
    assert_eq!([silent, halfway].map(answer_on), ["", ""]);
    assert!(answer_on(idle).starts_with("HTTP/1.1 200"));
    server.release.raise();
    assert!(answer_on(waiting).starts_with("HTTP/1.1 200"));
}

#[test]
fn a_client_that_stops_reading_is_dropped() {
    let server = Server::new(SHORT, 9);
    let _not_read = server.get("/endless");
    server.events.recv_timeout(FOR_EVER).unwrap();
}

#[test]
fn a_download_may_take_longer_than_the_timeout() {
    let server = Server::new(4 * SHORT, 9);
    let mut connection = server.send("GET /large HTTP/1.1\r\nhost: localhost\r\n\r\n");
    let mut part = vec![0; LARGE / 32];
    for _ in 0..32 {
        connection.read_exact(&mut part).unwrap();
        std::thread::sleep(SHORT / 4);
    }
}

#[test]
fn idle_connections_make_room_before_busy_ones() {
    let server = Server::new(10 * FOR_EVER, 4);
    let waiting = server.get("/held");
    server.events.recv_timeout(FOR_EVER).unwrap();
    let mut idle: Vec<_> = (0..20).map(|_| server.send("")).collect();
    assert!(answer_on(server.get("/")).starts_with("HTTP/1.1 200"));
    assert_eq!(answer_on(idle.remove(0)), "");
    server.release.raise();
    assert!(answer_on(waiting).starts_with("HTTP/1.1 200"));
}
