//! The functions of the `.sh` files, as `build.rs` has squeezed them, and requests made of calls to them.

use super::quote;
use crate::text::{AsPiece, Piece};
use crate::{append, text};

// `Function` has a variant for each function. `ROWS` has a line for each, with its short name and its
// body. `CALLS` has the numbers of the functions that each calls, and then 255. `variable!` gives a
// variable's short name.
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

/// A path that the agent knows, or the start of one. Those of directories end in a slash.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Nowhere,
    Home,
    Current,
    File,
    InFile,
    /// The directory that `$file` is in.
    Parent,
    /// `$file.part`
    Part,
    InFolder,
    Piece,
    Staged,
    StageDirectory,
    Scratch,
    /// The chunks of a command's streams.
    CommandInput,
    CommandOutput,
    CommandErrors,
    /// No path, but the last script line.
    Script,
}

impl AsPiece for Place {
    fn as_piece(&self) -> Piece<'_> {
        #[rustfmt::skip]
        const WORDS: &str = concat!(
            "'' \"$HOME\" ./ \"$", variable!(file), "\" \"$", variable!(file), "/\" \"${", variable!(file), "%/*}/\" \"$",
            variable!(file), ".part\" \"$", variable!(folder), "/\" \"$", variable!(piece), "\" \"$", variable!(staged),
            "\" \"$", variable!(piece), ".d\" \"$", variable!(scratch), "\" \"$", variable!(scratch), ".0\" \"$",
            variable!(scratch), ".1\" \"$", variable!(scratch), ".2\" \"$",
            variable!(script), "\"",
        );
        Piece::Bytes(text::nth(WORDS.as_bytes(), b' ', *self as usize))
    }
}

/// A shell word made of a user's text, or a far end's. It cannot be anything but text there.
pub struct Text(Vec<u8>);

impl Text {
    /// None, unless a shell takes all its bytes as they are.
    pub fn plain(bytes: &[u8]) -> Option<Text> {
        (quote::spell(bytes, b"") == bytes).then(|| Text(bytes.to_vec()))
    }

    /// What printf makes `bytes` of.
    pub fn format(bytes: &[u8]) -> Text {
        Text(text!("'{}'", quote::spell(bytes, b":")))
    }

    /// What `spell` has last been given.
    pub fn spelled() -> Text {
        Text(text!(concat!("\"$", variable!(spelled), "\"")))
    }
}

impl AsPiece for Text {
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
        Request(text!("exit 0"))
    }

    /// `next` runs only if this has not refused.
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

/// The numbers of the functions that a far end knows.
#[derive(Default)]
pub struct Defined(Vec<u8>);

impl Defined {
    /// The shell's text for `request`. It starts with the functions that it needs, but for those that are known.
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

    /// The same for the body of `function`.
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
