//! The real binary, with one pseudo-terminal as the user's terminal and another as the line.

use super::{End, PROMPT, Pty, Scratch, Shell, Wire, wait_until};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{Termios, tcgetattr};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::process::{Child, Command, ExitStatus, Stdio};

/// The binary under test: `$NO_FRILLS`, or the one that cargo built.
pub fn binary() -> OsString {
    let built = option_env!("CARGO_BIN_EXE_no-frills").map(OsString::from);
    std::env::var_os("NO_FRILLS").or(built).expect("set NO_FRILLS to the binary")
}

/// The words that start the binary: its path, after the emulator in `$NO_FRILLS_EMULATOR`, if any.
pub fn program() -> Vec<OsString> {
    std::env::var_os("NO_FRILLS_EMULATOR").into_iter().chain([binary()]).collect()
}

/// A command that leads its own session. It does not inherit the signals that `nohup` or `&` have made us ignore.
fn in_new_session() -> Command {
    let mut command = Command::new("env");
    command.args(["--default-signal", "setsid"]);
    command
}

/// A command that leads its own session, with `slave` as its controlling terminal.
pub fn on_terminal(slave: &File) -> Command {
    let mut command = in_new_session();
    let stream = || slave.try_clone().unwrap();
    command.arg("--ctty").stdin(stream()).stdout(stream()).stderr(stream());
    command
}

/// How a run without a terminal ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Outcome {
    /// It ended well, and returns its output.
    #[track_caller]
    pub fn succeeded(&self) -> &str {
        assert_eq!(self.status, Some(0), "{self:?}");
        &self.output
    }

    /// It connected, then ended with status 1 and a message that holds `cause`.
    #[track_caller]
    pub fn failed(&self, cause: &str) {
        assert!(self.status == Some(1) && self.errors.contains(cause), "{cause:?} in {self:?}");
    }
    /// It ended with `status` and one line of complaint, which holds all of `words`.
    #[track_caller]
    pub fn refused(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert_eq!((self.errors.lines().count(), self.output.as_str()), (1, ""), "{self:?}");
        assert!(words.iter().all(|word| self.errors.contains(word)), "{words:?} in {self:?}");
    }
}

/// A run that has not started. In arguments, variables and files, `{line}` stands for the line's path.
pub struct Setup {
    pub line: Pty,
    pub terminal: Pty,
    /// The current directory, `HOME` and `UUCPDIR`. Its files `remote` and `phones` are the ones read.
    pub home: Scratch,
    pub locks: Scratch,
    wrapper: Vec<OsString>,
    program: Vec<OsString>,
    arguments: Vec<OsString>,
    environment: Vec<(String, OsString)>,
    piped_input: bool,
    output: Option<Stdio>,
}

impl Setup {
    /// `words` start with the applet.
    pub fn new(words: &[&str]) -> Setup {
        let setup = Setup {
            line: Pty::raw(),
            terminal: Pty::cooked(),
            home: Scratch::new(),
            locks: Scratch::new(),
            wrapper: Vec::new(),
            program: program(),
            arguments: Vec::new(),
            environment: Vec::new(),
            piped_input: false,
            output: None,
        };
        setup.args(words)
    }

    pub fn cu(options: &[&str]) -> Setup {
        Setup::new(&["cu", "-l", "{line}"]).args(options)
    }

    pub fn tip(options: &[&str]) -> Setup {
        Setup::new(&["tip", "{line}"]).args(options)
    }

    /// tip, with an entry `board` for the line that has these capabilities as well.
    pub fn entry(capabilities: &str) -> Setup {
        Setup::new(&["tip", "board"]).file("remote", &format!("board:dv={{line}}:{capabilities}:\n"))
    }

    /// Runs to the end, with the line wired to a shell.
    pub fn run_against(&self, shell: &Shell) -> Outcome {
        let _wire = Wire::clean(&self.line.master, &shell.console.master);
        self.run()
    }

    fn filled(&self, text: &str) -> String {
        text.replace("{line}", &self.line.path)
    }

    pub fn args(self, words: &[&str]) -> Setup {
        words.iter().fold(self, |setup, word| {
            let word = setup.filled(word);
            setup.arg(word)
        })
    }

    pub fn arg(mut self, word: impl AsRef<OsStr>) -> Setup {
        self.arguments.push(word.as_ref().into());
        self
    }

    /// Starts the binary through another program, such as `nohup`.
    pub fn under(mut self, words: &[&str]) -> Setup {
        self.wrapper = words.iter().map(OsString::from).collect();
        self
    }

    pub fn with_binary(mut self, other: impl AsRef<OsStr>) -> Setup {
        self.program = vec![other.as_ref().into()];
        self
    }

    /// File modes and `TIOCEXCL` hold for it, even if the tests run as root.
    pub fn unprivileged(self) -> Setup {
        if !rustix::process::geteuid().is_root() {
            return self;
        }
        // It keeps its owner's rights, which it needs to reach the binary, unless the mode denies them.
        self.under(&["setpriv", "--bounding-set=-all", "--inh-caps=-all"])
    }

    pub fn env(mut self, name: &str, value: &str) -> Setup {
        self.environment.push((name.into(), self.filled(value).into()));
        self
    }

    pub fn file(self, name: &str, contents: &str) -> Setup {
        self.home.write(name, self.filled(contents));
        self
    }

    /// `keyboard` is a pipe. Close it to end the input.
    pub fn piped_input(mut self) -> Setup {
        self.piped_input = true;
        self
    }

    /// Standard output goes there, and `screen` gets only the messages.
    pub fn output_to(mut self, output: impl Into<Stdio>) -> Setup {
        self.output = Some(output.into());
        self
    }

    /// Gives `command` this run's folder and environment, and none of the caller's.
    pub fn isolate(&self, command: &mut Command) {
        command.env_clear().current_dir(self.home.path());
        command.env("PATH", std::env::var_os("PATH").unwrap_or_default());
        command.env("HOME", self.home.path()).env("UUCPDIR", self.home.path());
        command.env("LOCKDIR", self.locks.path()).env("PORTS_ROOT", self.home.path());
        for (variable, name) in [("REMOTE", "remote"), ("PHONES", "phones")] {
            if self.home.join(name).exists() {
                command.env(variable, self.home.join(name));
            }
        }
        command.envs(self.environment.iter().cloned());
    }

    fn complete(&self, mut command: Command) -> Command {
        self.isolate(&mut command);
        command.args(&self.wrapper).args(&self.program).args(&self.arguments);
        command
    }

    /// Runs to the end with no terminal and empty input.
    pub fn run(&self) -> Outcome {
        let ended = self.complete(in_new_session()).stdin(Stdio::null()).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Outcome { status: ended.status.code(), output: text(&ended.stdout), errors: text(&ended.stderr) }
    }

    /// Runs a shell command in the place of the binary.
    pub fn shell(&self, script: &str) -> ExitStatus {
        let mut command = in_new_session();
        self.isolate(&mut command);
        command.args(&self.wrapper).args(["sh", "-c", script]).output().unwrap().status
    }

    pub fn start(mut self) -> Rig {
        let before = format!("{:?}", tcgetattr(&self.terminal.slave).unwrap());
        let mut command = self.complete(on_terminal(&self.terminal.slave));
        if self.piped_input {
            command = self.complete(in_new_session());
            let stream = || self.terminal.slave.try_clone().unwrap();
            command.stdin(Stdio::piped()).stdout(stream()).stderr(stream());
        }
        if let Some(output) = self.output.take() {
            command.stdout(output);
        }
        let mut child = command.spawn().unwrap();
        Rig {
            keyboard: child.stdin.take().map_or_else(|| self.terminal.master.twin(), End::new),
            screen: self.terminal.master,
            line: self.line.master,
            line_path: self.line.path,
            line_slave: self.line.slave,
            terminal: self.terminal.slave,
            home: self.home,
            locks: self.locks,
            child,
            before,
        }
    }

    /// Starts, and reads the screen past the greeting.
    #[track_caller]
    pub fn connect(self) -> Rig {
        let has_hint = !self.piped_input && !self.arguments.contains(&"--no-verbose".into());
        let mut rig = self.start();
        rig.screen.see("[connected]\r\n");
        if has_hint {
            rig.screen.see("]\r\n");
        }
        rig
    }
}

pub struct Rig {
    pub keyboard: End,
    pub screen: End,
    /// The far end of the line.
    pub line: End,
    pub line_path: String,
    pub line_slave: File,
    pub terminal: File,
    pub home: Scratch,
    pub locks: Scratch,
    pub child: Child,
    before: String,
}

impl Rig {
    #[track_caller]
    pub fn cu(options: &[&str]) -> Rig {
        Setup::cu(options).connect()
    }

    #[track_caller]
    pub fn tip(options: &[&str]) -> Rig {
        Setup::tip(options).connect()
    }

    /// Types `~s` and these words, and waits until they are in effect. Returns what it said meanwhile.
    #[track_caller]
    pub fn set(&mut self, words: &str) -> String {
        self.keyboard.send(format!("~s {words}\r~slinger?\r"));
        self.screen.see(format!("{words}\r\n"));
        let said = self.screen.see("~[set] linger?");
        self.screen.see("linger=");
        self.screen.see("\r\n");
        said
    }

    /// Wires the line to a shell, and waits for its prompt.
    pub fn attach(&mut self, shell: &Shell) -> Wire {
        let wire = Wire::clean(&self.line, &shell.console.master);
        self.keyboard.send("\r");
        self.screen.see(PROMPT);
        wire
    }

    pub fn line_modes(&self) -> Termios {
        tcgetattr(&self.line_slave).unwrap()
    }

    pub fn terminal_is_as_it_was(&self) -> bool {
        format!("{:?}", tcgetattr(&self.terminal).unwrap()) == self.before
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Returns once all that was typed before has been dealt with and nothing of it reached the line.
    #[track_caller]
    pub fn nothing_was_sent(&mut self) {
        self.keyboard.send("=\r");
        self.line.expect("=\r");
    }

    /// Waits for the exit. The screen is read meanwhile, and can be checked afterwards.
    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        wait_until("the program exits", || {
            self.screen.absorb();
            self.child.try_wait().unwrap().is_some()
        });
        self.child.wait().unwrap()
    }

    /// It exits with `status`, the terminal as it was and the lock gone.
    #[track_caller]
    pub fn exits(&mut self, status: i32) {
        let ended = self.wait();
        assert_eq!(ended.code(), Some(status), "{ended}: {}", self.screen.rest().escape_ascii());
        self.left_no_trace();
    }

    #[track_caller]
    pub fn left_no_trace(&self) {
        assert!(self.terminal_is_as_it_was(), "the terminal was not restored");
        assert_eq!(self.locks.names(), [""; 0], "a lock was left");
    }

    #[track_caller]
    pub fn leave(&mut self) {
        self.keyboard.send("\r~.");
        self.exits(0);
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
