//! What a name server replies, and /etc/resolv.conf. Nothing is sent anywhere.

use crate::private::{resolv_conf::Configuration, sys};
use no_frills::line::parsers;
use std::net::IpAddr;

pub fn dns(input: &[u8]) {
    records(input);
    configuration(input);
}

/// The input is the data of a record that is no address, and then a reply of its own.
fn records(input: &[u8]) {
    let record = |name: &[u8], kind: u8, data: &[u8]| {
        [name, &[0, kind, 0, 1, 0, 0, 0, 60], &(data.len() as u16).to_be_bytes(), data].concat()
    };
    let records =
        [record(b"\x03www\xc0\x0c", 16, input), record(b"\x01a\x02bc\0", 1, &[192, 0, 2, 7])].concat();
    let addresses = |records: &[u8]| {
        let mut addresses = Vec::new();
        parsers::dns_answers(records, 1, &mut addresses);
        addresses
    };
    assert_eq!(addresses(&records), [IpAddr::from([192, 0, 2, 7])]);
    assert!(addresses(&records[..records.len() - 1 - input.len() % 20]).is_empty());
    // No record with an address is shorter than this.
    assert!(15 * addresses(input).len() <= input.len());
}

/// The input is the start of the file. It keeps the limits of resolv.conf(5), and later lines still count.
fn configuration(input: &[u8]) {
    let load = |contents: Vec<u8>| {
        sys::fs::RESOLV_CONF.set(contents);
        Configuration::load()
    };
    let alone = load(input.into());
    assert!((1..=3).contains(&alone.servers.len()) && alone.dots <= 15 && alone.domains.len() <= 256);
    assert!(alone.domains.iter().all(|domain| !domain.is_empty() && !domain.contains(&b' ')));
    let longer = load([input, b"\nsearch a\tb\noptions rotate ndots:4\nnameserver 192.0.2.7"].concat());
    assert_eq!((longer.domains, longer.dots), (vec![b"a".to_vec(), b"b".to_vec()], 4));
    assert!(
        longer.servers.last() == Some(&sys::net::Address([192, 0, 2, 7].into())) || alone.servers.len() == 3
    );
}
