//! `--uboot`, at what the real ones under QEMU cannot be: old, cut down, or not U-Boot at all.

use crate::rig::*;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// What a board prints for a command, before its prompt. None, if it does not come back.
type Commands = fn(&str) -> Option<String>;

/// Runs to the end against a U-Boot without `$?` and without `<INTERRUPT>`. Returns the commands that ran.
fn visit(prompt: &'static str, commands: Commands, words: &[&str], tamper: Tamper) -> (Outcome, Vec<String>) {
    let (setup, board) =
        (Setup::cu(&["--timeout=8", "--uboot"]).args(words).file("image", "data"), Pty::raw());
    let (mut console, ran) = (End::new(board.slave.try_clone().unwrap()), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::downgrade(&ran);
    std::thread::spawn(move || {
        let (mut line, mut has_gone) = (String::new(), false);
        while let Some(ran) = log.upgrade() {
            for key in console.some(Duration::from_millis(20)) {
                let output = match key {
                    _ if has_gone => ran
                        .lock()
                        .map(|mut ran| ran.push(format!("stray {key}")))
                        .map(|()| String::new())
                        .unwrap(),
                    0x03 => format!("\r\n{prompt}"),
                    0x15 => "\x08 \x08".repeat(line.len()),
                    b'\r' | b'\n' => {
                        ran.lock().unwrap().push(line.clone());
                        let output = commands(line.trim());
                        has_gone = output.is_none();
                        output.map_or("\r\n\r\nU-Boot 1.1.4\r\n".into(), |output| {
                            format!("\r\n{output}{prompt}")
                        })
                    }
                    _ => char::from(key).into(),
                };
                if key < b' ' {
                    line.clear()
                } else {
                    line.push(key.into())
                }
                console.send(output);
            }
        }
    });
    let _wire = Wire::new(&setup.line.master, &board.master, None, tamper, Box::new(|_| {}));
    let outcome = setup.run();
    // The first is the harmless line that has found it.
    let ran = ran.lock().unwrap().split_off(1);
    (outcome, ran)
}

fn only_echo(command: &str) -> Option<String> {
    Some(match command.split_once(' ').unwrap_or((command, "")) {
        ("echo", words) => format!("{words}\r\n"),
        (name, _) => format!("Unknown command '{name}' - try 'help'\r\n"),
    })
}

fn clean() -> Tamper {
    Box::new(|_| {})
}

#[test]
fn without_a_status_only_an_unknown_command_fails_and_that_is_said_once() {
    for prompt in ["ar7240> ", "hisilicon # ", "[boot]"] {
        let (outcome, _) = visit(
            prompt,
            only_echo,
            &["--run", "echo a", "--capture", "echo b", "--run", "nonesuch"],
            clean(),
        );
        assert_eq!(outcome.status, Some(1), "{outcome:?}");
        assert_eq!(outcome.output, "a\nb\nUnknown command 'nonesuch' - try 'help'\n");
        assert_eq!(outcome.errors.matches("has no $?").count(), 1, "{outcome:?}");
    }
}

#[test]
fn a_command_that_noise_has_altered_never_runs() {
    let mut faults = 2;
    let tamper: Tamper = Box::new(move |bytes| {
        if let Some(at) = find(bytes, "0x20").filter(|_| faults > 0) {
            (bytes[at + 2], faults) = (b'3', faults - 1);
        }
    });
    let (outcome, ran) = visit("=> ", only_echo, &["--run", "echo 0x2000"], tamper);
    assert_eq!((outcome.succeeded(), &ran[0][..]), ("0x2000\n", "echo 0x2000"));
}

#[test]
fn a_missing_command_is_named() {
    let only_crc32: Commands = |command| {
        if command.starts_with("crc32") { Some("==> 12345678\r\n".into()) } else { only_echo(command) }
    };
    let (put, take) = (["--put", "image", "--as", "0x100"], ["--take", "0x100+8"]);
    visit("=> ", only_echo, &put, clean()).0.failed("lacks the command md");
    visit("=> ", only_crc32, &put, clean()).0.failed("lacks the commands loady, loadx, loadb and mw");
    visit("=> ", only_crc32, &take, clean()).0.failed("lacks the command md");
}

#[test]
fn after_a_reset_nothing_is_typed() {
    let resets: Commands = |command| only_echo(command).filter(|_| !command.starts_with("crc32"));
    let (outcome, ran) = visit("=> ", resets, &["--take", "0x100+8"], clean());
    outcome.failed("the board has reset");
    assert_eq!(ran, ["crc32 0x100 0x8"]);
    let (outcome, ran) =
        visit("=> ", |command| only_echo(command).filter(|_| command != "boot"), &["--run", "boot"], clean());
    outcome.failed("for a command such as boot, use --send");
    assert_eq!(ran, ["boot"]);
}

#[test]
fn at_linux_it_waits_for_the_next_boot() {
    let shell = Shell::sh();
    Setup::cu(&["--timeout=6", "--uboot", "--run", "touch ran"])
        .run_against(&shell)
        .failed("a shell answers");
    assert_eq!(shell.home.names(), [""; 0]);

    let mut rig = Setup::cu(&["--uboot"]).start();
    rig.line.expect("\x03");
    rig.line.send("\r\nbox login: \r\nU-Boot 2023.01\r\nPress SPACE to abort autoboot in 2 seconds\r\n");
    rig.line.expect(" ");
    rig.line.send("loader: ");
    for _ in 0..3 {
        rig.line.expect("\x03");
        rig.line.send("<INTERRUPT>\r\nloader: ");
    }
    rig.exits(0);
}

#[test]
fn a_half_typed_command_is_thrown_away_when_we_are_told_to_end() {
    let mut cu = Setup::cu(&["--uboot", "--run", "mw 100 1"]).start();
    for key in ["\x03", "\x03", "\x03", " ", "\x03"] {
        cu.line.expect(key);
        cu.line.send(if key == " " { key } else { "<INTERRUPT>\r\n=> " });
    }
    cu.line.expect("mw 100 1");
    cu.signal(rustix::process::Signal::TERM);
    cu.line.expect("\x03");
}

#[test]
fn a_take_is_not_written_through_a_link_that_a_tree_has_brought() {
    let (shell, outside) = (Shell::sh(), Scratch::new());
    shell.home.write("tree/file", "");
    std::os::unix::fs::symlink(outside.write("precious", "old"), shell.home.join("tree/link")).unwrap();
    let words = [
        "--recursive",
        "--take",
        "tree",
        "--send",
        "off",
        "--expect",
        "cut",
        "--uboot",
        "--take",
        "0x100+8",
        "--as",
        "tree/link",
    ];
    let mut cu = Setup::cu(&words).start();
    let wire = Wire::clean(&cu.line, &shell.console.master);
    cu.screen.see("transferred");
    cu.screen.see("off");
    drop(wire);
    cu.line.send("cut\r\n");
    for _ in 0..3 {
        cu.line.until("\x03");
        cu.line.send("<INTERRUPT>\r\n=> ");
    }
    cu.screen.see("a link that an earlier take has made");
    assert_eq!(outside.read("precious"), b"old");
}

#[test]
fn at_a_shell_an_address_is_a_name_like_any_other() {
    let (shell, mut cu) = (Shell::sh(), Setup::cu(&[]).file("image", "data").connect());
    let _wire = cu.attach(&shell);
    cu.keyboard.send("~pimage 0x100\r");
    cu.screen.see("transferred");
    assert_eq!(shell.home.read("0x100"), b"data");
}
