//! What must hold for any input. The seeded tests and the fuzzer both feed these.

use crate::far_end::FarEnd;
use no_frills::directory::{file::File, phones, remote::Remote, taylor::Taylor, uucp::Uucp};
use no_frills::line::parsers;
use no_frills::relay::keys::{Keys, Token};
use no_frills::screen::{beautify::Beautifier, hex::Hex, markers::Event, markers::Markers, stamp::Stamper};
use no_frills::settings::{self, Settings};
use no_frills::transfer::{Protocol, checked};
use no_frills::{bytemap, commands::prompt, dial, text};
use std::os::unix::ffi::OsStrExt;

pub struct Target {
    pub name: &'static str,
    pub check: fn(&[u8]),
    /// What its inputs are made of, with `¦` between the parts. A character from U+0080 to U+00FF is that byte.
    pub words: &'static str,
}

pub const TARGETS: &[Target] = &[
    Target {
        name: "keys",
        check: keys,
        words: "~¦~¦\r¦\n¦.¦a¦;¦\x10¦\x01¦\x03¦\x1b¦\x1b[¦\x1b]¦\x1b[200~¦\x1b[201~¦1;2R¦M¦\\",
    },
    Target {
        name: "filters",
        check: filters,
        words: "\x1b¦[¦]¦\\¦(¦1;2¦m¦\x07¦\r¦\n¦\t¦plain text¦\u{c3}¦\u{bc}¦\u{e2}¦\u{f0}\u{9f}¦\x7f",
    },
    Target { name: "markers", check: markers, words: "~¦>¦~>¦\n~>¦:¦\r¦\n¦ ¦name" },
    Target {
        name: "remote",
        check: remote,
        words: "\na:¦\nb|c:¦:¦:¦tc=a¦tc=b¦tc=c¦\\\n¦\n#¦ ¦br#¦9600¦dv=¦/by-¦,¦@¦du¦pn=¦es=¦^¦\\¦ld#¦format=¦imap=¦\n¦=¦\u{ef}\u{bb}\u{bf}",
    },
    Target {
        name: "words",
        check: words,
        words: " ¦ ¦\n¦!¦=¦ba¦es¦par¦format¦imap¦ex¦be¦crlf,¦7E1¦9¦even¦^¦\\¦x¦'¦\"¦#¦a ",
    },
    Target {
        name: "uucp",
        check: uucp,
        words: "\na Any ¦\nACU ¦\nc ¦ACU ¦DIR ¦tty1 ¦Any ¦300 ¦300-¦c555 ¦w¦- ¦\\\n¦#¦,¦ ",
    },
    Target {
        name: "taylor",
        check: taylor,
        words: "\nport ¦\nsystem ¦\nalternate¦\nalias ¦\ntype ¦\nspeed ¦\nspeed-range ¦\nphone ¦\ncarrier ¦a¦a ¦type ¦direct¦300 ¦y¦#¦\\¦\\\n¦\0",
    },
    Target {
        name: "zone",
        check: zone,
        words: "TZif¦\0\0\0\0\0\0\0\0¦\0¦\x01¦\n¦CET¦<¦>¦-¦1¦99999¦,¦M3.5.0¦J¦/¦:",
    },
    Target {
        name: "modem",
        check: modem,
        words: "OK¦0¦1¦\r¦\n¦CONNECT¦BUSY¦$¦DIAL: ¦...¦!¦\u{ff}¦\u{ff}¦999",
    },
    Target {
        name: "network",
        check: network,
        words: "\u{ff}¦\u{ff}¦\u{ff}\u{fa}¦\u{ff}\u{f0}¦\u{fb}¦\u{fd}¦,¦\0¦\0\x01\0\x01\0\0\0\0\0\x04¦\u{c0}\x0c¦\x03¦data",
    },
    Target { name: "xmodem", check: xmodem, words: "C¦C\u{ff}¦\x15¦\x06¦\x18¦\u{ff}¦text" },
    Target {
        name: "shell",
        check: shell,
        words: "\u{fe}\u{fd}\n¦\u{fd}\n¦\u{fd}go\n¦\u{fd}dd rm mv wc\n¦\u{fd}stty head md5sum\n¦\u{fd}¦\u{fe}¦\u{ff}¦\n¦\r¦4¦22 -rwsr-x 0 0¦!¦N¦bad",
    },
];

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

fn keys(input: &[u8]) {
    // A report is passed between an escape and its key only if it comes in one piece.
    let input = &input[..text::find(input, b"~\x1b").unwrap_or(input.len())];
    let mut settings = Settings::default();
    let options: [&[u8]; 4] = [b"eol=;", b"force=^P", b"raisechar=^A", b"anytilda"];
    for (_, word) in options.iter().enumerate().filter(|(at, _)| input.len() >> at & 1 == 1) {
        settings.obey(word).unwrap();
    }
    let tokens = any_split(input, |pieces| {
        let (mut keys, mut tokens) = (Keys::new(input.len() & 16 != 0), Vec::new());
        for mut piece in pieces {
            while !piece.is_empty() {
                let (token, length) = match keys.next(piece, &settings) {
                    Token::Data(length) => (Token::Data(1), length),
                    token => (token, 1),
                };
                tokens.extend(std::iter::repeat_n(token, length));
                piece = &piece[length..];
            }
        }
        tokens
    });
    assert_eq!(tokens.len(), input.len());
}

fn filters(input: &[u8]) {
    let (beautified, ..) = any_split(input, |pieces| {
        let (mut beautifier, mut hex, mut stamper) =
            (Beautifier::default(), Hex::default(), Stamper::default());
        let mut outputs = (Vec::new(), Vec::new(), Vec::<u8>::new());
        for piece in pieces {
            beautifier.apply(piece, b"\t\n", &mut outputs.0);
            hex.apply(piece, b"\n", &mut outputs.1);
            let mapped = bytemap::map(input.len() as u32 % 256, piece, &mut Vec::new()).to_vec();
            outputs.2.extend(stamper.apply(b"[time] ", &mapped, &mut Vec::new()));
        }
        outputs
    });
    let mut visible = Vec::new();
    text::push_visible(&mut visible, input);
    assert!(!String::from_utf8(visible).unwrap().contains(char::is_control));
    assert!(!String::from_utf8(beautified).unwrap().replace(['\t', '\n'], "").contains(char::is_control));
}

fn markers(input: &[u8]) {
    let (bytes, _) = any_split(input, |pieces| {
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
}

/// A file is read whole, so what must not matter here is how it was saved.
fn remote(input: &[u8]) {
    let resolve = |contents: &[u8]| {
        let mut remote = Remote::of(File::parse(b"remote", contents, true).ok()?);
        let mut results = Vec::new();
        for name in [b"a", b"b", b"c"] {
            match remote.find(name, &mut Vec::new()) {
                Ok(target) => results.extend(target.map(|target| target.describe()).unwrap_or_default()),
                Err(error) => results.extend(&error.message),
            }
        }
        remote.list(&mut results).unwrap();
        Some(results.escape_ascii().to_string())
    };
    let clean = [b"\n", input, b"\n"].concat();
    let lines: Vec<_> = clean.split(|&byte| byte == b'\n').collect();
    assert_eq!(resolve(&clean), resolve(&[b"\xef\xbb\xbf", &lines.join(&b" \r\n"[..])[..]].concat()));
}

fn words(input: &[u8]) {
    let mut settings = Settings::default();
    // Queries would print.
    for word in text::words(input).filter(|word| !word.ends_with(b"?") && word != b"all") {
        let before = settings.clone();
        assert!(settings.obey(word).is_ok() || !settings.differ(&before, settings::ALL));
    }
    assert!(settings.sending_time(1 << 16) > 0 || settings.number(settings::Var::Baudrate) > 1 << 16);
    if let Ok(file) = File::parse(b"phones", input, false) {
        let mut numbers = Vec::new();
        let _ = phones::push_listed(&mut numbers, &file, &[b"a"]);
        assert!(numbers.iter().all(|number| !number.is_empty()));
    }
    if let Ok(names) = prompt::split_names(input) {
        assert!(names.concat().len() <= input.len());
    }
}

/// A folder of this thread's own. It is removed when the thread ends.
fn scratch() -> std::path::PathBuf {
    thread_local!(static FOLDER: crate::scratch::Scratch = crate::scratch::Scratch::new());
    FOLDER.with(|folder| folder.path().into())
}

fn uucp(input: &[u8]) {
    let with_script = [input, b"\na Any ACU 300 c555 ogin: \x01secret\n"].concat();
    for name in ["L.sys", "L-devices", "L-dialcodes"] {
        std::fs::write(scratch().join(name), if name == "L.sys" { &with_script } else { input }).unwrap();
    }
    let uucp = Uucp { directory: scratch().as_os_str().as_bytes().into() };
    let mut shown = Vec::new();
    let outcome = uucp.system(b"a", None, &mut Vec::new(), &mut |entry| {
        shown.extend(entry.describe());
        false
    });
    shown.extend(outcome.err().map(|error| error.message.clone()).unwrap_or_default());
    assert!(text::contains(input, b"secret") || !text::contains(&shown, b"secret"));
}

fn zone(input: &[u8]) {
    let file = [&[0; 44][..], b"TZif", input].concat();
    for offset in [no_frills::zone::by_file(&file, 1 << 31), Some(no_frills::zone::by_rule(input, 1 << 31))] {
        assert!(offset.unwrap_or(0).abs() <= 1 << 31);
    }
}

fn modem(input: &[u8]) {
    let is_connected = |outcome: no_frills::error::Result<_>| {
        outcome.is_ok_and(|outcome| outcome == dial::Outcome::Connected)
    };
    let plain: Vec<u8> = input.iter().map(|byte| byte & 0x7f).filter(|&byte| byte >= b' ').collect();
    if is_connected(dial::hayes::dial(&mut FarEnd::new(input), b"1", false, u64::MAX)) {
        assert!(
            text::contains(&plain, b"CONNECT")
                || plain.contains(&b'0')
                || input.iter().any(|&byte| byte >= 0xfd)
        );
    }
    if is_connected(dial::ventel::dial(&mut FarEnd::new(input), b"1", u64::MAX)) {
        assert!(plain.contains(&b'!'));
    }
}

fn xmodem(input: &[u8]) {
    let path = scratch().join("source");
    std::fs::write(&path, [0; 1200]).unwrap();
    for protocol in [Protocol::Xmodem, Protocol::Xmodem1k, Protocol::Ymodem] {
        if checked::send_blocks(&mut FarEnd::new(input), protocol, &[path.as_os_str().as_bytes().into()])
            .is_ok()
        {
            assert!(text::count(input, 0x06) >= 4, "good without an ACK for each block and the end");
        }
    }
}

fn network(input: &[u8]) {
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

    let mut addresses = Vec::new();
    parsers::dns_answers(input, 1, &mut addresses);
    assert!(15 * addresses.len() <= input.len());
}

fn taylor(input: &[u8]) {
    ["port", "sys"].iter().for_each(|name| std::fs::write(scratch().join(name), input).unwrap());
    let uucp = Uucp { directory: scratch().as_os_str().as_bytes().into() };
    let by_system = Taylor(&uucp).system(b"a", None, None, &mut Vec::new());
    for target in [by_system, Taylor(&uucp).port(b"a", Some(300), false, &mut Vec::new())]
        .into_iter()
        .flatten()
        .flatten()
    {
        assert!(!target.routes.is_empty());
    }
}

fn shell(input: &[u8]) {
    let path = scratch().join("file");
    std::fs::write(&path, "old\n").unwrap();
    let local = path.as_os_str().as_bytes();
    let _ = checked::run_command(&mut FarEnd::new(input), b"true");
    let _ = checked::put(&mut FarEnd::new(input), local, b"far");
    if checked::take(&mut FarEnd::new(input), b"far", local).is_err() {
        assert_eq!(std::fs::read(&path).unwrap(), b"old\n");
    }
    assert_eq!(std::fs::read_dir(scratch()).unwrap().count(), 1);
}
