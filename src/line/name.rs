//! Parsing and building the names of lines: a device's path, `tcp:HOST:PORT`, `telnet:HOST`, `rfc2217:HOST:PORT`,
//! `unix:PATH` or `|COMMAND`.

use crate::error::Result;
use crate::sys::{fs, net};
use crate::{fail, path, text};
use std::net::IpAddr;

const TELNET_PORT: u16 = 23;

/// What travels over a connection besides the line's own bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Raw,
    Telnet,
    Rfc2217,
}

pub enum Name<'a> {
    Device,
    /// With the `HOST:PORT` that follows the scheme.
    Tcp(Protocol, &'a [u8]),
    Unix(&'a [u8]),
    Command(&'a [u8]),
}

impl Name<'_> {
    pub fn of(name: &[u8]) -> Name<'_> {
        if let Some(command) = name.strip_prefix(b"|") {
            return Name::Command(command);
        }
        let (scheme, rest) = text::cut(name, b':');
        let rest = rest.strip_prefix(b"//").unwrap_or(rest);
        match scheme {
            _ if scheme == name && !fs::is(name, libc::S_IFSOCK) => Name::Device,
            _ if scheme == name => Name::Unix(name),
            b"tcp" | b"socket" => Name::Tcp(Protocol::Raw, rest),
            b"telnet" => Name::Tcp(Protocol::Telnet, rest),
            b"rfc2217" => Name::Tcp(Protocol::Rfc2217, rest),
            b"unix" => Name::Unix(rest),
            _ if fs::is(name, libc::S_IFSOCK) => Name::Unix(name),
            _ => Name::Device,
        }
    }
}

/// Whether a name stands for a socket or a command, and so is not to be looked for under /dev.
pub fn is_network_name(name: &[u8]) -> bool {
    !matches!(Name::of(name), Name::Device)
}

/// Whether a word must be a line's name, and cannot be a system's. A colon or a `|` rules out a remote entry, since
/// those separate its fields and its names.
#[inline(always)]
pub fn is_path_or_address(word: &[u8]) -> bool {
    word.contains(&b'/') || is_network_name(word) && word.iter().any(|byte| b":|".contains(byte))
}

/// Adds the `/dev/` that a device's name may lack. Other names stay as they are.
#[inline(always)]
pub(crate) fn full_name(name: &[u8]) -> Vec<u8> {
    if is_network_name(name) { name.to_vec() } else { path::device(name) }
}

/// Whether a word names a line at all: a device that is there, a socket or a command.
#[inline(always)]
pub(crate) fn names_a_line(word: &[u8]) -> bool {
    fs::is(&path::device(word), libc::S_IFCHR) || is_network_name(word)
}

#[inline(always)]
pub(crate) fn tcp_name(host: &[u8], port: &[u8]) -> Vec<u8> {
    if host.contains(&b':') { text!("tcp:[{}]:{}", host, port) } else { text!("tcp:{}:{}", host, port) }
}

#[inline(always)]
pub(crate) fn command_name(command: &[u8]) -> Vec<u8> {
    text!("|{}", command)
}

/// The name with any path in it made absolute, so that it still holds after a change of directory.
pub(crate) fn absolute_name(name: &[u8]) -> Vec<u8> {
    match Name::of(name) {
        Name::Unix(socket) if socket != name => text!("unix:{}", path::absolute(socket)),
        Name::Device | Name::Unix(_) => path::absolute(name),
        _ => name.to_vec(),
    }
}

/// The name as pySerial's `serial_for_url` takes it, if pySerial has this kind of line.
pub(crate) fn url(name: &[u8]) -> Option<Vec<u8>> {
    match Name::of(name) {
        Name::Device => Some(name.to_vec()),
        Name::Tcp(Protocol::Raw, address) => Some(text!("socket://{}", address)),
        Name::Tcp(Protocol::Rfc2217, address) => Some(text!("rfc2217://{}", address)),
        _ => None,
    }
}

/// Splits `HOST:PORT`, where an IPv6 address is in brackets. `name` is for the message.
/// pySerial's options may follow, after `?` or in its older way after `/`. We need none of them.
pub fn host_and_port<'a>(name: &[u8], protocol: Protocol, address: &'a [u8]) -> Result<(&'a [u8], u16)> {
    let address = text::span(address, |byte| !b"/?".contains(byte)).0;
    let (host, port) = match address {
        [b'[', rest @ ..] if rest.contains(&b']') => text::cut(rest, b']'),
        _ => text::span(address, |&byte| byte != b':'),
    };
    let port = match port {
        [] if protocol == Protocol::Telnet => Some(TELNET_PORT),
        [b':', digits @ ..] => text::number(digits).and_then(|port| port.try_into().ok()),
        _ => None,
    };
    match port {
        Some(port @ 1..) if !host.is_empty() && !host.contains(&b'[') => Ok((host, port)),
        _ => fail!(
            Failed,
            "{}: expected HOST:PORT, with a port from 1 to 65535, and an IPv6 address in brackets",
            name
        ),
    }
}

pub fn parse_address(word: &[u8]) -> Option<IpAddr> {
    std::str::from_utf8(word).ok()?.parse().ok()
}

/// What follows the `%` of an IPv6 address: an interface's name or number. A URL may spell the `%` as `%25`.
pub fn parse_scope(word: &[u8]) -> Option<u32> {
    if word.is_empty() {
        return Some(0);
    }
    net::interface(word).or_else(|| text::number(word)).or_else(|| net::interface(word.strip_prefix(b"25")?))
}
