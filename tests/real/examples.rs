//! Each `sh` block of the README and the guide, run on a terminal, with a shell in place of the board.

use crate::machine::Machine;
use crate::rig::*;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::time::Instant;

/// What stands in for the programs that the examples name, at either end.
const STAND_INS: [(&str, &str); 7] = [
    ("AT+CSQ", "echo OK"),
    (
        "getty",
        r#"until [ "$name" = root ]; do printf 'login: '; read -r name; done
        stty -echo; printf 'Password: '; read -r word; stty echo; echo; [ "$word" = secret ] && exec sh -i"#,
    ),
    ("esptool", r#"test -c "$2" && test -s "$5""#),
    ("ssh", r#"until [ "$1" = lab ]; do shift; done; shift; stty sane; exec "$@""#),
    ("reboot", "sleep 1; echo new >boot_id; exec getty"),
    ("show", "echo hostname switch"),
    ("app", "echo hello"),
];

pub fn blocks(page: &str) -> Vec<String> {
    let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    text.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap().0.to_string()).collect()
}

/// A home that has the files which the examples name, and the programs in `bin`.
fn furnished() -> Setup {
    let setup = Setup::new(&[]).file("site/index.html", "hello\n");
    for name in ["firmware.bin", "kernel.itb"] {
        setup.home.write(name, Random(1).bytes(5000));
    }
    for (name, script) in STAND_INS {
        let path = setup.home.write(format!("bin/{name}"), format!("#!/bin/sh\ntrap : INT\n{script}\n"));
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    symlink("bin/app", setup.home.join("app")).unwrap();
    symlink(binary(), setup.home.join("bin/cu")).unwrap();
    symlink(Machine::static_binary().parent().unwrap(), setup.home.join("dist")).unwrap();
    setup
}

fn run(block: &str) {
    let (mut setup, mut board, server) = (furnished(), Shell::sh(), Server::new());
    let search = format!("PATH={}/bin:$PATH", setup.home.path().display());
    board.run(&search);
    board.home.write("boot_id", "old\n");
    if block.contains("switch#") {
        board.console.master.send("PS1=switch'# '\r");
        board.console.master.see("switch# ");
    }
    if block.contains("gdbserver") {
        [&setup.home, &board.home].iter().for_each(|home| crate::pipes::compile(&home.join("daemon")));
    }
    let machine = block.contains("--uboot").then(Machine::u_boot);
    if block.contains("--login") {
        board.console.master.send("exec getty\r");
        board.console.master.see("login: ");
    }
    let script = block
        .replace("/dev/ttyUSB0", "ttyUSB0")
        .replace("ttyUSB0", &setup.line.path)
        .replace("/proc/sys/kernel/random/boot_id", "boot_id")
        // QEMU's board has no flash chip.
        .replace("'sf ", "'echo sf ")
        .replace(":lab:7001", &server.line(":"));
    let mut command = on_terminal(&setup.terminal.slave);
    setup.isolate(&mut command);
    let mut child = command.args(["sh", "-ec", &format!("{search}\n{script}")]).spawn().unwrap();
    let near = if block.contains(":lab:") { server.accept() } else { setup.line.master.twin() };
    if block.contains("rfc2217:") {
        // This server agrees to nothing, so its client's offers are all that must be kept from the shell.
        near.twin().until(b"\xff\xfb\x2c");
    }
    let _wire =
        Wire::clean(&near, machine.as_ref().map_or(&board.console.master, |machine| &machine.console));

    // Wherever an example stays connected, the board must answer, and the way out must work.
    let (terminal, mut shown) = (&mut setup.terminal.master, Vec::new());
    let deadline = Instant::now() + PATIENCE;
    wait_until(block, || {
        shown.extend(terminal.rest());
        assert!(Instant::now() < deadline, "{block} did not end: {}", shown.escape_ascii());
        if find(&shown, "~. leaves").is_some() {
            terminal.send("echo $((6 * 7))\r");
            terminal.see("42\r");
            terminal.send("\r~.");
            shown.clear();
        }
        child.try_wait().unwrap().is_some()
    });
    assert!(child.wait().unwrap().success(), "{block}: {}", shown.escape_ascii());
}

#[test]
fn the_readmes_and_the_guides_examples_work() {
    for page in ["README.md", "docs/guide.md"] {
        let blocks = blocks(page);
        assert!(blocks.len() > 5, "{page}");
        blocks.iter().for_each(|block| run(block));
    }
}
