//! What a rescue image or a container lacks: descriptors, an init, a controlling terminal.

use crate::rig::*;
use rustix::process::{Pid, Signal, kill_process};

/// Starts the words after it as process 1, in a process group whose leader it cannot see.
const NEW_NAMESPACE: [&str; 6] = ["unshare", "-r", "--pid", "--fork", "--mount-proc", "--kill-child"];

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
