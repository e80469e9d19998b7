//! A stub resolver: it looks a host up in /etc/hosts, and then by DNS (RFC 1035).
//!
//! The static builds use this, as their C library's resolver does no more and is eight times as large.

use super::name::parse_address;
use super::resolv_conf::Configuration;
use crate::sys::net::Address;
use crate::sys::time::{self, Millis};
use crate::sys::{fs, process};
use crate::text;
use std::net::IpAddr;

const TIMEOUT: Millis = 2500;
const TRIES: usize = 2;
const TYPE_A: u8 = 1;
const TYPE_AAAA: u8 = 28;
const MAX_LABEL: usize = 63;

/// Response codes (RCODE).
const NO_ERROR: u8 = 0;
const SERVER_FAILURE: u8 = 2;
const NO_SUCH_NAME: u8 = 3;

/// Why a look-up gave neither addresses nor a definite "no such name".
#[derive(Clone, Copy, PartialEq)]
enum Failure {
    /// A server answered SERVFAIL. It may do better for another name.
    ForThisName,
    /// No server gave a usable answer.
    NoUsableServer,
}

/// A host's addresses, which are none for an unknown host. Returns `None` if no name server answered. It blocks.
pub fn look_up(host: &[u8]) -> Option<Vec<IpAddr>> {
    let mut addresses = Vec::new();
    for line in text::parts(&fs::read(b"/etc/hosts", 1 << 20).unwrap_or_default(), b"\n") {
        let mut words = text::words(text::cut(line, b'#').0);
        let address = words.next().and_then(parse_address);
        addresses.extend(address.filter(|_| words.any(|name| name.eq_ignore_ascii_case(host))));
    }
    if addresses.is_empty() && host == b"localhost" {
        addresses.push([127, 0, 0, 1].into());
    }
    if addresses.is_empty() { search(host, &Configuration::load()) } else { Some(addresses) }
}

/// Tries the name as it is and in each domain, in the order of resolv.conf(5).
fn search(host: &[u8], configuration: &Configuration) -> Option<Vec<IpAddr>> {
    let mut names = Vec::new();
    for domain in configuration.domains.iter().filter(|_| !host.ends_with(b".")) {
        names.push(if domain == b"." { host.to_vec() } else { text!("{}.{}", host, domain) });
    }
    if text::count(host, b'.') >= configuration.dots {
        names.insert(0, host.to_vec());
    } else if !names.iter().any(|name| name == host) {
        names.push(host.to_vec());
    }
    let (mut has_failed, mut skips_domains) = (false, false);
    for name in &names {
        if skips_domains && name != host {
            continue;
        }
        match resolve(name, &configuration.servers) {
            Ok(addresses) if addresses.is_empty() => {}
            Ok(addresses) => return Some(addresses),
            Err(failure) => {
                has_failed = true;
                skips_domains |= failure == Failure::NoUsableServer && name != host;
            }
        }
    }
    (!has_failed).then(Vec::new)
}

/// Asks each server in turn, until one gives a definite answer.
fn resolve(name: &[u8], servers: &[Address]) -> Result<Vec<IpAddr>, Failure> {
    let mut outcome = Err(Failure::NoUsableServer);
    for server in servers.iter().cycle().take(TRIES * servers.len()) {
        match ask(server, name) {
            Some((NO_ERROR | NO_SUCH_NAME, addresses)) => return Ok(addresses),
            Some((SERVER_FAILURE, _)) => outcome = Err(Failure::ForThisName),
            _ => {}
        }
    }
    outcome
}

/// Asks one server for A and AAAA records. Returns the response code and the addresses, or `None` without an
/// answer.
fn ask(server: &Address, name: &[u8]) -> Option<(u8, Vec<IpAddr>)> {
    let (socket, mut addresses) = (server.connect(libc::SOCK_DGRAM).ok()?, Vec::new());
    for kind in [TYPE_A, TYPE_AAAA] {
        let id = (time::wall_clock().1 ^ process::id() << 4 ^ u32::from(kind)) as u16;
        // The header: the id, the flag "recursion desired", and a count of one question.
        let mut query = text!("{}{}", id.to_be_bytes(), [1, 0, 0, 1, 0, 0, 0, 0, 0, 0]);
        for label in text::parts(name, b".") {
            if label.len() > MAX_LABEL {
                return Some((NO_SUCH_NAME, addresses));
            }
            query.push(label.len() as u8);
            query.extend_from_slice(label);
        }
        // The empty label that ends the name, then QTYPE, and QCLASS IN.
        query.extend_from_slice(&[0, 0, kind, 0, 1]);
        socket.write(&query).ok()?;
        let (mut reply, deadline) = (Vec::new(), time::after(TIMEOUT));
        // Replies with another id are discarded.
        while !reply.starts_with(&query[..2])
            && socket.ready(libc::POLLIN, deadline)
            && time::now() < deadline
        {
            reply.clear();
            socket.read(&mut reply, 512).ok()?;
        }
        let code = reply.get(3).filter(|_| reply.starts_with(&query[..2])).map(|flags| flags & 15);
        // Some servers know nothing of IPv6, so only the first answer decides.
        if kind == TYPE_A && !matches!(code, Some(NO_ERROR | NO_SUCH_NAME)) {
            return Some((code?, addresses));
        }
        if let (Some(NO_ERROR), Some(&[high, low])) = (code, reply.get(6..8)) {
            // Read only ANCOUNT records. Those after the answers give the addresses of name servers.
            let records = reply.get(query.len()..).unwrap_or_default();
            push_records(records, u16::from_be_bytes([high, low]), kind, &mut addresses);
        }
    }
    Some((NO_ERROR, addresses))
}

/// Appends the addresses of type `kind` in the records that follow the question. It stops at a truncated record.
pub fn push_answers(records: &[u8], kind: u8, addresses: &mut Vec<IpAddr>) -> Option<()> {
    push_records(records, u16::MAX, kind, addresses)
}

/// Like `push_answers`, for the first `count` records.
fn push_records(mut records: &[u8], count: u16, kind: u8, addresses: &mut Vec<IpAddr>) -> Option<()> {
    for _ in 0..count {
        // Skip the name: labels that end in an empty one, or in a two-byte compression pointer.
        while let length @ 1..64 = *records.first()? {
            records = records.get(1 + usize::from(length)..)?;
        }
        records = records.get(if records[0] == 0 { 1 } else { 2 }..)?;
        // TYPE, CLASS, TTL and RDLENGTH.
        let (&[0, record_kind, _, _, _, _, _, _, high, low], rest) = records.split_first_chunk()? else {
            return None;
        };
        let data;
        (data, records) = rest.split_at_checked(u16::from_be_bytes([high, low]).into())?;
        match (record_kind == kind, <[u8; 4]>::try_from(data), <[u8; 16]>::try_from(data)) {
            (true, Ok(address), _) => addresses.push(address.into()),
            (true, _, Ok(address)) => addresses.push(address.into()),
            _ => {}
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::net::UdpSocket;

    #[test]
    fn the_address_of_a_name_server_is_not_the_hosts() {
        let server = UdpSocket::bind("127.0.0.1:0").unwrap();
        let address = Address::inet([127, 0, 0, 1].into(), server.local_addr().unwrap().port(), 0);
        std::thread::spawn(move || {
            let mut query = [0; 512];
            while let Ok((length, client)) = server.recv_from(&mut query) {
                let mut reply = query[..length].to_vec();
                // One answer, and one additional record.
                (reply[2], reply[7], reply[11]) = (0x81, 1, 1);
                [7, 53].iter().for_each(|&last| {
                    reply.extend([0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 9, 0, 4, 127, 0, 0, last])
                });
                server.send_to(&reply, client).unwrap();
            }
        });
        assert_eq!(ask(&address, b"host"), Some((NO_ERROR, vec![[127, 0, 0, 7].into()])));
    }
}
