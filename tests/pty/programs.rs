//! Escapes that run local programs.

use crate::escapes::under_job_control;
use crate::relay::all_values;
use crate::rig::*;

#[test]
fn cd_goes_to_a_directory_or_home() {
    let mut tip = Setup::tip(&[]).file("sub dir/file", "").connect();
    let home = tip.home.path().display().to_string();
    for (keys, place) in
        [("~c sub dir", "/sub dir"), ("~c", ""), ("~%cd '~/sub dir'", "/sub dir"), ("~c nowhere", "/sub dir")]
    {
        tip.keyboard.send(format!("{keys}\r~$pwd\r"));
        tip.line.expect(format!("{home}{place}\n"));
    }
    tip.screen.see("nowhere: No such file");
    tip.keyboard.send("~s HOME=/\r~c\r~$pwd\r");
    tip.line.expect("/\n");
    tip.leave();
}

#[test]
fn bang_starts_the_shell_with_the_terminal_as_it_was() {
    for (setup, keys) in [(Setup::tip(&[]), "~!"), (Setup::cu(&[]), "~!\r")] {
        let mut rig = setup.env("PS1", "local> ").connect();
        rig.keyboard.send(keys);
        rig.screen.see("local> ");
        rig.line.send("news");
        rig.screen.see("news");
        rig.keyboard.send("echo $((6 * 7)); exit\r");
        rig.screen.see("42\r\n");
        rig.screen.see("[back on ");
        rig.keyboard.send("\x03\r");
        rig.line.expect("\x03\r");
        rig.leave();
    }
}

#[test]
fn the_shell_variable_picks_the_shell() {
    let mut cu = Rig::cu(&["--SHELL=/bin/echo"]);
    cu.keyboard.send("~!hello\r");
    cu.screen.see("-c hello\r\n[back on");
    cu.set("SHELL=/no/shell");
    cu.keyboard.send("~!hello\r");
    cu.screen.see("/no/shell: No such file");
}

#[test]
fn an_interrupt_ends_only_the_local_command() {
    for keys in ["~!", "~$", "~C"] {
        let mut cu = Rig::cu(&[]);
        cu.keyboard.send(format!("{keys}echo $((6 * 7)) >&2; exec sleep 999\r"));
        cu.screen.see("42\r\n");
        cu.keyboard.send("\x03");
        cu.screen.see("interrupted");
        cu.nothing_was_sent();
    }
}

#[test]
fn a_command_inherits_three_descriptors_and_default_signals() {
    let setup = Setup::cu(&["--record=log"]).under(&["sh", "-c", "exec \"$@\" 7</dev/null", "sh"]);
    let mut cu = setup.connect();
    cu.keyboard.send("~$ls /proc/$$/fd; yes | true\r");
    cu.line.expect("0\n1\n2\n");
    cu.nothing_was_sent();
    assert!(find(&cu.screen.rest(), "Broken pipe").is_none());
}

#[test]
fn a_command_that_asks_for_the_terminal_gets_it() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~$read -r name; echo got $name\r");
    cu.screen.see("got $name");
    wait_until("it has the terminal", || cu.terminal_is_as_it_was());
    cu.keyboard.send("me\r");
    cu.line.expect("got me\n");
}

#[test]
fn a_failing_command_is_reported() {
    let mut cu = Rig::cu(&[]);
    cu.keyboard.send("~$exit 3\r");
    cu.screen.see("exit 3: exit status 3");
}

#[test]
fn a_program_is_lent_a_blocking_transparent_line() {
    for key in ["~C", "~+"] {
        let mut cu = Rig::cu(&["-tandem", "--raise"]);
        cu.keyboard.send(format!("{key}echo ready; echo note >&2; head -c 256 >got; cat got\r"));
        cu.line.expect("ready\n");
        cu.line.send(all_values());
        cu.line.expect(all_values());
        assert!(cu.screen.see("[back on ").ends_with("note\r\n"));
        assert!(cu.line_modes().input_modes.contains(rustix::termios::InputModes::IXON));
        cu.nothing_was_sent();
    }
}

#[test]
fn piped_input_runs_programs_only_with_an_explicit_escape() {
    for (options, sent) in [(&[][..], "~$echo ran\n"), (&["-E", "~"], "ran\n")] {
        let mut cu = Setup::cu(options).piped_input().connect();
        cu.keyboard.send("~$echo ran\n~.");
        cu.exits(0);
        assert_eq!(cu.line.rest(), sent.as_bytes());
        assert_eq!(find(&cu.screen.rest(), "only with -E '~'").is_some(), options.is_empty());
    }
}

#[test]
fn the_advice_for_piped_input_names_an_option_that_tip_has() {
    for (input, advice) in [("~$true\n~.", "--escape"), ("~.\nmore\n", "--escape=none")] {
        let mut tip = Setup::tip(&[]).piped_input().connect();
        tip.keyboard.send(input);
        tip.screen.see(advice);
    }
}

#[test]
fn stopping_the_keys_alone_keeps_the_line_on_the_screen() {
    let mut setup = Setup::cu(&[]);
    let mut shell = under_job_control(&setup, "");
    let terminal = &mut shell.console.master;
    terminal.send("~\x19");
    terminal.see(PROMPT);
    setup.line.master.send("while stopped");
    terminal.see("while stopped");
    terminal.send("fg\r");
    wait_until("the terminal is raw again", || {
        !rustix::termios::tcgetattr(&shell.console.slave)
            .unwrap()
            .local_modes
            .contains(rustix::termios::LocalModes::ICANON)
    });
    terminal.send("x\r~.");
    setup.line.master.expect("x\r");
    terminal.see("[EOT]");
    assert_eq!(setup.locks.names(), [""; 0]);
}
