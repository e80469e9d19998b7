//! Transfers over a wire that answers late.

use crate::rig::*;
use rustix::termios::{InputModes, LocalModes};
use std::time::Duration;

const BAUD: u32 = 4_000_000;

/// Puts 1 MiB, and returns the size of each piece as the far end has summed it.
fn pieces_of_a_put(is_by_network: bool) -> Vec<usize> {
    let (mut shell, server, data) = (Shell::sh(), Server::new(), Random(1).bytes(1 << 20));
    shell.home.write("bin/md5sum", "#!/bin/sh\ncat >copy; wc -c <copy >>sizes; exec /usr/bin/md5sum <copy");
    shell.run("chmod +x bin/*; PATH=$PWD/bin:$PATH");
    let line = if is_by_network { server.line("tcp:") } else { "{line}".into() };
    // A network line's rate is measured. On a busy machine the agent's start alone shows too low a one.
    let warm_up: &[&str] = if is_by_network { &["--put", "first"] } else { &[] };
    let setup =
        Setup::new(&["cu", "-l", &line, "-s", &BAUD.to_string()]).args(warm_up).args(&["--put", "file"]);
    setup.home.write("first", &data[..30_000]);
    setup.home.write("file", &data);
    std::thread::scope(|scope| {
        let running = scope.spawn(|| setup.run());
        let near = if is_by_network { server.accept() } else { setup.line.master.twin() };
        let _wire = Wire::delayed(&near, &shell.console.master, BAUD, Duration::from_millis(50));
        running.join().unwrap().succeeded();
    });
    assert!(shell.home.read("file") == data);
    let sizes = String::from_utf8(shell.home.read("sizes")).unwrap();
    sizes.lines().map(|size| size.parse().unwrap()).filter(|size| (4096..data.len()).contains(size)).collect()
}

#[test]
fn late_answers_make_pieces_larger_but_not_without_bound() {
    best_of_three(|| {
        let pieces = pieces_of_a_put(false);
        assert!(pieces.iter().all(|&size| size <= 256 * 1024), "{pieces:?}");
        below(pieces.len(), 13)
    });
}

#[test]
fn on_a_network_line_less_than_64_kib_are_unanswered() {
    best_of_three(|| {
        let largest = pieces_of_a_put(true).into_iter().max().unwrap();
        assert!(largest < 62 * 1024, "{largest}");
        below(33 * 1024, largest)
    });
}

/// At 1200 baud the same takes too long for a test.
#[test]
fn the_timers_follow_a_servers_port_that_is_far_slower_than_we_think() {
    let (shell, server) = (Shell::sh(), Server::new());
    let setup = Setup::new(&["cu", "-l", &server.line("tcp:"), "--put", "file"]).file("file", "data");
    std::thread::scope(|scope| {
        let running = scope.spawn(|| setup.run());
        let _wire = Wire::delayed(&server.accept(), &shell.console.master, 2400, Duration::ZERO);
        running.join().unwrap().succeeded();
    });
    assert_eq!(shell.home.read("file"), b"data");
}

/// Seven bytes in eight are control characters, which a terminal usually echoes as two.
fn controls(length: usize) -> Vec<u8> {
    let with_controls = |(at, byte): (usize, u8)| if at % 8 == 0 { byte | 0x80 } else { 1 + byte % 2 };
    Random(1).bytes(length).into_iter().enumerate().map(with_controls).collect()
}

/// Linux drops the echo that it has no room for.
#[test]
fn an_echo_that_is_longer_than_the_piece_costs_no_piece() {
    best_of_three(|| {
        let (shell, data) = (Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS)), controls(200_000));
        let setup = Setup::cu(&["-s", "460800", "--put", "file"]);
        setup.home.write("file", &data);
        let wire =
            Wire::delayed(&setup.line.master, &shell.console.master, 460_800, Duration::from_millis(50));
        setup.run().succeeded();
        assert!(shell.home.read("file") == data);
        below(wire.sent(), data.len() + 8000)?;
        // No echo was dropped.
        below(data.len() * 15 / 8, wire.received())
    });
}

/// Once its input buffer is full, Linux stops its output even for a quoted ^S.
#[test]
fn a_reader_that_falls_behind_costs_no_piece() {
    best_of_three(|| {
        let data: Vec<u8> =
            controls(100_000).into_iter().map(|byte| if byte == 1 { 0x13 } else { byte }).collect();
        for has_flow_control in [true, false] {
            let mut shell = Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS));
            shell.console.change(|modes| modes.input_modes.set(InputModes::IXON, has_flow_control));
            shell.home.write("bin/cat", "#!/bin/sh\n/bin/sleep 0.1; exec /bin/cat \"$@\"");
            shell.run("chmod +x bin/*; PATH=$PWD/bin:$PATH");
            let setup = Setup::cu(&["--put", "file"]);
            setup.home.write("file", &data);
            let wire = Wire::clean(&setup.line.master, &shell.console.master);
            setup.run().succeeded();
            assert!(shell.home.read("file") == data);
            let quotes = data.iter().filter(|&&byte| byte == 0x13).count();
            below(wire.sent(), data.len() + quotes + 8000)?;
            below((data.len() + quotes) * 15 / 8, wire.received())?;
        }
        Ok(())
    });
}

#[test]
fn an_echo_that_is_shorter_than_usual_is_not_waited_for() {
    let (mut shell, data) = (Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS)), controls(100_000));
    shell.console.change(|modes| modes.local_modes.remove(LocalModes::ECHOCTL));
    shell.run("true");
    let setup = Setup::cu(&["--put", "file"]);
    setup.home.write("file", &data);
    setup.run_against(&shell).succeeded();
    assert!(shell.home.read("file") == data);
}
