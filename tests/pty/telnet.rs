//! Telnet and RFC 2217, against a server whose part the test plays.

use crate::rig::*;
use rustix::net::{SendFlags, send};
use std::time::{Duration, Instant};

fn cu(line: &str) -> Setup {
    Setup::new(&["cu", "-l", line])
}

const GREETING: &[u8] = b"\xff\xfb\x00\xff\xfd\x00\xff\xfb\x03\xff\xfd\x03\xff\xfd\x01";

#[test]
fn it_doubles_iac_refuses_each_request_and_has_its_own_break() {
    let server = Server::new();
    let mut rig = cu(&server.line("telnet:")).connect();
    let mut far = server.accept();
    far.expect(GREETING);
    for byte in b"a\xff\xff\xff\xfd\x18\xff\xfd\x00\xff\xfb\x00\xff\xf1\xff\xfa\x18\x01\xff\xff\xff\xf0\r\0b"
    {
        far.send([*byte]);
    }
    rig.screen.expect(b"a\xff\r\0b");
    far.send(b"\xff\xfd\x18\xff\xfb\x2c\xff\xfe\x18".repeat(2));
    far.send("c");
    rig.screen.expect("c");
    rig.keyboard.send(b"\xff\r~#");
    far.expect([b"\xff\xfc\x18", &b"\xff\xfc\x18\xff\xfe\x2c".repeat(2)[..], b"\xff\xff\r\xff\xf3"].concat());
    rig.keyboard.send(b"~Cprintf '\\377'; head -c 2 >got\r");
    far.expect(b"\xff\xff");
    far.send(b"\xff\xffx");
    rig.screen.see("[back on");
    assert_eq!(rig.home.read("got"), b"\xffx");
}

fn port_command(bytes: &[u8]) -> Vec<u8> {
    [b"\xff\xfa\x2c", bytes, b"\xff\xf0"].concat()
}

#[test]
fn rfc_2217_sets_only_what_was_chosen_and_only_after_the_server_agrees() {
    let server = Server::new();
    for (options, commands) in [
        (&[][..], &[&b"\x01\0\0\0\0"[..]][..]),
        (
            &["-s", "255", "--format=7E2", "--hardwareflow", "--no-dtr"],
            &[b"\x05\x09", b"\x01\0\0\0\xff\xff", b"\x02\x07", b"\x03\x03", b"\x04\x02", b"\x05\x03"],
        ),
    ] {
        let mut rig = cu(&server.line("rfc2217:")).args(options).connect();
        let mut far = server.accept();
        rig.keyboard.send("key\r");
        far.expect([GREETING, b"\xff\xfb\x2c"].concat());
        far.send(b"\xff\xfd\x00\xff\xfd\x2c");
        commands.iter().for_each(|command| far.expect(port_command(command)));
        far.expect("key\r");
        far.send([port_command(b"\x65\0\0\x25\x80"), port_command(b"\x6b\x90"), b"seen".into()].concat());
        assert_eq!(rig.screen.see("seen").contains("asked for 255 baud, got 9600"), !options.is_empty());
        rig.keyboard.send("~%status\r~%break 1\r~S300\r");
        rig.screen.see("RTS CTS !DSR DCD !RI");
        [&b"\x05\x05"[..], b"\x05\x06", b"\x01\0\0\x01\x2c"]
            .iter()
            .for_each(|command| far.expect(port_command(command)));
    }
    let mut rig = cu(&server.line("rfc2217:")).connect();
    rig.keyboard.send("key");
    server.accept().until("key");
    rig.screen.see("does not speak RFC 2217");
}

#[test]
fn a_program_can_send_and_receive_at_once_over_telnet() {
    let server = Server::new();
    let mut rig = cu(&server.line("telnet:")).connect();
    let mut far = server.accept();
    far.expect(GREETING);
    // More than all the buffers hold, and the far end reads nothing until it has sent as much.
    rig.keyboard.send("~Chead -c 20000000 /dev/zero & head -c 20000000 | wc -c >count; wait\r");
    far.until([0]);
    far.send(vec![b'x'; 20_000_000]);
    far.take(19_999_999);
    rig.screen.see("[back on");
    assert_eq!(rig.home.read("count"), b"20000000\n");
}

#[test]
fn returns_are_padded_just_while_binary_mode_is_off() {
    let server = Server::new();
    let mut rig = cu(&server.line("telnet:")).connect();
    let mut far = server.accept();
    far.expect(GREETING);
    rig.keyboard.send("a\r");
    far.expect("a\r");
    // All in one write: no binary mode, then with it, then without it again.
    far.send(b"\xff\xfb\x011\r\0\0\xff\xfb\x002\r\0\xff\xfc\x003\r\0.\r");
    rig.screen.expect("1\r\x002\r\x003\r.\r");
    far.send(b"\0!");
    rig.screen.expect("!");
    far.expect(b"\xff\xfe\x00");
    rig.keyboard.send("b\rc");
    far.expect("b\r\0c");
    for (verb, answer, sent) in
        [(0xfd, &b""[..], "\rd"), (0xfe, b"\xff\xfc\x00", "\r\0d"), (0xfd, b"\xff\xfb\x00", "\rd")]
    {
        far.send([0xff, verb, 0, 0xff, verb, 0, b'.']);
        rig.screen.expect(".");
        rig.keyboard.send("\rd");
        far.expect([answer, sent.as_bytes()].concat());
    }
}

#[test]
fn a_synch_adds_and_loses_nothing() {
    let server = Server::new();
    let mut rig = cu(&server.line("telnet:")).connect();
    let far = server.accept();
    for (urgent, rest) in [(&b"a\xff"[..], &b"\xf2b"[..]), (b"a\xff\xf2", b"b")] {
        assert_eq!(send(far.file(), urgent, SendFlags::OOB), Ok(urgent.len()));
        far.send(rest);
        rig.screen.expect("ab");
    }
}

/// Agrees to all, and answers the first request with `speed`.
fn port_at(server: &Server, speed: u16) -> End {
    let mut far = server.accept();
    far.expect([GREETING, b"\xff\xfb\x2c"].concat());
    far.send(b"\xff\xfd\x00\xff\xfb\x00\xff\xfd\x2c");
    far.expect(port_command(b"\x01\0\0\0\0"));
    far.send(port_command(&[&b"\x65\0\0"[..], &speed.to_be_bytes()].concat()));
    far
}

#[test]
fn a_new_speed_waits_for_earlier_bytes_and_later_ones_wait_for_it() {
    let (server, text) = (Server::new(), "x".repeat(60));
    // The wait is longer than `timeout`, and is no stall.
    let actions =
        ["--timeout=3", "--send", &text, "--send", &text, "--set", "baudrate=9600", "--send", "after"];
    let (started_at, mut rig) = (Instant::now(), cu(&server.line("rfc2217:")).args(&actions).start());
    let mut far = port_at(&server, 300);
    far.expect([text.repeat(2).as_bytes(), &port_command(b"\x01\0\0\x25\x80")].concat());
    assert!(started_at.elapsed() >= Duration::from_secs(120 * 10) / 300);
    far.expect("after");
    rig.exits(0);
}

#[test]
fn a_speed_that_is_the_only_action_is_set_and_its_answer_is_heard() {
    let server = Server::new();
    let mut rig = cu(&server.line("rfc2217:")).args(&["--set", "baudrate=9600 format=7E1"]).start();
    let mut far = port_at(&server, 300);
    far.send("chatter that no one reads");
    far.expect(port_command(b"\x01\0\0\x25\x80"));
    far.send([&b"\x65\0\0\x12\xc0"[..], b"\x66\x07", b"\x67\x01", b"\x68\x01"].map(port_command).concat());
    rig.exits(0);
    rig.screen.see("asked for 9600 baud, got 4800");
    rig.screen.see("has not taken the parity");
}

#[test]
fn the_server_may_ask_who_we_are_and_may_suspend_us() {
    let server = Server::new();
    let mut rig = cu(&server.line("rfc2217:")).connect();
    let mut far = port_at(&server, 300);
    far.send(port_command(b"\x64"));
    far.expect(port_command(b"\0no-frills"));
    far.send([&port_command(b"\x6c")[..], b"suspended"].concat());
    rig.screen.see("suspended");
    rig.keyboard.send("held\r");
    rig.set("verbose");
    assert_eq!(far.rest(), b"");
    far.send(port_command(b"\x6d"));
    far.expect("held\r");

    far.send([&port_command(b"\x6c")[..], b"suspended"].concat());
    rig.screen.see("suspended");
    rig.keyboard.send("~S1200\r");
    rig.leave();
    rig.screen.see("before the change of its speed or format could be made");
}

#[test]
fn the_echo_of_our_own_request_is_no_agreement() {
    let server = Server::new();
    let mut rig = cu(&server.line("rfc2217:")).args(&["-s", "9600"]).connect();
    let (far, board) = (server.accept(), Pty::raw());
    board.change(|modes| modes.local_modes |= rustix::termios::LocalModes::ECHO);
    let _echo = Wire::clean(&far, &board.master);
    rig.screen.see("does not speak RFC 2217, so its speed and signals cannot be set; try tcp:");
}

#[test]
fn the_answers_of_a_server_are_heard_even_after_the_last_action() {
    let server = Server::new();
    let mut rig = cu(&server.line("rfc2217:")).args(&["--exec", "true"]).start();
    let _connections = [(); 2].map(|()| {
        let mut far = server.accept();
        far.expect([GREETING, b"\xff\xfb\x2c"].concat());
        far.send(b"\xff\xfd\x00\xff\xfd\x2c");
        far.expect(port_command(b"\x01\0\0\0\0"));
        far.send(port_command(b"\x65\0\0\x25\x80"));
        far
    });
    rig.exits(0);
    assert!(!rig.screen.see("[EOT]").contains("does not speak"));
}
