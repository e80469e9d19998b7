//! A server on the loopback, whose side of each connection a test plays.

use super::{End, wait_until};
use std::net::TcpListener;

pub struct Server {
    listener: TcpListener,
    pub port: u16,
}

impl Server {
    pub fn new() -> Server {
        Server::at(0)
    }

    pub fn at(port: u16) -> Server {
        let listener = TcpListener::bind(("127.0.0.1", port)).unwrap();
        listener.set_nonblocking(true).unwrap();
        Server { port: listener.local_addr().unwrap().port(), listener }
    }

    /// Its name as a line.
    pub fn line(&self, scheme: &str) -> String {
        format!("{scheme}127.0.0.1:{}", self.port)
    }

    #[track_caller]
    pub fn accept(&self) -> End {
        let mut client = None;
        wait_until("a client connects", || {
            client = self.listener.accept().ok();
            client.is_some()
        });
        let (client, _) = client.unwrap();
        client.set_nodelay(true).unwrap();
        End::new(client)
    }
}
