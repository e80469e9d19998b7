//! put and take over a wire that flips, drops and inserts bytes.

use crate::rig::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[test]
fn a_file_gets_through_a_wire_that_flips_one_bit_in_10_000() {
    let (shell, data) = (Shell::sh(), Random(1).bytes(20_000));
    let setup = Setup::cu(&["--put", "file", "--take", "file", "--as", "back", "-s", "921600"]);
    setup.home.write("file", &data);
    let (outward, inward) = (noise::bit_errors(1, 10_000), noise::bit_errors(2, 10_000));
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
    setup.run().succeeded();
    assert!(setup.home.read("back") == data);
}

#[test]
fn kernel_messages_in_a_take_cost_no_pieces() {
    best_of_three(|| {
        let (shell, setup, data) = (Shell::sh(), Setup::cu(&["--take", "file"]), Random(1).bytes(200_000));
        shell.home.write("file", &data);
        let chatter: Tamper = Box::new(|bytes| {
            if bytes.len() > 1500 && find(bytes, "=").is_none_or(|at| at > 100) {
                bytes.splice(700..700, *b"[   12.345678] eth0: link up\r\n");
            }
        });
        let wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), chatter);
        setup.run().succeeded();
        assert!(setup.home.read("file") == data);
        below(wire.received(), 250_000)
    });
}

#[test]
fn a_far_end_that_pauses_in_a_piece_does_not_send_it_again() {
    best_of_three(|| {
        let (shell, setup, data) = (Shell::sh(), Setup::cu(&["--take", "file"]), Random(1).bytes(200_000));
        shell.home.write("file", &data);
        let mut passed = 0;
        let pause: Tamper = Box::new(move |bytes| {
            if (passed..passed + bytes.len()).contains(&120_000) {
                std::thread::sleep(std::time::Duration::from_secs(1));
            }
            passed += bytes.len();
        });
        let wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), pause);
        setup.run().succeeded();
        assert!(setup.home.read("file") == data);
        below(wire.received(), 220_000)
    });
}

/// Loses a byte from each burst that is longer than `most`, once the first piece has been asked for.
fn overrun(most: usize) -> (Tamper, Tamper) {
    let has_begun = Arc::new(AtomicBool::new(false));
    let is_on = has_begun.clone();
    let lose: Tamper = Box::new(move |bytes| {
        if is_on.load(Relaxed) && bytes.len() > most && !bytes.starts_with(b"\n#") {
            bytes.remove(most / 2);
        }
    });
    (lose, Box::new(move |bytes| _ = has_begun.fetch_or(find(bytes, " goN").is_some(), Relaxed)))
}

#[test]
fn a_uart_that_overruns_gets_smaller_pieces_and_then_a_hint() {
    for (most, timeout) in [(300, "--timeout=30"), (20, "--timeout=3")] {
        let (shell, setup, data) =
            (Shell::sh(), Setup::cu(&["--put", "file", timeout]), Random(1).bytes(3000));
        setup.home.write("file", &data);
        let (outward, inward) = overrun(most);
        let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
        match (setup.run(), most) {
            (outcome, 20) => outcome.failed("--chardelay"),
            (outcome, _) => assert!(outcome.succeeded().is_empty() && shell.home.read("file") == data),
        }
    }
}

#[test]
fn the_end_of_a_script_that_noise_has_cut_does_not_run_at_the_prompt() {
    for (fault, action) in [(b'\x03', "--put"), (b'\n', "--put"), (b'\n', "--run")] {
        let (mut shell, was_cut) = (Shell::sh(), Arc::new(AtomicBool::new(false)));
        let is_done = was_cut.clone();
        let cut: Tamper = Box::new(move |bytes| {
            let second_copy = find(bytes, ";}\n#{").filter(|_| !is_done.load(Relaxed));
            let place = second_copy.and_then(|at| {
                Some(at + find(&bytes[at..], if action == "--put" { "trap ''" } else { "command eval" })?)
            });
            is_done.fetch_or(place.inspect(|&at| bytes.insert(at, fault)).is_some(), Relaxed);
        });
        let setup = Setup::cu(&[action, "echo"]).file("echo", "data");
        let wire = Wire::new(&setup.line.master, &shell.console.master, None, cut, Box::new(|_| {}));
        setup.run().succeeded();
        drop(wire);
        assert!(was_cut.load(Relaxed));
        shell.is_as_it_was();
    }
}

#[test]
fn a_put_that_crawls_names_chardelay_once() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--put", "file"]));
    setup.home.write("file", Random(1).bytes(3000));
    let (outward, inward) = overrun(300);
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
    let outcome = setup.run();
    assert!(
        outcome.succeeded().is_empty() && outcome.errors.matches("--chardelay").count() == 1,
        "{outcome:?}"
    );
}
