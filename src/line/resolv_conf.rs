//! /etc/resolv.conf, read as the GNU C library reads it.

use super::name::{parse_address, parse_scope};
use crate::list::Gather;
use crate::sys::net::Address;
use crate::sys::{self, fs};
use crate::text;

const PORT: u16 = 53;
const MAX_SERVERS: usize = 3;
const MAX_DOTS: u64 = 15;

pub struct Configuration {
    pub servers: Vec<Address>,
    pub domains: Vec<Vec<u8>>,
    /// The option `ndots`: a name with at least this many dots is tried as it is before the search domains are
    /// added.
    pub dots: usize,
}

/// As in glibc, a CR does not separate words, and a comment cannot start in the middle of a text line.
fn words(line: &[u8]) -> text::Parts<'_> {
    text::parts(line, b" \t")
}

fn server(word: &[u8]) -> Option<Address> {
    let (address, interface) = text::cut(word, b'%');
    Some(Address::inet(parse_address(address)?, PORT, parse_scope(interface).unwrap_or(0)))
}

impl Configuration {
    pub fn load() -> Configuration {
        let mut configuration = Configuration { servers: Vec::new(), domains: Vec::new(), dots: 1 };
        for line in text::parts(&fs::read(b"/etc/resolv.conf", 1 << 20).unwrap_or_default(), b"\n") {
            configuration.parse_line(line);
        }
        configuration.parse_options(words(&sys::env(c"RES_OPTIONS").unwrap_or_default()));
        if let Some(domains) = sys::env(c"LOCALDOMAIN") {
            configuration.domains = words(&domains).map(<[u8]>::to_vec).gather();
        }
        if configuration.domains.is_empty() {
            let own_name = sys::host_name();
            configuration.domains = text::words(text::cut(&own_name, b'.').1).map(<[u8]>::to_vec).gather();
        }
        if configuration.servers.is_empty() {
            configuration.servers.extend(server(b"127.0.0.1"));
        }
        configuration
    }

    fn parse_line(&mut self, line: &[u8]) {
        // A keyword counts only in the first column.
        let (keyword, rest) = text::span(line, |byte| !b" \t".contains(byte));
        let mut values = words(rest);
        match keyword {
            b"nameserver" if self.servers.len() < MAX_SERVERS => {
                self.servers.extend(values.next().and_then(server))
            }
            // The last `search` or `domain` replaces all earlier ones.
            b"search" | b"domain" if values.clone().next().is_some() => {
                self.domains =
                    values.take(if keyword == b"domain" { 1 } else { 256 }).map(<[u8]>::to_vec).gather()
            }
            b"options" => self.parse_options(values),
            _ => {}
        }
    }

    fn parse_options(&mut self, options: text::Parts) {
        for value in options.filter_map(|option| option.strip_prefix(b"ndots:")) {
            let digits = text::span(value, u8::is_ascii_digit).0;
            self.dots = text::decimal(digits).unwrap_or(0).min(MAX_DOTS) as usize;
        }
    }
}
