//! A whole visit through each kind of server: a real login, a put, a take and a capture.

use crate::logins::{self, AGETTY, NAMESPACES, PASSWORD};
use crate::machine::{Image, Machine, prepared};
use crate::rig::*;
use crate::servers::ser2net;
use std::process::Command;

/// Random bytes do not compress. Among them are all pairs of the bytes that telnet and terminals treat specially.
fn data() -> Vec<u8> {
    let special = b"\r\n\0\t\xff\xf3\x11\x13";
    let pairs = special.iter().flat_map(|&first| special.iter().flat_map(move |&second| [first, second]));
    Random(1).bytes(30_000).into_iter().chain(pairs).collect()
}

fn visit(line: &str, first: &str) -> Setup {
    // Machines that share /tmp, but not their processes, would take each other's files for litter.
    let setup = Setup::new(&["cu", "-l", line, "--login", "root", "--run", "TMPDIR=$PWD", "--run", first]);
    let setup = setup.args(&["--put", "file", "--take", "file", "--as", "back", "--capture", "cat file"]);
    setup.home.write("file", data());
    let output = std::fs::File::create(setup.home.join("captured")).unwrap();
    setup.env("NO_FRILLS_PASSWORD", PASSWORD).output_to(output)
}

#[track_caller]
fn is_exact(mut cu: Rig) {
    cu.exits(0);
    assert!(cu.home.read("back") == data() && cu.home.read("captured") == data());
}

/// Runs `telnetd` for one connection, as inetd would, on a machine of its own.
fn visit_through(telnetd: &str, first: &str, check: impl Fn(Rig, &Scratch)) {
    let (server, home) = (Server::new(), Scratch::new());
    let cu = visit(&server.line("telnet:"), first).start();
    let connection = server.accept();
    rustix::io::ioctl_fionbio(connection.file(), false).unwrap();
    let stream = || connection.file().try_clone().unwrap();
    let mut command = Command::new(NAMESPACES[0]);
    command.args(&NAMESPACES[1..]).args(["sh", "-c", &format!("{}{telnetd}", include_str!("accounts.sh"))]);
    command.current_dir(home.path()).env("HOME", home.path()).stdin(stream()).stdout(stream());
    let _machine = crate::servers::Running(
        std::os::unix::process::CommandExt::process_group(&mut command, 0).spawn().unwrap(),
    );
    check(cu, &home);
}

const ROUTER: &str = "mkdir bin; ln -s /bin/cat /bin/dd /usr/bin/head /usr/bin/md5sum /bin/mv /bin/rm /bin/chmod /bin/ls bin; \
                      ln -s /bin/busybox bin/hexdump; PATH=$PWD/bin";
const ONLY_CAT: &str = "mkdir bin; ln -s /bin/cat bin; PATH=$PWD/bin";

#[test]
fn through_busyboxs_telnetd() {
    let telnetd = "busybox telnetd -i -f /dev/null -l /bin/login";
    for first in ["true", ROUTER] {
        visit_through(telnetd, first, |cu, _| is_exact(cu));
    }
    visit_through(telnetd, ONLY_CAT, |mut cu, far| {
        cu.exits(1);
        cu.screen.see("the way here changes some bytes");
        assert!(far.read("file") == data() && !cu.home.join("back").exists());
    });
}

#[test]
fn through_inetutils_telnetd() {
    let telnetd = format!("{} -h -E /bin/login", prepared("telnetd").display());
    for first in ["true", ROUTER] {
        visit_through(&telnetd, first, |cu, _| is_exact(cu));
    }
    visit_through(&telnetd, ONLY_CAT, |mut cu, far| {
        cu.wait();
        assert!(far.read("file") == data());
        assert!(!cu.home.join("back").exists() || cu.home.read("back") == data());
    });
}

#[test]
fn through_ser2net_in_each_mode() {
    for (protocol, scheme) in [("", "tcp"), ("telnet,", "telnet"), ("telnet(rfc2217),", "rfc2217")] {
        let (board, device, folder) = (logins::start("en_US", AGETTY), Pty::raw(), Scratch::new());
        let (port, _wire) = (Server::new().port, Wire::clean(&device.master, &board.console.master));
        let _server = ser2net(protocol, port, &device.path, &folder);
        is_exact(visit(&format!("{scheme}:127.0.0.1:{port}"), "true").start());
    }
}

#[test]
fn through_qemus_tcp() {
    let script = format!(
        "mkdir /etc /root\necho \"root:$(busybox mkpasswd -m md5 '{PASSWORD}'):0:0::/root:/bin/sh\" >/etc/passwd\n\
         echo root::0: >/etc/group\nsetsid getty -L 115200 ttyS1 vt100 &"
    );
    let port = Server::new().port;
    let socket = format!("tcp:127.0.0.1:{port},server=on,wait=off,nodelay=on");
    let mut machine = Machine::boot(Image::busybox(&script), "", |qemu| _ = qemu.args(["-serial", &socket]));
    machine.console.see(PROMPT);
    let mut cu = visit(&format!("tcp:127.0.0.1:{port}"), "true").start();
    cu.screen.patience = machine.console.patience;
    cu.screen.see(" transferred");
    is_exact(cu);
}
