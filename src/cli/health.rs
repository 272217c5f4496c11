//! A health check for containers that have no HTTP client of their own.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpStream};
use std::time::Duration;

use super::Error;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where the service listens
    #[arg(long, env = "SHOPWRIGHT_LISTEN", default_value = "127.0.0.1:8080", value_parser = super::settings::address)]
    listen: SocketAddr,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    const PATIENCE: Duration = Duration::from_secs(4);
    let mut address = arguments.listen;
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    let ask = || {
        let mut connection = TcpStream::connect_timeout(&address, PATIENCE)?;
        let mut status = [0; 12];
        connection.set_read_timeout(Some(PATIENCE))?;
        connection.write_all(b"GET /readyz HTTP/1.0\r\n\r\n")?;
        connection.read_exact(&mut status).map(|()| status)
    };
    match ask() {
        Ok(status) if status.ends_with(b" 200") => Ok(()),
        Ok(_) => Err(Error::failed(format!("the service at {address} is not ready"))),
        Err(error) => Err(Error::failed(format!("no answer from {address}: {error}"))),
    }
}
