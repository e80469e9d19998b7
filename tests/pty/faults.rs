//! Every state, with every fault.

use crate::rig::*;
use rustix::process::{Pid, Signal};
use rustix::termios::{Action, LocalModes, tcflow, tcgetattr};
use std::os::unix::process::ExitStatusExt;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Relay,
    Prompt,
    Shell,
    LentLine,
    CommandOutput,
    Dialling,
    SendText,
    ReceiveText,
    Put,
    Take,
    Xmodem,
    Waiting,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    Term,
    Hup,
    Interrupt,
    LineLost,
    TerminalClosed,
    DiskFull,
    OutputStalled,
    StopAndContinue,
}

use {Fault::*, State::*};

const STATES: [State; 12] = [
    Relay,
    Prompt,
    Shell,
    LentLine,
    CommandOutput,
    Dialling,
    SendText,
    ReceiveText,
    Put,
    Take,
    Xmodem,
    Waiting,
];
const OLD: &str = "precious\n";

struct Scene {
    rig: Rig,
    far: Option<(Wire, crate::rig::Shell)>,
    /// The local program's.
    child: Option<Pid>,
}

fn enter(state: State) -> Scene {
    let options: &[&str] = match state {
        Dialling => &["-c", "5551212"],
        Waiting => &["-l", "./absent", "--reconnect"],
        SendText => &["--linedelay=20"],
        Put | Take => &["--no-compress"],
        _ => &[],
    };
    let setup = if state == ReceiveText { Setup::tip(options) } else { Setup::cu(options) };
    let big = "touch ran\n".repeat(400_000);
    let mut rig = setup.args(&["--record=log"]).file("old", OLD).file("big", &big).start();
    rig.screen.see(if state == Dialling { "dialing" } else { "lists the escapes]" });
    let (mut far, mut child) = (None, None);
    match state {
        Relay | Waiting => {}
        Prompt => {
            rig.keyboard.send("~%take far old");
            rig.screen.see("far old");
        }
        Shell | LentLine | CommandOutput => {
            let key = if state == Shell {
                '!'
            } else if state == LentLine {
                'C'
            } else {
                '$'
            };
            // It ends with its line or its terminal, as real ones do.
            rig.keyboard.send(format!(
                "~{key}echo pid=$(($$))= >&2; exec {}\r",
                if state == Shell { "cat" } else { "sleep 999" }
            ));
            rig.screen.see("\r\npid=");
            child = Pid::from_raw(rig.screen.see("=").parse().unwrap());
        }
        Dialling => {
            rig.line.see("S0=1\r");
            rig.line.send("OK\r\n");
            rig.line.see("5551212\r");
        }
        SendText | Xmodem => {
            rig.keyboard.send(if state == Xmodem { "~Xbig\r" } else { "~>big\r" });
            wait_until("it sends", || {
                rig.line.send(if state == Xmodem { "C" } else { "" });
                !rig.line.some(std::time::Duration::from_millis(500)).is_empty()
            });
        }
        ReceiveText => {
            rig.keyboard.send("~<new\rlist\r");
            rig.line.see("list\r");
            rig.line.send("list\r\ntext\r\n");
        }
        Put | Take => {
            let shell = crate::rig::Shell::sh();
            shell.home.write("old", OLD);
            shell.home.write("big", &big);
            let wire = Wire::new(
                &rig.line,
                &shell.console.master,
                Some(1_000_000),
                Box::new(|_| {}),
                Box::new(|_| {}),
            );
            rig.keyboard.send(if state == Put { "~pbig old\r" } else { "~tbig old\r" });
            wait_until("it is under way", || wire.sent() + wire.received() > 30_000);
            far = Some((wire, shell));
        }
    }
    Scene { rig, far, child }
}

/// Gets out as a user would, and returns the status that this should give.
fn get_out(rig: &mut Rig, state: State) -> i32 {
    rig.keyboard.send("\x03");
    if state == Dialling {
        return 1;
    }
    if state == Shell {
        rig.screen.see("interrupted");
    }
    rig.keyboard.send("\r~.");
    0
}

fn is_stopped(rig: &Rig) -> bool {
    std::fs::read_to_string(format!("/proc/{}/stat", rig.child.id())).unwrap().contains(") T ")
}

/// Returns the status to expect, or the signal as a negative number.
fn inflict(scene: &mut Scene, state: State, fault: Fault) -> i32 {
    let rig = &mut scene.rig;
    match fault {
        Term | Hup => {
            let signal = if fault == Term { Signal::TERM } else { Signal::HUP };
            rig.signal(signal);
            -signal.as_raw()
        }
        Interrupt => get_out(rig, state),
        LineLost => {
            scene.far = None;
            rig.line.close();
            match state {
                Waiting => get_out(rig, state),
                // The user's own program is not killed for it.
                Shell => {
                    wait_until("the lock is given up", || rig.locks.names().is_empty());
                    rig.keyboard.send("\x04");
                    4
                }
                _ => 4,
            }
        }
        TerminalClosed => {
            rig.keyboard.close();
            rig.screen.close();
            -Signal::HUP.as_raw()
        }
        DiskFull => {
            let none = rustix::process::Rlimit { current: Some(0), maximum: Some(0) };
            rustix::process::prlimit(
                Some(Pid::from_child(&rig.child)),
                rustix::process::Resource::Fsize,
                none,
            )
            .unwrap();
            if matches!(state, Relay | Prompt | Shell | CommandOutput | SendText | ReceiveText) {
                rig.line.send("more text\r\n".repeat(200));
            }
            if !matches!(state, LentLine | Dialling | Put | Xmodem | Waiting) {
                rig.screen.see("File too large");
            }
            get_out(rig, state)
        }
        OutputStalled => {
            tcflow(&rig.terminal, Action::OOff).unwrap();
            if scene.far.is_none() {
                rig.line.offer(&[b'.'; 20_000], std::time::Duration::from_millis(50));
            }
            rig.signal(Signal::TERM);
            -Signal::TERM.as_raw()
        }
        StopAndContinue => {
            let is_raw =
                |rig: &Rig| !tcgetattr(&rig.terminal).unwrap().local_modes.contains(LocalModes::ICANON);
            rig.signal(Signal::TSTP);
            wait_until("it stops", || is_stopped(rig));
            assert!(!is_raw(rig));
            rig.signal(Signal::CONT);
            wait_until("the terminal is raw again", || state == Shell || is_raw(rig));
            get_out(rig, state)
        }
    }
}

fn try_one(state: State, fault: Fault) {
    let mut scene = enter(state);
    let expected = inflict(&mut scene, state, fault);
    let ended = scene.rig.wait();
    let (rig, status) = (&mut scene.rig, ended.code().or(ended.signal().map(|signal| -signal)).unwrap());
    if fault == TerminalClosed {
        // It may find the terminal gone before the kernel's HUP comes.
        assert!(status == expected || status == 1, "{ended}");
        assert_eq!(rig.locks.names(), [""; 0]);
    } else {
        assert_eq!(status, expected, "{}", rig.screen.rest().escape_ascii());
        rig.left_no_trace();
    }
    assert!(
        scene.child.is_none_or(|child| rustix::process::test_kill_process(child).is_err()),
        "a child was left"
    );
    assert!(
        rig.home.names().iter().all(|name| ["big", "log", "new", "old"].contains(&name.as_str())),
        "{:?}",
        rig.home.names()
    );
    assert_eq!(rig.home.read("old"), OLD.as_bytes());
    if let Some((wire, mut shell)) = scene.far {
        drop(wire);
        shell.is_as_it_was();
        assert_eq!(
            (shell.home.names(), shell.home.read("old")),
            (vec!["big".into(), "old".into()], OLD.into())
        );
    }
}

#[test]
fn nothing_is_left_or_harmed_and_the_status_is_right() {
    for fault in [Term, Hup, Interrupt, LineLost, TerminalClosed, DiskFull, OutputStalled, StopAndContinue] {
        std::thread::scope(|scope| {
            for state in STATES {
                let case = std::thread::Builder::new().name(format!("{state:?} with {fault:?}"));
                case.spawn_scoped(scope, move || try_one(state, fault)).unwrap();
            }
        });
    }
}
