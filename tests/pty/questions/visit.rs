//! One run against a scripted far end, and what was entered there.

use crate::rig::*;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub const PASSWORD: &str = "s3cret pass";
/// A command that joins the far end's notes, as `ran=`.
pub const COMMAND: &str = "echo ran= >>entered; echo done";
pub const NOTHING: [&str; 0] = [];
pub const LOGGED_IN: [&str; 3] = ["name=root", "password=s3cret pass", "ran="];

/// What comes of the far end's output.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum View {
    Whole,
    /// What it printed before we connected is lost.
    Late,
    /// Its lines end in CR alone.
    NoLineFeeds,
}

pub struct Visit {
    cu: Rig,
    board: Board,
    _wire: Wire,
    status: Option<i32>,
    /// The messages.
    pub said: String,
    pub output: String,
    pub sent: Vec<u8>,
    pub time: Duration,
}

pub fn run(options: &[&str]) -> Setup {
    Setup::cu(options).args(&["--run", COMMAND])
}

pub fn log_in(options: &[&str]) -> Setup {
    Setup::cu(options).args(&["--login", "root", "--run", COMMAND]).env("NO_FRILLS_PASSWORD", PASSWORD)
}

/// Runs the cases side by side, as most of their time is spent waiting.
pub fn each<T: Send>(cases: impl IntoIterator<Item = T>, check: impl Fn(T) + Sync) {
    let check = &check;
    std::thread::scope(|scope| cases.into_iter().for_each(|case| drop(scope.spawn(move || check(case)))));
}

pub fn visit(setup: Setup, view: View, script: &str) -> Visit {
    let mut board = Board::start(&[], &format!("{}\n{script}", include_str!("parts.sh")));
    if view == View::Late {
        board.console.master.rest();
    }
    let output = std::fs::File::create(setup.home.join("output")).unwrap();
    let (start, mut cu) = (Instant::now(), setup.output_to(output).start());
    cu.screen.see("[connected]");
    let sent = Arc::new(Mutex::new(Vec::new()));
    let copy = sent.clone();
    let outward: Tamper = Box::new(move |bytes| copy.lock().unwrap().extend_from_slice(bytes));
    let inward: Tamper =
        Box::new(move |bytes| bytes.retain(|&byte| byte != b'\n' || view != View::NoLineFeeds));
    let wire = Wire::new(&cu.line, &board.console.master, None, outward, inward);
    board.home.write("wired", "");
    let status = cu.wait().code();
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    let (said, output, sent) = (text(cu.screen.rest()), text(cu.home.read("output")), sent.lock().unwrap());
    Visit { cu, board, _wire: wire, status, said, output, sent: sent.clone(), time: start.elapsed() }
}

impl Visit {
    fn story(&self) -> String {
        format!("said {:?}, sent \"{}\"", self.said, self.sent.escape_ascii())
    }

    /// Returns what was entered.
    #[track_caller]
    pub fn succeeded(&self) -> Vec<String> {
        assert_eq!(self.status, Some(0), "{}", self.story());
        self.board.lines("entered")
    }

    /// It failed with a message that holds `cause`. Returns what was entered at a far end that still asks.
    #[track_caller]
    pub fn failed(&self, cause: &str) -> Vec<String> {
        assert!(self.status == Some(1) && self.said.contains(cause), "{cause:?}: {}", self.story());
        // This line follows all that was typed, and shows whether a key was left behind.
        End::new(self.cu.line_slave.try_clone().unwrap()).send("echo last >>entered\r");
        let is_last = |line: &String| line.contains("last");
        wait_until("the last line is read", || self.board.lines("entered").iter().any(is_last));
        let mut entered = self.board.lines("entered");
        let last = entered.pop().unwrap();
        assert!(last == "last" || last.contains("=echo last"), "keys were left: {last:?}, {}", self.story());
        entered
    }

    pub fn file(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.cu.home.read(name)).into_owned()
    }
}

/// A blank and Return count as an empty line.
#[track_caller]
pub fn assert_one_empty_line_at_most(entered: &[String]) {
    assert!(entered.len() <= 1 && entered.iter().all(|line| line.trim_end().ends_with('=')), "{entered:?}");
}

/// Those that hold more than blanks.
pub fn texts(mut entered: Vec<String>) -> Vec<String> {
    entered.retain(|line| line == "ran=" || !line.trim_end().ends_with('='));
    entered
}
