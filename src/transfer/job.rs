//! The jobs that an action or an escape can ask for.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Xmodem,
    Xmodem1k,
    Ymodem,
}

pub enum Job {
    Put {
        local: Vec<u8>,
        remote: Vec<u8>,
    },
    Take {
        remote: Vec<u8>,
        local: Vec<u8>,
    },
    /// A take whose local name is the remote one. An old file outside the current directory is kept as `NAME~`.
    TakeWithBackup {
        remote: Vec<u8>,
        local: Vec<u8>,
    },
    /// `--run`: a command whose output is shown as it comes.
    Run(Vec<u8>),
    /// `--capture`: a command whose stdout and stderr arrive exactly, and apart.
    Capture(Vec<u8>),
    /// `--pipe`: a capture that also gets our stdin.
    Pipe(Vec<u8>),
    /// `--login`, with the user's name.
    Login(Vec<u8>),
    /// Sends these files by XMODEM or YMODEM.
    Blocks(Protocol, Vec<Vec<u8>>),
}

impl Job {
    /// Whether it is a put or a take. Several of those in a row share one agent.
    pub(crate) fn is_copy(&self) -> bool {
        matches!(self, Job::Put { .. } | Job::Take { .. } | Job::TakeWithBackup { .. })
    }
}
