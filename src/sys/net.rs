//! Sockets. All are close-on-exec, and all but those of `socket_pair` are non-blocking.

use super::time::Millis;
use super::{CText, Errno, Fd, Handle, Result, check, check_size};
use crate::text;
use std::ffi::c_int;
use std::net::IpAddr;

/// A `sockaddr` of any family.
pub struct Address {
    family: c_int,
    /// What follows the family.
    rest: Vec<u8>,
}

impl Address {
    /// `scope` is the number of the interface on which a link-local IPv6 address is meant, or 0.
    pub fn inet(host: IpAddr, port: u16, scope: u32) -> Address {
        let port = port.to_be_bytes();
        match host {
            IpAddr::V4(host) => {
                Address { family: libc::AF_INET, rest: text!("{}{}{}", port, host.octets(), [0; 8]) }
            }
            IpAddr::V6(host) => Address {
                family: libc::AF_INET6,
                rest: text!("{}{}{}{}", port, [0; 4], host.octets(), scope.to_ne_bytes()),
            },
        }
    }

    /// A path that starts with a NUL is in the abstract name space, and has no file.
    pub fn unix(path: &[u8]) -> Address {
        Address { family: libc::AF_UNIX, rest: path.to_vec() }
    }

    fn raw(&self) -> Vec<u8> {
        text!("{}{}", (self.family as libc::sa_family_t).to_ne_bytes(), self.rest)
    }

    fn socket(&self, kind: c_int) -> Result<Fd> {
        // SAFETY: takes no pointers.
        check(unsafe { libc::socket(self.family, kind | libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC, 0) })
            .map(|socket| Fd(Handle(socket)))
    }

    /// Starts to connect. The socket becomes writable when that has succeeded or failed.
    pub fn connect(&self, kind: c_int) -> Result<Fd> {
        let (socket, raw) = (self.socket(kind)?, self.raw());
        // SAFETY: the kernel copies the bytes, so their alignment does not matter.
        match check(unsafe { libc::connect(socket.0.0, raw.as_ptr().cast(), raw.len() as _) }) {
            Ok(_) | Err(Errno(libc::EINPROGRESS)) => Ok(socket),
            Err(errno) => Err(errno),
        }
    }

    pub fn listen(&self, backlog: c_int) -> Result<Fd> {
        let (socket, raw) = (self.socket(libc::SOCK_STREAM)?, self.raw());
        // SAFETY: as for `connect`.
        check(unsafe { libc::bind(socket.0.0, raw.as_ptr().cast(), raw.len() as _) })?;
        // SAFETY: takes no pointers.
        check(unsafe { libc::listen(socket.0.0, backlog) }).map(|_| socket)
    }
}

/// Two connected ends, both blocking.
pub fn socket_pair() -> Result<(Fd, Fd)> {
    let mut ends = [0; 2];
    let kind = libc::SOCK_STREAM | libc::SOCK_CLOEXEC;
    // SAFETY: socketpair writes two ints.
    check(unsafe {
        // 32-bit x86 has had the direct call only since Linux 4.3.
        match cfg!(target_arch = "x86") {
            true => libc::socketpair(libc::AF_UNIX, kind, 0, ends.as_mut_ptr()),
            false => libc::syscall(libc::SYS_socketpair, libc::AF_UNIX, kind, 0, ends.as_mut_ptr()) as c_int,
        }
    })?;
    Ok((Fd(Handle(ends[0])), Fd(Handle(ends[1]))))
}

/// An SCM_RIGHTS control message with one descriptor.
#[repr(C)]
struct Rights {
    header: libc::cmsghdr,
    descriptor: c_int,
}

impl Handle {
    pub(crate) fn accept(self) -> Result<Fd> {
        let (flags, nowhere) = (libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC, std::ptr::null_mut());
        // SAFETY: no address is asked for.
        check(unsafe { libc::accept4(self.0, nowhere, nowhere.cast(), flags) })
            .map(|socket| Fd(Handle(socket)))
    }

    pub(crate) fn set_option(self, level: c_int, option: c_int, value: c_int) {
        // SAFETY: the pointer and the length are those of one int.
        unsafe {
            libc::setsockopt(self.0, level, option, (&raw const value).cast(), size_of::<c_int>() as _)
        };
    }

    fn option<const COUNT: usize>(self, level: c_int, option: c_int) -> Result<[c_int; COUNT]> {
        let (mut values, mut length) = ([0; COUNT], size_of::<[c_int; COUNT]>() as libc::socklen_t);
        // SAFETY: the kernel writes no more than `length` bytes.
        check(unsafe { libc::getsockopt(self.0, level, option, values.as_mut_ptr().cast(), &mut length) })?;
        Ok(values)
    }

    /// The result of a non-blocking connect(2), once the socket is writable.
    pub(crate) fn connection_result(self) -> Result<()> {
        match self.option(libc::SOL_SOCKET, libc::SO_ERROR)? {
            [0] => Ok(()),
            [errno] => Err(Errno(errno)),
        }
    }

    /// How many retransmissions and probes in a row have had no answer, and how long ago the last answer came.
    pub(crate) fn tcp_health(self) -> Result<(u32, Millis)> {
        // The start of `struct tcp_info`, which Linux has only ever added to.
        let [first, .., last_ack_recv]: [c_int; 15] = self.option(libc::IPPROTO_TCP, libc::TCP_INFO)?;
        let [_state, _ca_state, retransmits, probes] = first.to_ne_bytes();
        Ok((retransmits.max(probes).into(), (last_ack_recv as u32).into()))
    }

    /// The pid and the uid at the other end of a Unix socket.
    pub(crate) fn peer(self) -> Result<(u32, u32)> {
        self.option(libc::SOL_SOCKET, libc::SO_PEERCRED)
            .map(|[process, user, _group]| (process as u32, user as u32))
    }

    /// Calls sendmsg or recvmsg, with `bytes` and room for one descriptor.
    fn message(self, bytes: &mut [u8], descriptor: &mut Option<Handle>, is_sending: bool) -> Result<usize> {
        // SAFETY: both hold only integers and pointers, for which zero is valid.
        let (mut message, mut rights): (libc::msghdr, Rights) = unsafe { std::mem::zeroed() };
        let mut part = libc::iovec { iov_base: bytes.as_mut_ptr().cast(), iov_len: bytes.len() };
        let rights_length = size_of::<libc::cmsghdr>() + size_of::<c_int>();
        if let Some(sent) = descriptor {
            (rights.header.cmsg_level, rights.header.cmsg_type) = (libc::SOL_SOCKET, libc::SCM_RIGHTS);
            (rights.header.cmsg_len, rights.descriptor) = (rights_length as _, sent.0);
        }
        if descriptor.is_some() || !is_sending {
            (message.msg_control, message.msg_controllen) = ((&raw mut rights).cast(), rights_length as _);
        }
        (message.msg_iov, message.msg_iovlen) = (&raw mut part, 1);
        // SAFETY: the message points at `bytes` and `rights`, with their lengths. The system calls are direct,
        // since the C library's wrappers copy the control messages to a large buffer of their own.
        let count = check_size(unsafe {
            // 32-bit x86 has had the direct calls only since Linux 4.3.
            match (cfg!(target_arch = "x86"), is_sending) {
                (true, true) => libc::sendmsg(self.0, &message, 0),
                (true, false) => libc::recvmsg(self.0, &mut message, libc::MSG_CMSG_CLOEXEC),
                (false, _) => {
                    let (call, flags) = if is_sending {
                        (libc::SYS_sendmsg, 0)
                    } else {
                        (libc::SYS_recvmsg, libc::MSG_CMSG_CLOEXEC)
                    };
                    libc::syscall(call, self.0, &raw mut message, flags) as isize
                }
            }
        })?;
        let has_rights = message.msg_controllen != 0 && rights.header.cmsg_type == libc::SCM_RIGHTS;
        *descriptor = has_rights.then_some(Handle(rights.descriptor));
        Ok(count)
    }

    /// Sends `bytes` over a Unix socket, and passes `descriptor` along with them.
    pub(crate) fn send_with(self, bytes: &[u8], mut descriptor: Option<Handle>) -> Result<()> {
        self.message(&mut bytes.to_vec(), &mut descriptor, true).map(drop)
    }

    /// What `send_with` has sent, up to `max_length` bytes.
    pub(crate) fn receive_with(self, max_length: usize) -> Result<(Vec<u8>, Option<Fd>)> {
        let (mut bytes, mut descriptor) = (vec![0; max_length], None);
        let count = self.message(&mut bytes, &mut descriptor, false)?;
        bytes.truncate(count);
        Ok((bytes, descriptor.map(Fd)))
    }
}

/// The number of a network interface.
pub(crate) fn interface(name: &[u8]) -> Option<u32> {
    let name = CText::new(name).ok()?;
    // SAFETY: `name` is a C string.
    Some(unsafe { libc::if_nametoindex(name.as_ptr()) }).filter(|&number| number != 0)
}

/// A host's addresses, by getaddrinfo(3). Returns `None` if no name server answered. It blocks.
pub fn look_up(host: &[u8]) -> Option<Vec<IpAddr>> {
    let (Ok(host), mut addresses) = (CText::new(host), Vec::new()) else { return Some(Vec::new()) };
    // SAFETY: zeroes make hints that allow any family. The list is walked only as far as its links go,
    // and each address is read as the type that its family says.
    unsafe {
        let (mut hints, mut list): (libc::addrinfo, *mut libc::addrinfo) = std::mem::zeroed();
        hints.ai_socktype = libc::SOCK_STREAM;
        match libc::getaddrinfo(host.as_ptr(), std::ptr::null(), &hints, &mut list) {
            0 => {}
            libc::EAI_AGAIN => return None,
            _ => return Some(addresses),
        }
        let mut next = list;
        while let Some(entry) = next.as_ref() {
            match entry.ai_family {
                libc::AF_INET => addresses
                    .push((*entry.ai_addr.cast::<libc::sockaddr_in>()).sin_addr.s_addr.to_ne_bytes().into()),
                libc::AF_INET6 => {
                    addresses.push((*entry.ai_addr.cast::<libc::sockaddr_in6>()).sin6_addr.s6_addr.into())
                }
                _ => {}
            }
            next = entry.ai_next;
        }
        libc::freeaddrinfo(list);
    }
    Some(addresses)
}
