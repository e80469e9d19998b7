//! Console servers, each with a configuration of our own on the loopback.

use crate::machine::{Image, Machine, prepared};
use crate::rig::*;
use rustix::process::{Pid, Signal, kill_process_group};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

/// It is ended when this is dropped.
pub struct Running(pub Child);

impl Running {
    /// Returns once something listens at `port`.
    pub fn start(command: &mut Command, port: u16) -> Running {
        let child =
            Running(command.process_group(0).stdin(Stdio::null()).stdout(Stdio::null()).spawn().unwrap());
        let listening = format!(":{port:04X} 00000000:0000 0A");
        wait_until("the server listens", || {
            std::fs::read_to_string("/proc/net/tcp").unwrap().contains(&listening)
        });
        child
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // ser2net does not always end on SIGTERM, and conserver has children.
        let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        let _ = self.0.wait();
    }
}

pub fn ser2net(protocol: &str, port: u16, device: &str, folder: &Scratch) -> Running {
    let yaml = format!(
        "connection: &a\n  accepter: {protocol}tcp,127.0.0.1,{port}\n  connector: serialdev,{device},115200n81,local\n"
    );
    let mut command = Command::new(prepared("ser2net"));
    command
        .args(["-n", "-u", "-P"])
        .arg(folder.join("pid"))
        .arg("-c")
        .arg(folder.write("ser2net.yaml", yaml));
    Running::start(&mut command, port)
}

/// A shell, wired to a device that a server can open.
struct Board {
    device: Pty,
    shell: Shell,
    folder: Scratch,
    port: u16,
    _wire: Wire,
}

impl Board {
    fn new() -> Board {
        let (device, mut shell) = (Pty::raw(), Shell::sh());
        shell.run("stty 115200");
        let _wire = Wire::clean(&device.master, &shell.console.master);
        Board { device, shell, folder: Scratch::new(), port: Server::new().port, _wire }
    }

    fn ser2net(&self, protocol: &str) -> Running {
        ser2net(protocol, self.port, &self.device.path, &self.folder)
    }

    fn line(&self, scheme: &str) -> String {
        format!("{scheme}:127.0.0.1:{}", self.port)
    }

    fn speed(&self) -> u32 {
        rustix::termios::tcgetattr(&self.device.slave).unwrap().output_speed()
    }
}

/// Returns the messages.
#[track_caller]
fn moves_a_file(line: &str, options: &[&str]) -> String {
    let data = [&b"\xff\xff\xff\xf3\r\0\x05c.\x11\x13"[..], &Random(1).bytes(40_000)].concat();
    let setup =
        Setup::new(&["cu", "-l", line, "--put", "file", "--take", "file", "--as", "back"]).args(options);
    setup.home.write("file", &data);
    let outcome = setup.run();
    outcome.succeeded();
    assert!(setup.home.read("back") == data);
    outcome.errors
}

#[test]
fn ser2net_carries_a_file_by_each_protocol() {
    for (protocol, scheme) in [("", "tcp"), ("telnet,", "telnet"), ("telnet(rfc2217),", "rfc2217")] {
        let board = Board::new();
        let _server = board.ser2net(protocol);
        let said = moves_a_file(&board.line(scheme), &["--boost=921600"]);
        assert_eq!(said.contains("no boost"), scheme != "rfc2217", "{said}");
        assert_eq!(board.shell.home.names(), ["file"]);
    }
}

#[test]
fn ser2net_changes_its_speed_turns_a_second_client_away_and_may_restart() {
    let board = Board::new();
    let server = board.ser2net("telnet(rfc2217),");
    let mut cu = Setup::new(&["cu", "-l", &board.line("rfc2217"), "-s", "9600", "--reconnect"]).connect();
    wait_until("the speed is set", || board.speed() == 9600);
    cu.keyboard.send("~S57600\r");
    wait_until("the speed changes", || board.speed() == 57600);
    let second = Setup::new(&["cu", "-l", &board.line("rfc2217"), "--send", "x"]).run();
    assert!(second.status == Some(3) && second.errors.contains("already in use"), "{second:?}");

    drop(server);
    cu.screen.see("[waiting");
    board.device.change(|modes| modes.set_speed(300).unwrap());
    let _server = board.ser2net("telnet(rfc2217),");
    cu.screen.see("[connected]");
    cu.keyboard.send("echo $((6 * 7))\r");
    cu.screen.see("42\r\n");
    assert_eq!(board.speed(), 57600);
}

const PYSERIAL_SERVER: &str = r#"
import select, socket, sys
import serial, serial.rfc2217

class Pty(serial.Serial):
    cts = dsr = ri = cd = False

    def _update_dtr_state(self): pass
    def _update_rts_state(self): pass

port = Pty(sys.argv[1], 115200, timeout=0)
client, _ = socket.create_server(("127.0.0.1", int(sys.argv[2]))).accept()
client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
manager = serial.rfc2217.PortManager(port, client.makefile("wb", buffering=0))
while True:
    ready = select.select([client, port], [], [])[0]
    if port in ready:
        client.sendall(b"".join(manager.escape(port.read(4096))))
    if client in ready:
        port.write(b"".join(manager.filter(client.recv(4096) or sys.exit())))
"#;

#[test]
fn pyserials_server_carries_a_file_at_the_speed_that_was_asked_for() {
    let board = Board::new();
    let mut command = Command::new("/usr/bin/python3");
    let _server = Running::start(
        command.args(["-c", PYSERIAL_SERVER, &board.device.path, &board.port.to_string()]),
        board.port,
    );
    assert!(!moves_a_file(&board.line("rfc2217"), &["-s", "57600"]).contains("cu: "));
    assert_eq!(board.speed(), 57600);
}

#[test]
fn qemus_socket_carries_a_file() {
    let image = Image::busybox("setsid sh -c 'cd /tmp; exec sh -i </dev/ttyS1 >/dev/ttyS1 2>&1' &");
    let mut machine =
        Machine::boot(image, "", |qemu| _ = qemu.args(["-serial", "unix:line,server=on,wait=off"]));
    machine.console.see(PROMPT);
    moves_a_file(machine.folder.join("line").to_str().unwrap(), &[]);
}

#[test]
fn conservers_client_carries_a_file_as_a_command() {
    let (folder, far, port) = (Scratch::new(), Scratch::new(), Server::new().port);
    let server = format!(
        "access * {{ trusted 127.0.0.1; }}\nconsole board {{ master 127.0.0.1; rw *; type exec; \
         exec \"cd {} && stty sane && exec sh -i\"; options !ixon,!ixoff; }}\n",
        far.path().display()
    );
    // The server looks its own name up, which must not leave this machine, and writes to /run.
    let mut command = Command::new("unshare");
    command
        .args(["-rum", "sh", "-c", "hostname localhost && mount -t tmpfs none /run && exec \"$@\"", "sh"])
        .arg(prepared("conserver"));
    command.arg("-C").arg(folder.write("server", server)).args([
        "-P",
        "/dev/null",
        "-M",
        "127.0.0.1",
        "-p",
        &port.to_string(),
    ]);
    let _server = Running::start(command.arg("-E"), port);
    let client =
        folder.write("client", format!("config * {{ master 127.0.0.1; port {port}; sslenabled no; }}\n"));
    moves_a_file(&format!("|console -n -C {} board", client.display()), &[]);
    assert_eq!(far.names(), ["file"]);
}

#[test]
fn pyserial_opens_line_url() {
    for (protocol, scheme, options) in [("", "tcp", ""), ("telnet(rfc2217),", "rfc2217", "?ign_set_control")]
    {
        let board = Board::new();
        let _server = board.ser2net(protocol);
        let program = "import os, serial, time\n\
                       time.sleep(1) # ser2net takes a moment to free its port.\n\
                       port = serial.serial_for_url(os.environ['LINE_URL'], 115200, timeout=30)\n\
                       port.write(b'echo $((6 * 7)) >answer; echo $((6 * 7))\\r')\nport.read_until(b'42')";
        let setup =
            Setup::new(&["cu", "-l", &(board.line(scheme) + options), "--exec", "/usr/bin/python3 program"]);
        setup.file("program", program).run().succeeded();
        board.shell.home.expect("answer", "42\n");
    }
}

#[test]
fn another_user_gets_no_turn() {
    let mut machine = Machine::boot(
        Image::busybox("mkdir /etc; echo other::7:7::/:/bin/sh >/etc/passwd; chmod 666 /dev/ttyS1")
            .copy("bin/cu", Machine::static_binary()),
        "",
        |qemu| _ = qemu.args(["-serial", "null"]),
    );
    machine.console.see(PROMPT);
    let script = "cu -l ttyS1 --send x --linger=0 --timeout=5";
    machine.console.send(format!(
        "cu -l ttyS1 --share --stay </dev/null & until grep -q @ /proc/net/unix; do :; done; \
         su other -c '{script}'; other=$?; {script}; echo statuses=$other,$?.\r"
    ));
    machine.console.see("statuses=$");
    machine.console.see("statuses=");
    assert_eq!(machine.console.see("."), "3,0");
}
