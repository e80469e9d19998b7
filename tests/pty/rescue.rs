//! What a rescue image or a container lacks: descriptors, an init, a controlling terminal.

use crate::rig::*;
use rustix::process::{Pid, Signal, kill_process};
use std::path::PathBuf;

/// Starts the words after it as process 1, in a process group whose leader it cannot see.
const NEW_NAMESPACE: [&str; 6] = ["unshare", "-r", "--pid", "--fork", "--mount-proc", "--kill-child"];

/// The terminal is its input, but belongs to no session.
fn without_controlling_terminal(setup: Setup) -> Rig {
    let mut rig = setup.piped_input().under(&["sh", "-c", "exec \"$@\" <&2", "sh"]).connect();
    rig.keyboard = rig.screen.twin();
    rig.screen.see("lists the escapes]");
    rig
}

/// Starts `before` and then a sleep with `~!`, and returns the folder of the sleep in /proc.
fn start_sleeper(rig: &mut Rig, before: &str) -> PathBuf {
    rig.keyboard.send(format!("~!{before} echo $((6 * 7)):$$.; exec sleep 999\r"));
    rig.screen.see("42:");
    PathBuf::from("/proc").join(rig.screen.see("."))
}

fn children_of(parent: Pid) -> Vec<Pid> {
    let parent = parent.as_raw_nonzero();
    let list = std::fs::read_to_string(format!("/proc/{parent}/task/{parent}/children")).unwrap();
    list.split_whitespace().map(|id| Pid::from_raw(id.parse().unwrap()).unwrap()).collect()
}

fn process_1(rig: &Rig) -> Pid {
    children_of(Pid::from_child(&rig.child))[0]
}

#[test]
fn a_command_gets_dev_null_for_a_descriptor_that_was_closed() {
    for closed in ["2>&-", ">&- 2>&-", "<&- >&- 2>&-"] {
        let setup = Setup::cu(&["--exec", "echo $(readlink /proc/$$/fd/2) >seen"]);
        let setup = setup.under(&["sh", "-c", &format!("exec \"$@\" {closed}"), "sh"]);
        setup.run().succeeded();
        setup.home.expect("seen", "/dev/null\n");
    }
}

#[test]
fn in_a_pid_namespace_the_terminal_comes_back_from_a_shell() {
    let as_process_2 = [&NEW_NAMESPACE[..], &["sh", "-c", "\"$@\"; exit", "sh"]].concat();
    for wrapper in [&NEW_NAMESPACE[..], &as_process_2] {
        let mut tip = Setup::tip(&[]).under(wrapper).env("PS1", "local> ").connect();
        for _ in 0..2 {
            tip.keyboard.send("~!");
            tip.screen.see("local> ");
            tip.keyboard.send("exit\r");
            tip.screen.see("[back on ");
            tip.nothing_was_sent();
        }
        tip.keyboard.send("~\x1a");
        tip.screen.see("cannot be stopped");
        tip.leave();
    }
}

#[test]
fn a_stop_signal_leaves_the_terminal_of_process_1_raw() {
    let mut cu = Setup::cu(&[]).under(&NEW_NAMESPACE).connect();
    kill_process(process_1(&cu), Signal::TSTP).unwrap();
    // The second is shown in a later round than the signal was handled in.
    for news in ["one", "two"] {
        cu.line.send(news);
        cu.screen.see(news);
    }
    assert!(!cu.terminal_is_as_it_was());
    cu.nothing_was_sent();
    cu.leave();
}

#[test]
fn process_1_reaps_orphans() {
    let mut cu = Setup::cu(&[]).under(&NEW_NAMESPACE).connect();
    cu.keyboard.send("~!sleep 999 & sleep 999 &\r");
    cu.screen.see("[back on ");
    let orphans = children_of(process_1(&cu));
    assert_eq!(orphans.len(), 2);
    orphans.into_iter().for_each(|orphan| kill_process(orphan, Signal::KILL).unwrap());
    wait_until("no zombie is left", || children_of(process_1(&cu)).is_empty());
    cu.leave();
}

#[test]
fn process_1_still_learns_how_its_own_children_ended() {
    let mut cu = Setup::new(&["tip", "|head -c 1 >/dev/null; exit 7"]).under(&NEW_NAMESPACE).connect();
    cu.keyboard.send("~$true & exit 3\r");
    cu.screen.see("exit status 3");
    cu.keyboard.send("x");
    cu.screen.see("the command has ended with status 7");
}

#[test]
fn without_a_controlling_terminal_a_command_can_be_interrupted() {
    let mut cu = without_controlling_terminal(Setup::cu(&[]));
    for keys in ["\x03", "\x1a\x03"] {
        start_sleeper(&mut cu, "");
        cu.keyboard.send(keys);
        cu.screen.see("interrupted");
        cu.nothing_was_sent();
    }
    cu.keyboard.send("~!kill -STOP $$; echo $((6 * 7))\r");
    cu.screen.see("42\r\n");
    cu.screen.see("[back on ");
    cu.leave();
}

#[test]
fn without_a_controlling_terminal_a_command_keeps_its_status() {
    for (command, status) in [("exit 7", 7), ("kill $$", 128 + 15)] {
        let setup = Setup::cu(&["--exec", &format!(": </dev/tty && {command}")]);
        setup.piped_input().under(&["sh", "-c", "exec \"$@\" <&2", "sh"]).start().exits(status);
    }
}

#[test]
fn without_a_controlling_terminal_a_command_ends_with_us() {
    for (signal, before) in
        [(Signal::TERM, ""), (Signal::TERM, "trap '' HUP;"), (Signal::USR2, "trap '' HUP;")]
    {
        let mut cu = without_controlling_terminal(Setup::cu(&[]));
        let sleeper = start_sleeper(&mut cu, before);
        cu.signal(signal);
        cu.wait();
        wait_until("the command is gone", || !sleeper.exists());
        cu.left_no_trace();
    }
    let mut cu = without_controlling_terminal(Setup::cu(&[]));
    cu.keyboard.send("~!trap 'echo hung up >note' HUP; echo $((6 * 7)); read -r line\r");
    cu.screen.see("42\r\n");
    cu.signal(Signal::TERM);
    cu.home.expect("note", "hung up\n");
}

#[test]
fn the_terminal_of_another_session_is_not_taken() {
    let mut cu = Setup::cu(&[]).under(&["setsid", "--wait"]).connect();
    cu.keyboard.send("~!true </dev/tty || echo $((6 * 7))\r");
    cu.screen.see("42\r\n");
    cu.screen.see("[back on ");
    cu.leave();
}
