//! `--attach`: a command that gets the keyboard and the screen.

use crate::rig::*;
use rustix::process::Signal;
use rustix::termios::{Winsize, tcgetwinsize, tcsetwinsize};

const SHELLS: [&[&str]; 2] = [&["sh"], &["bash", "--norc"]];

fn start(setup: Setup, shell: &Shell) -> (Rig, Wire) {
    let size = Winsize { ws_row: 37, ws_col: 111, ws_xpixel: 0, ws_ypixel: 0 };
    tcsetwinsize(&setup.terminal.slave, size).unwrap();
    let wire = Wire::clean(&setup.line.master, &shell.console.master);
    (setup.start(), wire)
}

/// Returns once the command has the keyboard.
fn attach(command: &str, more: &[&str], shell: &Shell) -> (Rig, Wire) {
    let (mut cu, wire) = start(Setup::cu(&["--attach", command]).args(more), shell);
    cu.screen.see("lists the escapes]\r\n");
    (cu, wire)
}

#[test]
fn the_command_gets_the_keys_and_the_size_and_gives_its_status() {
    for words in SHELLS {
        let mut shell = Shell::start(words, None);
        let (mut cu, wire) =
            attach("stty -echo; stty size; read -r word; echo \"<$word>\"; exit 7", &[], &shell);
        cu.screen.expect("37 111\r\n");
        cu.keyboard.send("grün\r");
        cu.exits(7);
        assert_eq!(cu.screen.rest(), "<grün>\r\n".as_bytes());
        drop(wire);
        assert_eq!(tcgetwinsize(&shell.console.slave).unwrap().ws_row, 0);
        shell.is_as_it_was();
    }
}

#[test]
fn without_stty_the_size_is_in_the_environment_of_the_command_alone() {
    let shell = Shell::start(&["sh"], Some(&["env"]));
    let (mut cu, _wire) = attach("env", &["--run", "echo \"[$LINES$_h$_m]\""], &shell);
    cu.exits(0);
    let shown = String::from_utf8(cu.screen.rest()).unwrap();
    assert!(["LINES=37\r", "COLUMNS=111\r", "\n[]\r"].iter().all(|text| shown.contains(text)), "{shown}");
}

#[test]
fn the_interrupt_key_goes_to_the_command_and_the_action_ends_if_that_does() {
    for words in SHELLS {
        let mut shell = Shell::start(words, None);
        let (mut cu, wire) = attach("cat", &["--run", "echo never"], &shell);
        cu.keyboard.send("hello\r");
        cu.screen.see("hello\r\nhello\r\n");
        cu.keyboard.send("\x03");
        cu.exits(130);
        cu.screen.see("cat: exit status 130");
        drop(wire);
        shell.is_as_it_was();
    }
}

#[test]
fn silence_is_no_failure_and_the_start_of_a_marker_is_not_held_back() {
    let shell = Shell::sh();
    let (mut cu, _wire) = attach("sleep 4; echo awake; read -r word", &["--timeout=3"], &shell);
    cu.screen.expect("awake\r\n");
    cu.keyboard.send("N");
    cu.screen.expect("N");
    cu.keyboard.send("\r");
    cu.exits(0);
}

#[test]
fn escapes_work_and_leaving_says_that_the_command_runs_on() {
    let shell = Shell::sh();
    let (mut cu, _wire) = attach("cat", &["--run", "echo never"], &shell);
    cu.keyboard.send("~slinger?\r");
    cu.screen.see("linger=1000");
    cu.leave();
    cu.screen.see("the command is still running");
}

#[test]
fn an_end_that_comes_during_an_escape_is_not_missed() {
    let shell = Shell::sh();
    let (mut cu, _wire) = attach("read -r word; echo last; exit 5", &[], &shell);
    cu.keyboard.send("~!echo $((6 * 7)); read -r line\r");
    cu.screen.see("42\r\n");
    shell.console.master.send("\r");
    cu.screen.see("last");
    cu.keyboard.send("\r");
    cu.exits(5);
    assert_eq!(find(&cu.screen.rest(), "=5"), None);
}

#[test]
fn it_needs_no_terminal_and_outlasts_the_input() {
    let shell = Shell::sh();
    assert_eq!(
        Setup::cu(&["--attach", "sleep 1.5; echo \"it's\""]).run_against(&shell).succeeded(),
        "it's\r\n"
    );
    assert_eq!(Setup::cu(&["--attach", "echo '"]).run_against(&shell).status, Some(2));
    let (mut cu, _wire) =
        start(Setup::cu(&["--attach", "read -r status; exit $status"]).piped_input(), &shell);
    cu.keyboard.send("9\n");
    cu.keyboard.close();
    cu.exits(9);
}

#[test]
fn a_signal_interrupts_the_command() {
    let mut shell = Shell::sh();
    let (mut cu, wire) = attach("echo up; cat", &[], &shell);
    cu.screen.see("up");
    cu.signal(Signal::TERM);
    cu.screen.see("the command was interrupted");
    cu.wait();
    cu.left_no_trace();
    drop(wire);
    shell.is_as_it_was();
}

#[test]
fn a_text_of_fail_on_ends_it_and_finally_finds_the_shell() {
    let words = ["--fail-on", "BUG", "--attach", "echo BUG; cat", "--finally", "--run", "echo after"];
    let outcome = Setup::cu(&words).run_against(&Shell::sh());
    outcome.failed("--fail-on names");
    assert_eq!(outcome.output, "BUG\r\nafter\n");
}

#[test]
fn with_stay_the_prompt_follows() {
    let shell = Shell::sh();
    let (mut cu, _wire) = attach("true", &["--stay"], &shell);
    cu.screen.see(PROMPT);
    cu.leave();
}

#[test]
fn uboot_is_refused() {
    Setup::cu(&["--uboot", "--attach", "top"]).run().refused(2, &["--attach needs a shell"]);
}

#[test]
fn a_key_during_a_run_brings_one_hint_and_is_left_for_the_users_shell() {
    let shell = Shell::sh();
    let (mut cu, _wire) =
        start(Setup::cu(&["--run=echo up; read -r line", "--run=echo on; read -r line"]), &shell);
    for said in ["up\r\n", "on\r\n"] {
        cu.screen.see(said);
        cu.keyboard.send("q");
        cu.screen.see(if said == "up\r\n" { "use --attach" } else { "q" });
        shell.console.master.send("\r");
    }
    cu.exits(0);
    assert_eq!(find(&cu.screen.rest(), "--attach"), None);
    cu.keyboard.send("\r");
    End::new(cu.terminal.try_clone().unwrap()).expect("qq\n");
}

#[test]
fn with_the_output_in_a_pipe_the_terminals_modes_stay_and_the_hint_comes_at_return() {
    let (shell, (reader, writer)) = (Shell::sh(), pipe());
    let (mut cu, _wire) = start(Setup::cu(&["--run", "echo up; read -r line"]).output_to(writer), &shell);
    let mut output = End::new(reader);
    output.see("up");
    assert!(cu.terminal_is_as_it_was());
    cu.keyboard.send("q\r");
    cu.screen.see("use --attach");
}

#[test]
fn keys_that_were_typed_ahead_bring_no_hint() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--run", "true"]));
    let mut terminal = setup.terminal.master.twin();
    terminal.send("ls");
    terminal.see("ls");
    let (mut cu, _wire) = start(setup, &shell);
    cu.exits(0);
    assert_eq!(find(&cu.screen.rest(), "--attach"), None);
}
