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

#[test]
fn only_a_server_that_closes_right_after_its_first_words_is_busy() {
    let server = Server::new();
    let mut rig = cu(&server.line("tcp:")).connect();
    server.accept().send("BusyBox v1.35.0 built-in shell\r\n");
    rig.exits(4);

    let mut rig = cu(&server.line("telnet:")).connect();
    let mut far = server.accept();
    far.send("umount: target is busy\r\n");
    rig.screen.see("busy");
    rig.keyboard.send("exit");
    far.until("exit");
    drop(far);
    rig.exits(4);
}

#[test]
fn pyserials_options_are_passed_over_and_handed_on_in_line_url() {
    let server = Server::new();
    let show = ["--exec", "echo \"$LINE ${LINE_URL-unset}\" >names; false"];
    for (line, url) in [
        (server.line("tcp:"), server.line("socket://")),
        (server.line("socket://") + "?logging=debug", server.line("socket://") + "?logging=debug"),
        (
            server.line("rfc2217:") + "/?ign_set_control&timeout=2",
            server.line("rfc2217://") + "/?ign_set_control&timeout=2",
        ),
        (server.line("telnet:"), "unset".into()),
        ("|cat".into(), "unset".into()),
    ] {
        let setup = cu(&line).args(&show).env("LINE_URL", "inherited");
        setup.run().failed("exit status 1");
        setup.home.expect("names", format!("{line} {url}\n"));
    }
    let setup = Setup::cu(&show);
    setup.run().failed("exit status 1");
    setup.home.expect("names", format!("{0} {0}\n", setup.line.path));
    cu("tcp:[fe80::1%nonesuch]:23").run().refused(1, &["no network interface nonesuch"]);
}

/// A server that drops a byte, and one that changes it. Printable text has neither.
#[test]
fn a_transfer_is_exact_or_refused_through_a_server_that_changes_bytes() {
    let tampers: [fn(&mut Vec<u8>); 2] =
        [|bytes| bytes.retain(|&byte| byte != 0), |bytes| bytes.iter_mut().for_each(|byte| *byte &= 0x7f)];
    let data = Random(1).bytes(6000);
    for (tamper, tools) in
        tampers.into_iter().flat_map(|tamper| [(tamper, None), (tamper, Some(&["cat"][..]))])
    {
        let (server, shell) = (Server::new(), Shell::start(&["sh"], tools));
        let setup = cu(&server.line("tcp:")).args(&["--put", "file", "--take", "file", "--as", "back"]);
        setup.home.write("file", &data);
        let mut rig = setup.start();
        let _wire =
            Wire::new(&server.accept(), &shell.console.master, None, Box::new(tamper), Box::new(tamper));
        rig.exits(if tools.is_none() { 0 } else { 1 });
        assert!(shell.home.read("file") == data);
        if tools.is_none() {
            assert!(rig.home.read("back") == data);
        } else {
            rig.screen.see("the way here changes some bytes");
            assert_eq!(rig.home.names(), ["file"]);
        }
    }
}
