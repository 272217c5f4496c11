//! A link to the test's own Postgres that can be slow, or go silent as after a failover.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

pub struct Relay {
    pub url: String,
    /// Connections of an earlier era stay open, and carry nothing.
    era: Arc<AtomicUsize>,
}

impl Relay {
    pub fn to(url: &str, bytes_a_second: f64) -> Self {
        let mut url = reqwest::Url::parse(url).unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let database = url.socket_addrs(|| None).unwrap()[0];
        let era = Arc::new(AtomicUsize::new(0));
        url.set_port(Some(listener.local_addr().unwrap().port())).unwrap();
        let relay = Self { url: url.into(), era: Arc::clone(&era) };
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(database) else { continue };
                for (from, to) in [(client.try_clone().unwrap(), server.try_clone().unwrap()), (server, client)] {
                    let born = era.load(SeqCst);
                    let era = Arc::clone(&era);
                    std::thread::spawn(move || carry(from, to, bytes_a_second, || era.load(SeqCst) == born));
                }
            }
        });
        relay
    }

    pub fn silence_all_connections(&self) {
        self.era.fetch_add(1, SeqCst);
    }
}

fn carry(mut from: TcpStream, mut to: TcpStream, bytes_a_second: f64, is_alive: impl Fn() -> bool) {
    let mut buffer = [0; 16_384];
    _ = to.set_nodelay(true);
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        std::thread::sleep(Duration::from_secs_f64(count as f64 / bytes_a_second));
        if is_alive() && to.write_all(&buffer[..count]).is_err() {
            break;
        }
    }
    if is_alive() {
        _ = to.shutdown(Shutdown::Both);
    }
}
