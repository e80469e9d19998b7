//! What can be asked of the `transfer` feature.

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
    Run(Vec<u8>),
    Capture(Vec<u8>),
    /// A capture that gets our standard input.
    Pipe(Vec<u8>),
    /// The user's name.
    Login(Vec<u8>),
    Blocks(Protocol, Vec<Vec<u8>>),
}

impl Job {
    /// Whether it is a put or a take. Those in a row share one start-up.
    pub(crate) fn is_copy(&self) -> bool {
        matches!(self, Job::Put { .. } | Job::Take { .. } | Job::TakeWithBackup { .. })
    }
}
