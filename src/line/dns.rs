//! Looking a host up in /etc/hosts, and then by asking the name servers.
//!
//! The static builds use this, as their C library's resolver does no more and is eight times as large.

use crate::sys::net::Address;
use crate::sys::time::{self, Millis};
use crate::sys::{fs, process};
use crate::text;
use std::net::IpAddr;

const PORT: u16 = 53;
const PATIENCE: Millis = 2500;
const TRIES: usize = 2;
const TYPE_A: u8 = 1;
const TYPE_AAAA: u8 = 28;
const NO_SUCH_NAME: u8 = 3;

pub fn parse_address(word: &[u8]) -> Option<IpAddr> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

/// The words of each line of a file, without comments.
fn for_each_line(path: &[u8], look: &mut dyn FnMut(&[u8], text::Parts)) {
    for line in text::parts(&fs::read(path, 1 << 20).unwrap_or_default(), b"\n") {
        let mut words = text::words(text::cut(line, b'#').0);
        words.next().into_iter().for_each(|first| look(first, words.clone()));
    }
}

/// A host's addresses. None, if no name server has answered. It blocks.
pub fn look_up(host: &[u8]) -> Option<Vec<IpAddr>> {
    let mut addresses = Vec::new();
    for_each_line(b"/etc/hosts", &mut |address, mut names| {
        addresses
            .extend(parse_address(address).filter(|_| names.any(|name| name.eq_ignore_ascii_case(host))));
    });
    if addresses.is_empty() && host == b"localhost" {
        addresses.push([127, 0, 0, 1].into());
    }
    let (mut servers, mut names) = (Vec::new(), Vec::new());
    for_each_line(b"/etc/resolv.conf", &mut |keyword, mut values| match keyword {
        b"nameserver" => servers.extend(values.next().and_then(parse_address)),
        b"search" | b"domain" if !host.ends_with(b".") => {
            values.for_each(|domain| names.push(text!("{}.{}", host, domain)))
        }
        _ => {}
    });
    if servers.is_empty() {
        servers.push([127, 0, 0, 1].into());
    }
    // A name with a dot in it is likely whole.
    names.insert(if host.contains(&b'.') { 0 } else { names.len() }, host.to_vec());
    for name in &names {
        if addresses.is_empty() {
            addresses = (0..TRIES * servers.len()).find_map(|at| ask(servers[at % servers.len()], name))?;
        }
    }
    Some(addresses)
}

/// Asks one server for both kinds of address. None, if it does not answer.
fn ask(server: IpAddr, name: &[u8]) -> Option<Vec<IpAddr>> {
    let socket = Address::inet(server, PORT).connect(libc::SOCK_DGRAM).ok()?;
    let (mut addresses, mut is_answered) = (Vec::new(), false);
    for kind in [TYPE_A, TYPE_AAAA] {
        let id = (time::wall_clock().1 ^ process::id() << 4 ^ u32::from(kind)) as u16;
        // Recursion is wanted, and there is one question.
        let mut query = text!("{}{}", id.to_be_bytes(), [1, 0, 0, 1, 0, 0, 0, 0, 0, 0]);
        for label in text::parts(name, b".") {
            query.push(label.len().min(63) as u8);
            query.extend_from_slice(label);
        }
        query.extend_from_slice(&[0, 0, kind, 0, 1]);
        socket.write(&query).ok()?;
        let (mut reply, deadline) = (Vec::new(), time::after(PATIENCE));
        while !reply.starts_with(&query[..2])
            && socket.ready(libc::POLLIN, deadline)
            && time::now() < deadline
        {
            reply.clear();
            socket.read(&mut reply, 512).ok()?;
        }
        is_answered |= reply.starts_with(&query[..2])
            && matches!(reply.get(3).map(|code| code & 15), Some(0 | NO_SUCH_NAME));
        if !is_answered {
            return None;
        }
        push_answers(reply.get(query.len()..).unwrap_or_default(), kind, &mut addresses);
    }
    Some(addresses)
}

/// Reads the records that follow the question, and stops at the first that is cut short.
pub fn push_answers(mut records: &[u8], kind: u8, addresses: &mut Vec<IpAddr>) -> Option<()> {
    loop {
        // A name is labels, which end in an empty one or in a pointer of two bytes.
        while let length @ 1..64 = *records.first()? {
            records = records.get(1 + usize::from(length)..)?;
        }
        records = records.get(if records[0] == 0 { 1 } else { 2 }..)?;
        let (&[0, own_kind, _, _, _, _, _, _, high, low], rest) = records.split_first_chunk()? else {
            return None;
        };
        let data;
        (data, records) = rest.split_at_checked(u16::from_be_bytes([high, low]).into())?;
        match (own_kind == kind, <[u8; 4]>::try_from(data), <[u8; 16]>::try_from(data)) {
            (true, Ok(address), _) => addresses.push(address.into()),
            (true, _, Ok(address)) => addresses.push(address.into()),
            _ => {}
        }
    }
}
