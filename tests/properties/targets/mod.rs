//! What must hold for any input. The seeded tests and the fuzzer both feed these.

pub mod choices;
pub mod conditions;
mod consoles;
mod dns;
mod files;
mod forgeries;
mod keys;
mod modem;
mod negotiation;
mod pattern;
mod replies;
mod sequences;
pub mod shell;
mod streams;
mod typing;
mod uboot;
pub mod xmodem;
mod zone;

pub struct Target {
    pub name: &'static str,
    pub check: fn(&[u8]),
    pub input: Input,
}

/// What the seeded tests make a target's input of.
pub enum Input {
    /// Any bytes, which it reads as `Choices`.
    Choices,
    /// These parts, with `¦` between them. A character from U+0080 to U+00FF is that byte.
    Words(&'static str),
}

impl Input {
    pub fn words(&self) -> Vec<Vec<u8>> {
        let Input::Words(words) = self else { return Vec::new() };
        words.split('¦').map(|word| word.chars().map(|character| character as u8).collect()).collect()
    }
}

pub const TARGETS: &[Target] = &[
    Target { name: "keys", check: keys::keys, input: Input::Choices },
    Target { name: "zone", check: zone::zone, input: Input::Choices },
    Target {
        name: "beautify",
        check: streams::beautify,
        input: Input::Words(
            "\x1b¦[¦]¦\\¦(¦1;2¦m¦\x07¦\r¦\n¦\t¦plain text¦\u{c3}¦\u{bc}¦\u{e2}¦\u{f0}\u{9f}¦\x7f",
        ),
    },
    Target {
        name: "filters",
        check: streams::filters,
        input: Input::Words("\r¦\n¦\x7f¦\x08¦ ¦|¦plain text¦\u{c3}"),
    },
    Target {
        name: "markers", check: streams::markers, input: Input::Words("~¦>¦~>¦\n~>¦:¦\r¦\n¦ ¦name")
    },
    Target {
        name: "telnet",
        check: streams::telnet,
        input: Input::Words(
            "\u{ff}¦\u{ff}¦\u{ff}\u{fa}¦\u{ff}\u{f0}¦\u{fb}¦\u{fd}¦,¦\0¦\x03¦data¦\r¦\u{ff}\u{fd},¦\u{ff}\u{fa},¦e\0\0%\u{80}¦k0¦l¦m",
        ),
    },
    Target { name: "negotiation", check: negotiation::negotiation, input: Input::Choices },
    Target {
        name: "dns",
        check: dns::dns,
        input: Input::Words(
            "\0¦\0\x01\0\x01\0\0\0\0\0\x04¦\u{c0}\x0c¦\x03¦data¦\nnameserver ¦\nnameserver 192.0.2.1¦fe80::1¦%¦\nsearch ¦\ndomain ¦\noptions ¦ndots:¦99¦ ",
        ),
    },
    Target {
        name: "pattern",
        check: pattern::pattern,
        input: Input::Words("/¦/¦/¦*¦*¦?¦[¦]¦[!¦[^¦-¦[a-c]¦a¦a¦b¦.¦\u{c3}\u{bc}¦\u{c3}"),
    },
    Target {
        name: "settings",
        check: files::settings,
        input: Input::Words(
            "\na:¦\nb|tip0:¦:¦tc=b¦\\\n¦#¦ ¦\n¦br#¦300¦dv=¦du:pn=@a¦cu=¦cm=¦ld#¦es=¦^¦\\¦\"¦'¦,¦=¦!¦no-¦~/¦all¦?¦\
             baudrate=¦format=¦7E1¦imap=¦omap=¦crlf¦parity=¦record=¦timeout=¦\na ¦5550100¦\
             \na Any ¦\nACU ¦ACU ¦Direct ¦tty1 ¦Any ¦300-¦c555 ¦\nc ¦- ¦\
             \nport a¦\nport ¦\nsystem a¦\nalternate¦\nalias ¦\ntype ¦direct¦tcp¦pipe¦\ndevice ¦\ncommand ¦\nservice 23¦\
             \nspeed ¦\nspeed-range ¦\nphone ¦\ncarrier ¦\nhardflow ¦\ndialer ¦\ndial-device ¦\u{ff}\u{fe}¦\u{c2}\u{a0}",
        ),
    },
    Target {
        name: "remote",
        check: files::remote,
        input: Input::Words(
            "\na:¦\nb|c:¦:¦:¦tc=a¦tc=b¦tc=c¦\\\n¦\n#¦ ¦br#¦9600¦dv=¦/by-¦,¦@¦du¦pn=¦es=¦^¦\\¦ld#¦format=¦imap=¦\n¦=¦\u{ef}\u{bb}\u{bf}",
        ),
    },
    Target {
        name: "words",
        check: files::words,
        input: Input::Words(" ¦ ¦ ¦ ¦!¦=¦ba=¦es¦par=¦format=¦imap=¦ex¦be¦crlf,¦7E1¦9¦0¦even¦^¦\\¦x"),
    },
    Target { name: "names", check: files::names, input: Input::Words("\n¦\n¦ ¦\t¦'¦\"¦\\¦name") },
    Target {
        name: "phones", check: files::phones, input: Input::Words("\na ¦\n¦ ¦,¦|¦#¦\\¦555¦0100¦w¦x")
    },
    Target {
        name: "uucp",
        check: files::uucp,
        input: Input::Words("\na Any ¦\nACU ¦\nc ¦ACU ¦DIR ¦tty1 ¦Any ¦300 ¦300-¦c555 ¦w¦- ¦\\\n¦#¦,¦ "),
    },
    Target {
        name: "taylor",
        check: files::taylor,
        input: Input::Words(
            "\nport ¦\nsystem ¦\nalternate¦\nalias ¦\ntype ¦\nspeed ¦\nspeed-range ¦\nphone ¦\ncarrier ¦a¦a ¦type ¦direct¦300 ¦y¦#¦\\¦\\\n¦\0",
        ),
    },
    Target {
        name: "modem",
        check: modem::modem,
        input: Input::Words("ok¦0¦1¦7¦\r¦\n¦connect¦ ¦$¦...¦!¦\u{8d}¦999"),
    },
    Target { name: "xmodem", check: xmodem::xmodem, input: Input::Choices },
    Target { name: "shell", check: shell::shell, input: Input::Choices },
    Target { name: "replies", check: replies::replies, input: Input::Choices },
    Target { name: "uboot", check: uboot::uboot, input: Input::Choices },
    Target { name: "typing", check: typing::typing, input: Input::Choices },
    Target { name: "sequences", check: sequences::sequences, input: Input::Choices },
];

/// A folder of this thread's own. It is removed when the thread ends.
fn scratch() -> std::path::PathBuf {
    thread_local!(static FOLDER: crate::scratch::Scratch = crate::scratch::Scratch::new());
    FOLDER.with(|folder| folder.path().into())
}
