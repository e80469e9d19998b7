//! Pipes and files as standard input and output.

use crate::relay::paste;
use crate::rig::*;
use rustix::fs::{OFlags, fcntl_getfl};
use std::thread;
use std::time::Duration;

#[test]
fn a_late_reply_reaches_standard_output_alone() {
    let files = Scratch::new();
    let output = std::fs::File::create(files.join("out")).unwrap();
    let mut cu = Setup::cu(&["--linger=2000"]).piped_input().output_to(output).start();
    cu.keyboard.send("AT\r");
    cu.keyboard.close();
    cu.line.expect("AT\r");
    // The modem thinks.
    thread::sleep(Duration::from_millis(300));
    cu.line.send("OK\r\n");
    cu.exits(0);
    assert_eq!(files.read("out"), b"OK\r\n");
    assert_eq!(cu.screen.rest(), b"Connected. [connected]\r\nDisconnected.\r\n[EOT]\r\n");
}

#[test]
fn stay_goes_on_after_the_input_ends() {
    let mut cu = Setup::cu(&["--stay", "--linger=0"]).piped_input().connect();
    cu.keyboard.send("x");
    cu.keyboard.close();
    cu.line.expect("x");
    for _ in 0..50 {
        cu.line.send("more");
        cu.screen.expect("more");
    }
    cu.line.close();
    cu.exits(4);
}

#[test]
fn escapes_work_after_lf_and_unread_input_is_reported() {
    for (input, is_reported) in [("one\n~.\n", false), ("one\n~.two\n", true)] {
        let mut cu = Setup::cu(&[]).piped_input().connect();
        cu.keyboard.send(input);
        cu.exits(0);
        assert_eq!(cu.line.rest(), b"one\n");
        assert_eq!(find(&cu.screen.rest(), "input unread").is_some(), is_reported);
    }
}

#[test]
fn a_final_escape_character_is_sent() {
    let mut cu = Setup::cu(&["--linger=0"]).piped_input().connect();
    cu.keyboard.send("one\n~");
    cu.keyboard.close();
    cu.line.expect("one\n~");
}

#[test]
fn without_escapes_data_goes_untouched() {
    let mut cu = Setup::cu(&["-E", "none", "--linger=0"]).piped_input().connect();
    let data = [b"~.\n~!\n", &Random(1).bytes(1 << 20)[..]].concat();
    thread::scope(|scope| {
        scope.spawn(|| {
            cu.keyboard.send(&data);
            cu.keyboard.close();
        });
        cu.line.expect(&data);
    });
    cu.exits(0);
}

#[test]
fn piped_input_outwaits_a_stall() {
    let (mut cu, data) = (Setup::cu(&[]).piped_input().connect(), paste(4 << 20));
    let taken = cu.keyboard.offer(&data, Duration::from_millis(2500));
    assert!(taken < data.len());
    cu.line.expect(&data[..taken]);
}

#[test]
fn piped_input_waits_no_longer_than_the_timeout() {
    let mut cu = Setup::cu(&["--timeout=1"]).piped_input().connect();
    cu.keyboard.offer(&paste(4 << 20), PATIENCE);
    cu.exits(1);
    cu.screen.see("took nothing for 1 s");
}

#[test]
fn a_slow_reader_gets_every_byte_of_a_pipe_or_socket() {
    let (pipe_reader, pipe_writer) = pipe();
    let (socket_reader, socket_writer) = std::os::unix::net::UnixStream::pair().unwrap();
    let socket_writer = std::os::fd::OwnedFd::from(socket_writer);
    for (mut reader, writer) in
        [(End::new(pipe_reader), pipe_writer.into()), (End::new(socket_reader), socket_writer)]
    {
        let shared = writer.try_clone().unwrap();
        let (mut cu, data) = (Setup::cu(&[]).output_to(writer).connect(), paste(4 << 20));
        let taken = cu.line.offer(&data, Duration::from_millis(200));
        cu.nothing_was_sent();
        reader.expect(&data[..taken]);
        for descriptor in [fcntl_getfl(&shared), fcntl_getfl(&cu.terminal)] {
            assert!(!descriptor.unwrap().contains(OFlags::NONBLOCK));
        }
    }
}

#[test]
fn closed_standard_descriptors_do_not_become_the_line() {
    let mut setup = Setup::cu(&["--linger=0"]).under(&["sh", "-c", "exec \"$@\" <&- >&- 2>&-", "sh"]);
    assert_eq!(setup.run().status, Some(0));
    assert_eq!(setup.line.master.rest(), b"");
}
