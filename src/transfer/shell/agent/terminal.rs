//! What is known of the far end's terminal, and of the program that has it.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Echo {
    /// `stty -echo` has worked.
    Off,
    /// Our bytes come back as Linux echoes them, with two for a control character. A piece can be paced by that.
    #[default]
    Regular,
    /// An echo that we waited for has not come, so pieces no longer wait for it.
    Irregular,
}

#[derive(Default)]
pub struct Terminal {
    pub(super) echo: Echo,
    /// It puts a CR before each LF (ONLCR), as the end of the last reply has shown.
    pub adds_cr: bool,
    /// The shell runs in tmux, screen or the like. We get a redrawn screen, not the bytes that were printed.
    pub is_multiplexed: bool,
}

impl Terminal {
    pub(super) fn echoes(&self) -> bool {
        self.echo != Echo::Off
    }
}

/// The child of the agent that may have the terminal. It decides what output to expect, and which keys end it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    /// There is none: the agent's loop reads requests.
    Idle,
    /// A reader of a piece, which ends by itself or at the next request.
    Receiving,
    /// `cat`, which reads a piece until ^D.
    ReceivingTyped,
    /// A program that may print anything, and that only ^C stops.
    Running,
    /// A program that prints a piece of a file. It ends by itself, and ^C stops it sooner.
    SendingFile,
    /// One of those two, which must be stopped while it is not safe to type. Each keepalive then carries a ^C.
    Stopping { prints_file: bool },
}

impl Activity {
    pub(super) fn is_running(self) -> bool {
        !matches!(self, Activity::Idle | Activity::Receiving | Activity::ReceivingTyped)
    }

    /// Whether a file's bytes may come from the far end, be it only as an echo.
    pub(super) fn shows_file(self, echoes: bool) -> bool {
        match self {
            Activity::Idle | Activity::Running => false,
            Activity::Receiving | Activity::ReceivingTyped => echoes,
            Activity::SendingFile => true,
            Activity::Stopping { prints_file } => prints_file,
        }
    }

    /// The keys that end the child, so that a keepalive reaches the agent's loop: ^D on a new line, or ^C.
    pub(super) fn abort_keys(self) -> &'static [u8] {
        match self {
            Activity::ReceivingTyped => b"\n\x04",
            Activity::Stopping { .. } => b"\x03",
            _ => b"",
        }
    }
}
