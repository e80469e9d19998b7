//! XMODEM, YMODEM and ZMODEM, with lrzsz and U-Boot.

use crate::machine::Machine;
use crate::rig::*;

#[test]
fn lrzsz_receives_xmodem_and_ymodem() {
    let data = Random(1).bytes(40_064);
    for (receiver, option) in [
        ("rx file", "--xmodem"),
        ("rx -c file", "--xmodem"),
        ("rx -c file", "--xmodem1k"),
        ("rb", "--ymodem"),
    ] {
        let shell = Shell::sh();
        // On a pty, rx loses its own last ACK as it exits, unless it is between pipes.
        let command = format!(r"stty raw -echo; cat | {receiver} 2>/dev/null | cat\r");
        let setup = Setup::cu(&["--send", &command, option, "file"]);
        setup.home.write("file", &data);
        setup.run_against(&shell).succeeded();
        shell.home.expect("file", &data);
    }
}

#[test]
fn sz_and_rz_work_through_the_lent_line() {
    let (shell, mut cu, data) = (Shell::sh(), Rig::cu(&[]), Random(2).bytes(100_000));
    let _wire = cu.attach(&shell);
    cu.home.write("up", &data);
    shell.home.write("down", &data);
    for (far, near) in [("rz", "sz up"), ("sz down", "rz")] {
        cu.keyboard.send(format!("{far}\r"));
        cu.screen.see("**\x18B0");
        cu.keyboard.send(format!("~C{near}\r"));
        cu.screen.see("[back on ");
        wait_until("the shell is back", || {
            cu.keyboard.send("\x15echo $((6 * 7))\r");
            std::thread::sleep(std::time::Duration::from_millis(100));
            find(&cu.screen.rest(), "42\r\n").is_some()
        });
    }
    assert!(shell.home.read("up") == data && cu.home.read("down") == data);
}

fn crc32(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0xedb8_8320 } else { 0 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

#[test]
fn u_boot_loads_by_loady_and_loadx() {
    let machine = Machine::u_boot();
    for (seed, command, option) in
        [(1, "loady", "--ymodem"), (2, "loadx", "--xmodem"), (3, "loadx", "--xmodem1k")]
    {
        let data = [&Random(seed).bytes(50_000)[..], b"end"].concat();
        let (load, check) = (format!(r"{command} 0x2000000\r"), r"crc32 0x2000000 $filesize\r");
        let setup = machine
            .dial(&["cu", "-l"])
            .args(&["--send", r"\025\r", "--expect", "=> ", "--send", &load, option, "image"]);
        let setup = setup.args(&["--expect", "=> ", "--send", check, "--expect", "==> ", "--expect", "=> "]);
        setup.home.write("image", &data);
        let outcome = setup.run();
        assert!(outcome.succeeded().contains(&format!("==> {:08x}", crc32(&data))), "{outcome:?}");
        // An empty line would repeat the last command.
        machine.dial(&["cu", "-l"]).args(&["--send", r"^C", "--expect", "=> "]).run().succeeded();
    }
    let cu = |words: &[&str]| machine.dial(&["cu", "-l"]).args(words).run();
    cu(&["--send", r"setenv tries x$tries\r", "--expect", "=> "]).succeeded();
    cu(&["--run", "true", "--timeout=4"]).failed("no shell answers: this is a boot loader");
    let tries = cu(&["--send", r"printenv tries\r", "--expect", "tries=", "--expect", "\n"]);
    assert!(tries.succeeded().ends_with("tries=x\r\n"), "the last command was repeated: {tries:?}");
}

fn load_and_check(setup: Setup, data: &[u8]) {
    let setup = setup.args(&[
        "--expect",
        "=> ",
        "--send",
        r"crc32 0x2000000 $filesize\r",
        "--expect",
        "==> ",
        "--expect",
        "=> ",
    ]);
    setup.home.write("image", data);
    let outcome = setup.run();
    assert!(outcome.succeeded().contains(&format!("==> {:08x}", crc32(data))), "{outcome:?}");
}

#[test]
fn u_boot_bears_damaged_blocks_a_higher_speed_and_an_interrupt() {
    let (machine, data) = (Machine::u_boot(), Random(4).bytes(20_000));
    let setup =
        Setup::cu(&["--send", r"^C", "--expect", "=> ", "--send", r"loady 0x2000000\r", "--ymodem", "image"]);
    let mut blocks = 0;
    let damage: Tamper = Box::new(move |bytes| {
        if bytes.len() > 1000 {
            blocks += 1;
            bytes[500] ^= u8::from(blocks % 4 == 1);
        }
    });
    let wire = Wire::new(&setup.line.master, &machine.console, None, damage, Box::new(|_| {}));
    load_and_check(setup, &data);
    drop(wire);

    let setup = machine.dial(&["cu", "-s", "57600", "-l"]).args(&[
        "--send",
        r"setenv baudrate 57600\r",
        "--expect",
        "ENTER",
    ]);
    let setup = setup.args(&[
        "--send",
        r"\r",
        "--expect",
        "=> ",
        "--send",
        r"loady 0x2000000 115200\r",
        "--expect",
        "ENTER",
    ]);
    let setup =
        setup.args(&["--set", "baudrate=115200", "--send", r"\r", "--ymodem", "image", "--expect", "ESC"]);
    load_and_check(setup.args(&["--set", "baudrate=57600", "--send", r"\E"]), &data[1..]);

    let mut cu = Rig::cu(&[]);
    cu.home.write("image", Random(5).bytes(500_000));
    let wire = Wire::new(&cu.line, &machine.console, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
    cu.keyboard.send("loady 0x2000000\r~%ymodem image\r");
    wait_until("it is in the middle of a block", || {
        wire.sent() > 3000 && (300..700).contains(&(wire.sent() % 1029))
    });
    cu.keyboard.send("\x03");
    cu.screen.see("interrupted");
    // Left to its own timeouts, U-Boot would take more than twice as long as this waits.
    cu.screen.see("=> ");
}
