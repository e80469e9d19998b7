//! What is typed at a far end that is not a shell at its prompt.

use crate::rig::*;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Plays a program with a simple line editor. `on_key` gets each key and the line so far, and answers.
/// Returns the messages and all that was typed.
fn against_an_editor(words: &[&str], on_key: impl Fn(u8, &str) -> &'static str) -> (String, Vec<u8>) {
    let mut cu = Setup::cu(words).args(&["--timeout=4"]).file("file", "secret").start();
    let (mut typed, mut line) = (Vec::new(), String::new());
    wait_until("it gives up", || {
        for key in cu.line.some(Duration::from_millis(10)) {
            typed.push(key);
            cu.line.send(on_key(key, &line));
            match key {
                b' '..=b'~' => {
                    line.push(key.into());
                    cu.line.send([key]);
                }
                0x03 | 0x15 | b'\r' | b'\n' => line.clear(),
                _ => {}
            }
        }
        cu.child.try_wait().unwrap().is_some()
    });
    cu.exits(1);
    assert!(typed.len() <= 200, "{}", typed.escape_ascii());
    (String::from_utf8(cu.screen.rest()).unwrap(), typed)
}

#[test]
fn a_getty_gets_no_name() {
    for words in [&["--run", "true"][..], &["--put", "file", "--printable"]] {
        let (said, _) = against_an_editor(words, |key, line| match key {
            b'\r' | b'\n' => {
                assert_eq!(line, "");
                "\r\nboard login: "
            }
            _ => "",
        });
        assert!(said.contains("waiting for a shell") && said.contains("use --login"), "{said}");
    }
}

#[test]
fn a_boot_loader_gets_no_return() {
    for words in [&["--put", "file"][..], &["--run", "true", "--printable"], &["--login", "root"]] {
        let (said, typed) =
            against_an_editor(words, |key, _| if key == 0x03 { "<INTERRUPT>\r\n=> " } else { "" });
        assert!(said.contains("this is a boot loader"), "{said}");
        assert!(!typed.contains(&b'\r') && !typed.contains(&b'\n'), "{}", typed.escape_ascii());
    }
}

#[test]
fn an_abandoned_agent_that_replies_during_the_echo_test_gets_the_probe() {
    let mut cu = Setup::cu(&["--run", "true"]).start();
    // The space goes into the piece that the agent was reading, and then that read times out.
    cu.line.expect(" ");
    cu.line.send("N1234abcd=13 !sN1234abcd=13 !sN1234abcd=\r\n");
    cu.line.until("#no-frills:quit");
}

#[test]
fn a_program_at_work_gets_a_few_harmless_bytes_and_is_not_interrupted() {
    let mut shell = Shell::sh();
    shell.console.master.send("echo $((6 * 7)); cat >typed; echo status=$?\r");
    shell.console.master.see("42\r\n");
    let setup = Setup::cu(&["--put", "file", "--timeout=8"]).file("file", "secret");
    let wire = Wire::clean(&setup.line.master, &shell.console.master);
    let outcome = setup.run();
    outcome.failed("no shell answers");
    assert!(outcome.errors.contains("[waiting for a shell]") && wire.sent() <= 200, "{outcome:?}");
    drop(wire);
    shell.console.master.send("\x04");
    shell.console.master.see("status=0");
    assert!(find(&shell.home.read("typed"), "secret").is_none());
}

#[test]
fn a_shell_that_is_busy_for_a_while_is_waited_for() {
    let shell = Shell::sh();
    let setup = Setup::cu(&["--send", r"sleep 3 && touch slept\r", "--run", "ls"]);
    assert_eq!(setup.run_against(&shell).succeeded(), "slept\n");
}

#[test]
fn an_open_quote_and_half_a_command_are_cleared() {
    for keys in ["echo 'open\r", "touch half"] {
        let mut shell = Shell::sh();
        shell.console.master.send(keys);
        assert_eq!(Setup::cu(&["--run", "echo hi; ls"]).run_against(&shell).succeeded(), "hi\n");
        shell.is_as_it_was();
    }
}

#[test]
fn a_far_end_that_falls_silent_is_given_up_at_the_timeout() {
    // At the higher speed, the time runs out before a piece is asked for again.
    for (action, speed) in [("--put", "-115200"), ("--take", "-115200"), ("--take", "-460800")] {
        let (shell, setup) = (Shell::sh(), Setup::cu(&[action, "file", speed, "--timeout=2"]));
        [&shell.home, &setup.home].into_iter().zip(1..).for_each(|(home, seed)| {
            home.write("file", Random(seed).bytes(200_000));
        });
        let carried = Arc::new(Mutex::new(0));
        let cut = |carried: Arc<Mutex<usize>>| -> Tamper {
            Box::new(move |bytes| {
                let mut carried = carried.lock().unwrap();
                bytes.truncate(30_000usize.saturating_sub(*carried));
                *carried += bytes.len();
            })
        };
        let _wire =
            Wire::new(&setup.line.master, &shell.console.master, None, cut(carried.clone()), cut(carried));
        setup.run().failed("stopped answering");
    }
}
