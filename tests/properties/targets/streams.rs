//! Filters and parsers of streams, which get their bytes in pieces of any size.

use no_frills::line::parsers;
use no_frills::screen::{beautify::Beautifier, hex::Hex, markers::Event, markers::Markers, stamp::Stamper};
use no_frills::{bytemap, text};

/// Feeding `input` whole, byte by byte, and in pieces of sizes that it picks itself all give one result.
fn any_split<T: PartialEq + std::fmt::Debug>(
    input: &[u8],
    feed: impl Fn(&mut dyn Iterator<Item = &[u8]>) -> T,
) -> T {
    let whole = feed(&mut input.chunks(input.len().max(1)));
    assert_eq!(whole, feed(&mut input.chunks(1)));
    assert_eq!(whole, feed(&mut input.chunks(2 + input.len() % 11)));
    assert_eq!(whole, feed(&mut input.split_inclusive(|byte| usize::from(*byte) % 3 == input.len() % 3)));
    whole
}

pub fn beautify(input: &[u8]) {
    let beautified = |input| {
        let bytes = any_split(input, |pieces| {
            let (mut beautifier, mut kept) = (Beautifier::default(), Vec::new());
            pieces.for_each(|piece| beautifier.apply(piece, b"\t\n", &mut kept));
            kept
        });
        String::from_utf8(bytes).unwrap()
    };
    assert!(!beautified(input).replace(['\t', '\n'], "").contains(char::is_control));
    let plain = String::from_utf8_lossy(input).replace(char::is_control, "\n");
    let coloured = plain.replace('\n', "\x1b[1;31m\r\n\x1b]0;title\x07");
    assert_eq!(beautified(coloured.as_bytes()), plain);

    let mut visible = Vec::new();
    text::push_visible(&mut visible, input);
    assert!(!String::from_utf8(visible).unwrap().contains(char::is_control));
}

pub fn filters(input: &[u8]) {
    // crlf, lfcrlf and delbs, or some of them.
    let maps = input.len() as u32 & 0b1001_0001;
    let (rows, stamped) = any_split(input, |pieces| {
        let (mut hex, mut stamper) = (Hex::default(), Stamper::default());
        let (mut rows, mut stamped) = (Vec::new(), Vec::<u8>::new());
        for piece in pieces {
            hex.apply(piece, b"\n", &mut rows);
            let mapped = bytemap::map(maps, piece, &mut Vec::new()).to_vec();
            stamped.extend(stamper.apply(b"[time] ", &mapped, &mut Vec::new()));
        }
        (String::from_utf8(rows).unwrap(), stamped)
    });
    let numbers = rows.lines().flat_map(|row| row.split_whitespace().take(16));
    assert_eq!(numbers.map(|number| u8::from_str_radix(number, 16).unwrap()).collect::<Vec<_>>(), input);

    let mapped = input.iter().flat_map(|&byte| match byte {
        b'\r' if maps & 0x01 != 0 => vec![b'\n'],
        b'\n' if maps & 0x10 != 0 => vec![b'\r', b'\n'],
        0x7f if maps & 0x80 != 0 => vec![0x08],
        _ => vec![byte],
    });
    let mapped: Vec<_> = mapped.collect();
    let lines = mapped.split_inclusive(|&byte| byte == b'\n');
    assert_eq!(stamped, lines.flat_map(|line| [b"[time] ", line].concat()).collect::<Vec<_>>());
}

pub fn markers(input: &[u8]) {
    let input = &[input, b"\n~>>:log\r\n"].concat()[..];
    let (bytes, found) = any_split(input, |pieces| {
        let (mut markers, mut bytes, mut found) = (Markers::default(), Vec::new(), Vec::new());
        for piece in pieces {
            markers.read(piece, &mut |event| match event {
                Event::Data(data) => bytes.extend(data),
                Event::Begin { line, .. } | Event::End { line } => {
                    assert!(
                        bytes.last().is_none_or(|byte| b"\r\n".contains(byte)) && line.starts_with(b"~>")
                    );
                    found.push((bytes.len(), format!("{event:?}")));
                    bytes.extend(line);
                }
            });
        }
        bytes.extend(markers.release());
        (bytes, found)
    });
    assert_eq!(bytes, input);
    // Whatever came before, the last marker is found.
    let last = Event::Begin { name: b"log", appends: true, is_silent: true, line: b"~>>:log\r\n" };
    assert_eq!(found.last(), Some(&(input.len() - 9, format!("{last:?}"))));
}

pub fn telnet(input: &[u8]) {
    let read = |pieces: &mut dyn Iterator<Item = &[u8]>| {
        let (mut parser, mut data, mut commands) = (parsers::Telnet::default(), Vec::new(), Vec::new());
        for piece in pieces {
            parser.feed(piece, &mut data, &mut |command| commands.push(format!("{command:?}")));
        }
        (data, commands)
    };
    let (data, commands) = any_split(input, read);
    assert!(data.len() + 3 * commands.len() <= input.len());
    let doubled: Vec<u8> = input.iter().flat_map(|&byte| vec![byte; 1 + usize::from(byte == 0xff)]).collect();
    assert_eq!(read(&mut doubled.chunks(3)), (input.to_vec(), Vec::new()));
    // Whatever came before, data gets through again.
    assert!(read(&mut [input, &[b'x'; 1100]].into_iter()).0.ends_with(b"x"));
    [false, true].into_iter().for_each(|wants_port| telnet_client(input, wants_port));
}

/// The input is all that a server says. Nothing of it may come back as data, which the board would take for keys.
fn telnet_client(input: &[u8], wants_port: bool) {
    let start = || parsers::TelnetClient::start(b"server", wants_port, 0);
    any_split(input, |pieces| {
        let (mut client, mut data) = (start(), Vec::new());
        pieces.for_each(|piece| client.receive(piece, &mut data));
        data
    });
    let (mut client, mut typed, mut sent) = (start(), Vec::new(), Vec::new());
    for (piece, now) in input.chunks(1 + input.len() % 23).zip((0..).step_by(100)) {
        client.receive(piece, &mut Vec::new());
        sent.extend(client.output(now).map(std::mem::take).unwrap_or_default());
        typed.extend(&piece[..client.send(piece, now)]);
    }
    let mut data = Vec::new();
    parsers::Telnet::default().feed(&sent, &mut data, &mut |_| {});
    // A NUL may be padding, and the last keys may still wait.
    [&mut typed, &mut data].into_iter().for_each(|bytes| bytes.retain(|&byte| byte != 0));
    assert!(typed.starts_with(&data) && typed.len() - data.len() <= 23);
}
