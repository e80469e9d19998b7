//! The one error type. It also carries the ordinary ways to stop early, such as `~.` and ^C.

use crate::sys::Errno;
use crate::text::{self, Piece};

/// Why an operation has stopped. This decides the exit status, and whether the session can go on.
///
/// Only `Failed` and `Interrupted` are recoverable: the operation is over, but the line and the terminal still
/// work. The others end the session, unless a caller handles that very kind, as `reconnect` does with `Lost`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// One operation failed, as when a file is missing or a wait times out. Recoverable.
    Failed,
    /// The user typed the interrupt character, usually ^C, during a wait. Recoverable.
    Interrupted,
    /// The command line is wrong.
    Usage,
    /// Another program holds the line, or a server says that its port is busy.
    InUse,
    /// An open line has gone: the device was unplugged, the carrier dropped, or the server or command ended.
    Lost,
    /// A signal asked the program to end, or stdin, stdout or the terminal failed.
    Fatal,
    /// The reader of stdout has closed its pipe, as `head` does. This counts as success.
    OutputClosed,
    /// The user typed `~.`, or `duration` has run out.
    Quit,
    /// The program is to exit with this status. Despite the name, it may come from a local command as well as from
    /// one at the far end. A match of `--fail-on` is `Remote(1)`.
    Remote(u8),
}

#[derive(Debug)]
pub struct Details {
    pub kind: Kind,
    /// One text line, in the form `object: cause; remedy`. Empty if nothing is to be printed.
    pub message: Vec<u8>,
}

/// Boxed, so that a result fits in a register.
#[derive(Debug)]
pub struct Error(Box<Details>);

pub type Result<T = ()> = std::result::Result<T, Error>;

/// An error of the named kind, with a message as for `text!`.
#[macro_export]
macro_rules! error {
    (Failed, $($all:tt)*) => { $crate::fill!($crate::error::Error::failed, $($all)*) };
    ($kind:ident, $($all:tt)*) => {
        $crate::error!(Failed, $($all)*).as_kind($crate::error::Kind::$kind)
    };
}

/// Returns `error!(…)` from the function.
#[macro_export]
macro_rules! fail {
    ($($all:tt)*) => { return Err($crate::error!($($all)*)) };
}

impl Error {
    pub fn new(kind: Kind, template: &str, pieces: &[Piece]) -> Error {
        Error(Box::new(Details { kind, message: text::compose(template, pieces) }))
    }

    #[doc(hidden)]
    pub fn failed(template: &str, pieces: &[Piece]) -> Error {
        Error::new(Kind::Failed, template, pieces)
    }

    /// An error without a message.
    pub fn silent(kind: Kind) -> Error {
        Error::new(kind, "", &[])
    }

    /// `object: strerror(errno)`, of the kind `Failed`.
    pub fn os(object: &[u8], errno: Errno) -> Error {
        error!(Failed, "{}: {}", object, errno.text())
    }

    pub fn as_kind(mut self, kind: Kind) -> Error {
        self.0.kind = kind;
        self
    }

    /// Returns whether the session can go on after this error. See [`Kind`].
    pub fn is_recoverable(&self) -> bool {
        matches!(self.kind, Kind::Failed | Kind::Interrupted)
    }

    /// The program's exit status, if this error ends it.
    pub fn status(&self) -> u8 {
        match self.kind {
            Kind::Quit | Kind::OutputClosed => 0,
            Kind::Failed | Kind::Interrupted | Kind::Fatal => 1,
            Kind::Usage => 2,
            Kind::InUse => 3,
            Kind::Lost => 4,
            Kind::Remote(status) => status,
        }
    }
}

impl std::ops::Deref for Error {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

pub trait About<T> {
    /// Turns an errno into an `Error` whose message starts with `object`, which is usually a path.
    fn about(self, object: &[u8]) -> Result<T>;
}

impl<T> About<T> for crate::sys::Result<T> {
    fn about(self, object: &[u8]) -> Result<T> {
        self.map_err(|errno| Error::os(object, errno))
    }
}
