//! Why something stopped short.

use crate::sys::Errno;
use crate::text::{self, Piece};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// One command failed. A connection can go on.
    Failed,
    /// The user typed the interrupt character.
    Interrupted,
    Usage,
    InUse,
    Lost,
    /// A signal came, or the terminal or standard output failed. Nothing can go on.
    Fatal,
    /// Standard output's reader has had enough.
    OutputClosed,
    /// The user typed `~.`.
    Quit,
    /// A command, remote or local, ended with this status.
    Remote(u8),
}

#[derive(Debug)]
pub struct Details {
    pub kind: Kind,
    /// Object, cause and remedy, on one line. Empty if there is nothing to say.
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

    pub fn silent(kind: Kind) -> Error {
        Error::new(kind, "", &[])
    }

    pub fn os(object: &[u8], errno: Errno) -> Error {
        error!(Failed, "{}: {}", object, errno.text())
    }

    pub fn as_kind(mut self, kind: Kind) -> Error {
        self.0.kind = kind;
        self
    }

    /// Whether a connection can go on after it.
    pub fn is_recoverable(&self) -> bool {
        matches!(self.kind, Kind::Failed | Kind::Interrupted)
    }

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
    /// Names what a failed system call was about.
    fn about(self, object: &[u8]) -> Result<T>;
}

impl<T> About<T> for crate::sys::Result<T> {
    fn about(self, object: &[u8]) -> Result<T> {
        self.map_err(|errno| Error::os(object, errno))
    }
}
