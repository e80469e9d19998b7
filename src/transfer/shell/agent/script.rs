//! The only Rust file that writes shell commands: it quotes words, and joins calls into requests. Other files add
//! only the `#` framing that serve.sh and launch.sh describe. All other shell text is in the `.sh` files, which
//! `build.rs` minifies. They hold two kinds of things:
//!
//! - A *function* has a lower-case name. It is defined at the far end when a request first needs it.
//! - A *fragment* has an upper-case name, and `shell!(NAME)` is its text as a string literal. It is either an
//!   argument, as in words.sh, or a template for `text!`, with `{}` for each `@PLACEHOLDER@`.
//!
//! The header of `build.rs` has the rules for writing them.

use crate::fragment::shell;
use crate::text::{AsPiece, Piece};
use crate::words;
use crate::{append, text};

// This defines `Function`, whose variants have the functions' numbers. `ROWS` has a text line for
// each function, with its short name and its body. `CALLS` has the numbers of the functions that each calls,
// and then 255.
include!(concat!(env!("OUT_DIR"), "/functions.rs"));

impl Function {
    /// Its commands, on one line, for what is typed before there is an agent.
    pub fn body(self) -> &'static [u8] {
        row(self as u8).1
    }
}

fn row(number: u8) -> (&'static [u8], &'static [u8]) {
    text::cut(text::nth(ROWS.as_bytes(), b'\n', number.into()), b' ')
}

fn calls(number: u8) -> &'static [u8] {
    text::nth(CALLS, u8::MAX, number.into())
}

/// Declares `RemotePath`, with the fragment of words.sh that each variant stands for.
macro_rules! paths {
    ($($(#[$doc:meta])* $variant:ident = $fragment:ident,)*) => {
        /// A path that the agent has in its variables, or the start of one.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum RemotePath { $($(#[$doc])* $variant,)* }

        const PATH_WORDS: &str = concat!($(shell!($fragment), " ",)*);
    };
}

paths! {
    /// No path: the prefix of an absolute name, or an argument that is left to its default.
    Empty = EMPTY,
    Home = HOME_DIRECTORY,
    Current = CURRENT_DIRECTORY,
    /// The file that is being copied.
    File = FILE,
    InFile = INSIDE_FILE,
    Parent = PARENT_OF_FILE,
    /// NAME.part, which `partial` keeps for a later put to resume.
    Part = PARTIAL_FILE,
    /// The directory that a tree's walk is in.
    InDirectory = INSIDE_DIRECTORY,
    /// Holds a piece until it has been checked.
    Piece = PIECE,
    /// Collects the pieces of a put.
    Staged = STAGED,
    /// Holds the files of a bundle, or a link, until they are renamed.
    StageDirectory = STAGE_DIRECTORY,
    Scratch = SCRATCH,
    CommandInput = STDIN_CHUNK,
    CommandOutput = STDOUT_CHUNK,
    CommandErrors = STDERR_CHUNK,
}

impl AsPiece for RemotePath {
    fn as_piece(&self) -> Piece<'_> {
        Piece::Bytes(text::nth(PATH_WORDS.as_bytes(), b' ', *self as usize))
    }
}

/// Writes each byte as a printf escape in octal, but for letters, digits, `._/-` and those in `also_plain`.
/// Even a damaged copy that reaches a prompt then holds nothing that a shell would act on.
pub fn escape_octal(bytes: &[u8], also_plain: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::new();
    for &byte in bytes {
        if byte.is_ascii_alphanumeric() || b"._/-".contains(&byte) || also_plain.contains(&byte) {
            escaped.push(byte);
        } else {
            escaped.push(b'\\');
            text::push_digits(&mut escaped, byte.into(), 8, 3);
        }
    }
    escaped
}

/// Quotes a path for a shell that has no agent. A leading `~/` still means the home directory.
pub fn quote_path(name: &[u8]) -> Vec<u8> {
    let (home, rest) = name.strip_prefix(b"~/").map_or(("", name), |rest| ("~/", rest));
    text!("{}'{}'", home, words::quoted(rest, Some(b'\'')))
}

/// A quoted set for `tr` that lists `bytes` in order, such as `'\0-\11\200\13-\377'`.
pub fn tr_set(bytes: &[u8]) -> Vec<u8> {
    let mut set = vec![b'\''];
    for run in bytes.chunk_by(|one, next| one.checked_add(1) == Some(*next)) {
        set.push(b'\\');
        text::push_digits(&mut set, run[0].into(), 8, 1);
        if let [_, .., last] = run {
            set.extend_from_slice(b"-\\");
            text::push_digits(&mut set, (*last).into(), 8, 1);
        }
    }
    set.push(b'\'');
    set
}

/// Two more arguments, each a set for `tr`. Only the first is quoted.
pub fn tr_set_pair(any_bytes: &[u8], alphanumerics: &[u8]) -> Vec<u8> {
    text!(" '{}' {}", escape_octal(any_bytes, b""), alphanumerics)
}

/// A shell word for arbitrary bytes, such as a file name. The shell cannot take any of it for syntax.
pub struct ShellWord(Vec<u8>);

impl ShellWord {
    /// None, unless the bytes need no quoting.
    pub fn plain(bytes: &[u8]) -> Option<ShellWord> {
        (escape_octal(bytes, b"") == bytes).then(|| ShellWord(bytes.to_vec()))
    }

    /// A format for which printf prints `bytes`.
    pub fn printf_format(bytes: &[u8]) -> ShellWord {
        ShellWord(text!("'{}'", escape_octal(bytes, b":")))
    }

    /// The body of `function`, which must hold no single quote.
    pub fn quoted_body(function: Function) -> ShellWord {
        ShellWord(text!("'{}'", function.body()))
    }

    /// The result of the last `requests::decode_text`.
    pub fn decoded() -> ShellWord {
        ShellWord(text!(shell!(DECODED_TEXT)))
    }
}

impl AsPiece for ShellWord {
    fn as_piece(&self) -> Piece<'_> {
        Piece::Bytes(&self.0)
    }
}

/// In a request, this byte and a function's number stand for its name. All else is ASCII.
const NAME_FOLLOWS: u8 = 0xff;

/// Commands for the agent. `requests` makes them.
#[derive(Default)]
#[must_use]
pub struct Request(Vec<u8>);

impl Request {
    pub(super) fn new(function: Function, arguments: &[Piece]) -> Request {
        let mut command = vec![NAME_FOLLOWS, function as u8];
        arguments.iter().for_each(|argument| text::append(&mut command, " {}", &[*argument]));
        Request(command)
    }

    pub(super) fn exit() -> Request {
        Request(text!(shell!(EXIT_REQUEST)))
    }

    /// `next` runs only if this has succeeded.
    pub fn and(self, next: Request) -> Request {
        self.join("&&", next)
    }

    /// `next` runs in any case.
    pub fn then(self, next: Request) -> Request {
        self.join(";", next)
    }

    fn join(mut self, operator: &str, next: Request) -> Request {
        append!(
            &mut self.0,
            "{}{}",
            if self.0.is_empty() || next.0.is_empty() { "" } else { operator },
            next.0
        );
        self
    }
}

impl AsPiece for Request {
    fn as_piece(&self) -> Piece<'_> {
        Piece::Bytes(&self.0)
    }
}

/// Makes a function for each row, which returns the call of the `.sh` function of that name.
macro_rules! requests {
    ($($(#[$doc:meta])* $name:ident($($argument:ident: $type:ty),*);)*) => {$(
        $(#[$doc])*
        pub fn $name($($argument: $type),*) -> Request {
            #[allow(unused_imports)]
            use crate::text::AsPiece as _;
            Request::new(super::script::Function::$name, &[$($argument.as_piece()),*])
        }
    )*};
}
pub(super) use requests;

/// The numbers of the functions that have been defined at the far end.
#[derive(Default)]
pub struct Defined(Vec<u8>);

impl Defined {
    /// The shell text for `request`. It starts with the definitions of the functions that it needs and the far
    /// end lacks.
    pub fn write_out(&mut self, request: &Request) -> Vec<u8> {
        let (mut script, mut command, mut rest) = (Vec::new(), Vec::new(), &request.0[..]);
        while let [byte, after @ ..] = rest {
            rest = after;
            if let (NAME_FOLLOWS, [number, after @ ..]) = (*byte, rest) {
                self.define(&[*number], &mut script);
                command.extend_from_slice(row(*number).0);
                rest = after;
            } else {
                command.push(*byte);
            }
        }
        text!("{}{}", script, command)
    }

    /// The body of `function`, after the definitions of the functions that it calls.
    pub fn inline(&mut self, function: Function) -> Vec<u8> {
        let mut script = Vec::new();
        self.define(calls(function as u8), &mut script);
        text!("{}{}", script, function.body())
    }

    fn define(&mut self, wanted: &[u8], script: &mut Vec<u8>) {
        for &number in wanted {
            if !self.0.contains(&number) {
                self.0.push(number);
                append!(script, "{}(){ {};};", row(number).0, row(number).1);
                self.define(calls(number), script);
            }
        }
    }
}
