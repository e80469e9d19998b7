//! Sockets and commands as the line.

use crate::relay::all_values;
use crate::rig::*;
use rustix::net::{self, AddressFamily, SocketFlags, SocketType};
use std::net::{SocketAddr, TcpStream};
use std::os::unix::net::UnixListener;

fn cu(line: &str) -> Setup {
    Setup::new(&["cu", "-l", line])
}

fn passes_every_value(cu: &mut Rig, far: &mut End) {
    cu.keyboard.send(all_values());
    far.expect(all_values());
    far.send(all_values());
    cu.screen.expect(all_values());
}

#[test]
fn tcp_works_wherever_a_line_can_be_named() {
    let server = Server::new();
    let (line, port) = (server.line("tcp:"), server.port);
    let sys = format!("system box\nport type tcp\nport service {port}\naddress 127.0.0.1\n");
    for setup in [
        cu(&line),
        cu(&server.line("socket://")),
        cu(&format!("tcp://localhost:{port}")),
        Setup::new(&["cu", &line]),
        Setup::new(&["tip", &line]),
        Setup::new(&["tip", "box"]).file("remote", &format!("box:dv=/dev/absent,\"{line}\":dc:")),
        Setup::new(&["cu", "box"]).file("sys", &sys),
    ] {
        let mut rig = setup.connect();
        let mut far = server.accept();
        passes_every_value(&mut rig, &mut far);
        drop(far);
        rig.exits(4);
        rig.screen.see("the server has closed");
    }
}

#[test]
fn a_unix_socket_is_named_with_a_scheme_or_by_its_path() {
    for name in ["unix:socket", "unix://./socket", "./socket", "socket"] {
        let setup = cu(name);
        let listener = UnixListener::bind(setup.home.join("socket")).unwrap();
        let mut rig = setup.connect();
        passes_every_value(&mut rig, &mut End::new(listener.accept().unwrap().0));
    }
}

#[test]
fn quotes_in_an_entry_hold_colons_and_commas() {
    let entry = "lab:dv=\"|ssh -o A=b,c lab: x\" , \"rfc2217://[::1]:7\",a\"b:br#50:cm=\":";
    let facts = Setup::new(&["tip", "--dry-run", "lab"]).file("remote", entry).run();
    assert_eq!(
        facts.succeeded(),
        "system: lab\nline: |ssh -o A=b,c lab: x\nline: rfc2217://[::1]:7\nline: /dev/a\"b\nspeed: 50\n"
    );
    Setup::new(&["tip", "lab"]).file("remote", "lab:dv=tcp:host:7:").run().refused(1, &["double quotes"]);
}

#[test]
fn a_command_runs_on_a_raw_terminal_and_its_end_loses_the_line() {
    let pipe_port = "port p\ntype pipe\ncommand head -c 256\n";
    for setup in [
        cu("|test -t 0 && : </dev/tty && head -c 256"),
        Setup::new(&["cu", "-p", "p"]).file("port", pipe_port),
    ] {
        let mut rig = setup.connect();
        rig.keyboard.send(all_values());
        rig.screen.expect(all_values());
        rig.exits(4);
        rig.screen.see("the command has ended with status 0");
    }
    cu("|touch ran").arg("-r").run().refused(1, &["restricted"]);
}

#[test]
fn a_command_does_not_outlive_us_and_carries_transfers() {
    let setup = cu("|echo $$ >pid; mkdir far; cd far; stty sane; exec sh -i")
        .args(&["--put", "file", "--take", "file", "--as", "back"]);
    setup.home.write("file", Random(1).bytes(50_000));
    setup.run().succeeded();
    assert!(setup.home.read("back") == Random(1).bytes(50_000));
    let pid = String::from_utf8(setup.home.read("pid")).unwrap();
    assert!(!std::path::Path::new("/proc").join(pid.trim()).exists());
}

#[test]
fn what_a_plain_stream_cannot_do_gets_one_message() {
    let server = Server::new();
    let mut rig = cu(&server.line("tcp:")).connect();
    for (keys, message) in
        [("~#", "cannot send a break"), ("~D", "no modem signals"), ("~S9600\r", "has no speed")]
    {
        rig.keyboard.send(keys);
        rig.screen.see(message);
    }
    rig.leave();
}

#[test]
fn each_failure_to_connect_has_its_own_message() {
    for name in ["tcp:host", "tcp::7", "tcp:host:0", "telnet:host:70000", "tcp:::1:7", "rfc2217:[::1:7"] {
        cu(name).arg("--reconnect").run().refused(1, &["expected HOST:PORT"]);
    }
    let socket =
        net::socket_with(AddressFamily::INET, SocketType::STREAM, SocketFlags::CLOEXEC, None).unwrap();
    net::bind(&socket, &SocketAddr::from(([127, 0, 0, 1], 0))).unwrap();
    let address = SocketAddr::try_from(net::getsockname(&socket).unwrap()).unwrap();
    let line = format!("tcp:{address}");
    cu(&line).run().refused(1, &["connection refused"]);

    // Once its queue is full, the kernel ignores further clients.
    net::listen(&socket, 0).unwrap();
    let _first = TcpStream::connect(address).unwrap();
    cu(&line).arg("--timeout=1").run().refused(1, &["timed out"]);
    let mut waiting = cu(&line).arg("--timeout=0").start();
    let descriptors = format!("/proc/{}/fd", waiting.child.id());
    let is_socket = |entry: std::fs::DirEntry| {
        std::fs::read_link(entry.path()).is_ok_and(|file| file.to_string_lossy().starts_with("socket"))
    };
    wait_until("it connects", || std::fs::read_dir(&descriptors).unwrap().flatten().any(is_socket));
    waiting.keyboard.send("\x03");
    assert_eq!(std::os::unix::process::ExitStatusExt::signal(&waiting.wait()), Some(2));

    let server = Server::new();
    let mut turned_away = cu(&server.line("tcp:")).args(&["--run", "true"]).start();
    server.accept().send("Port already in use\r\n");
    turned_away.exits(3);
    turned_away.screen.see("the port is busy; its server says: Port already in use\r\n");
}

#[test]
fn reconnect_outlasts_the_server_and_keys_wait() {
    let server = Server::new();
    let (port, mut rig) = (server.port, cu(&server.line("tcp:")).arg("--reconnect").connect());
    drop((server.accept(), server));
    rig.screen.see("connection refused");
    rig.keyboard.send("early\r");
    Server::at(port).accept().expect("early\r");
    rig.screen.see("[waiting");
    rig.leave();
}

const GREETING: &[u8] = b"\xff\xfb\x00\xff\xfd\x00\xff\xfb\x03\xff\xfd\x03\xff\xfd\x01";

#[test]
fn telnet_doubles_iac_answers_each_option_once_and_has_its_own_break() {
    let server = Server::new();
    let mut rig = cu(&server.line("telnet:")).connect();
    let mut far = server.accept();
    far.expect(GREETING);
    for byte in b"a\xff\xff\xff\xfd\x18\xff\xfd\x00\xff\xf1\xff\xfa\x18\x01\xff\xff\xff\xf0\r\0b" {
        far.send([*byte]);
    }
    rig.screen.expect(b"a\xff\r\0b");
    far.send(b"\xff\xfd\x18\xff\xfb\x2c\xff\xfe\x18".repeat(50_000));
    far.send("c");
    rig.screen.expect("c");
    rig.keyboard.send(b"\xff\r~#");
    far.expect(b"\xff\xfc\x18\xff\xfe\x2c\xff\xff\r\xff\xf3");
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
        far.send(b"\xff\xfd\x2c");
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
