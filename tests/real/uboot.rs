//! Debian's U-Boot under QEMU, in both byte orders.

use crate::machine::{ByteOrder, Machine};
use crate::rig::*;

fn from_power_on(order: ByteOrder, noise: Option<usize>) {
    let data = Random(1).bytes(0x10001);
    let setup = Setup::cu(&["--fail-on", "Kernel panic", "--uboot", "--put", "image", "--as", "0x2000000"]);
    let setup =
        setup.args(&["--take", "0x2000000+0x10001", "--as", "copy", "--run", "version", "--run", "false"]);
    setup.home.write("image", &data);
    let machine = Machine::power_on(order, b"", false);
    let tamper =
        |seed| noise.map_or(Box::new(|_: &mut Vec<u8>| {}) as Tamper, |bits| noise::bit_errors(seed, bits));
    let _wire = Wire::new(&setup.line.master, &machine.console, None, tamper(1), tamper(2));
    let outcome = setup.run();
    assert!(outcome.status == Some(1) && outcome.errors.matches("cu: ").count() == 1, "{outcome:?}");
    assert!(outcome.errors.contains("false: exit status 1"), "{outcome:?}");
    assert!(outcome.output.starts_with("U-Boot 20") && !outcome.output.contains(['\r', '=']), "{outcome:?}");
    assert!(setup.home.read("copy") == data);
}

#[test]
fn a_little_endian_board_is_driven_from_power_on() {
    from_power_on(ByteOrder::Little, None);
}

#[test]
fn a_big_endian_board_is_driven_from_power_on() {
    from_power_on(ByteOrder::Big, None);
}

#[test]
fn a_little_endian_board_is_driven_through_noise() {
    from_power_on(ByteOrder::Little, Some(100_000));
}

#[test]
fn a_big_endian_board_is_driven_through_noise() {
    from_power_on(ByteOrder::Big, Some(100_000));
}

/// Runs to the end, and also returns how many bytes came.
fn visit(machine: &Machine, setup: &Setup) -> (Outcome, usize) {
    let wire = Wire::clean(&setup.line.master, &machine.console);
    (setup.run(), wire.received())
}

#[test]
fn a_take_is_right_at_any_alignment_and_reads_only_what_it_cannot_guess() {
    let memory =
        [Random(2).bytes(0x3000), vec![0xff; 0x10_0000], vec![0; 0x2000], Random(3).bytes(9)].concat();
    for order in [ByteOrder::Little, ByteOrder::Big] {
        let machine = Machine::power_on(order, &memory, false);
        let ranges = [(0, 0), (0, 1), (1, 2), (3, 2), (2, 11), (0xffd, 0x1007)];
        let setup = ranges.iter().fold(Setup::cu(&["--uboot"]), |setup, (start, length)| {
            setup.args(&[
                "--take",
                &format!("{:#x}+{length}", 0x200_0000 + start),
                "--as",
                &format!("{start}+{length}"),
            ])
        });
        visit(&machine, &setup).0.succeeded();
        for (start, length) in ranges {
            assert_eq!(setup.home.read(format!("{start}+{length}")), memory[start..start + length]);
        }

        // Of the three random blocks, the partial file has the first and the old file the second.
        let setup = Setup::cu(&[
            "--uboot",
            "--partial",
            "--take",
            &format!("0x2000000+{}", memory.len()),
            "--as",
            "all",
        ]);
        setup.home.write("all.part", &memory[..0x1100]);
        setup.home.write("all", [&[1; 0x1000], &memory[0x1000..0x2000]].concat());
        let (outcome, received) = visit(&machine, &setup);
        outcome.succeeded();
        assert!(setup.home.read("all") == memory && setup.home.names() == ["all"]);
        assert!((17_000..25_000).contains(&received), "{received} bytes came");
    }
}

#[test]
fn commands_give_their_output_and_are_never_cut() {
    let machine = Machine::power_on(ByteOrder::Big, b"", false);
    let cu = |words: &[&str]| machine.dial(&["cu", "-l"]).arg("--uboot").args(words).run();
    let words =
        ["--run", "setenv a '=> '", "--capture", "echo \"$a\"; echo -n two", "--send", r"sleep 2; echo x\r"];
    assert_eq!(cu(&[&words[..], &["--run", "echo three"]].concat()).succeeded(), "=> \ntwothree\n");
    let unknown = cu(&["--run", "nonesuch"]);
    assert!(unknown.status == Some(1) && unknown.output.starts_with("Unknown command"), "{unknown:?}");
    cu(&["--run", &format!("setenv cut yes; echo {}", "x".repeat(300))]).failed("too long");
    assert_eq!(cu(&["--run", "echo $cut."]).succeeded(), ".\n");
    machine.dial(&["cu", "-l"]).args(&["--run", "true", "--timeout=4"]).run().failed("use --uboot");
    cu(&["--timeout=4", "--take", "0xd0000000+16", "--as", "copy"]).failed("bad address");
}

#[test]
fn a_reset_fails_the_action_and_the_next_boot_is_caught() {
    let mut machine = Machine::power_on(ByteOrder::Little, b"", true);
    machine.dial(&["cu", "-l"]).args(&["--uboot", "--run", "reset"]).run().failed("the board has reset");
    machine.console.see("Hit any key");
    // A key would have stopped the countdown.
    machine.console.see(" 1 ");
    for keys in [" ", r"\E", "^C", r"\r"] {
        let words = [
            "--uboot",
            "--send",
            r"reset\r",
            "--expect",
            "U-Boot 20",
            "--repeat",
            keys,
            "--uboot",
            "--run",
            "echo ok",
        ];
        let outcome = machine.dial(&["cu", "--timeout=90", "-l"]).args(&words).run();
        assert!(outcome.succeeded().ends_with("U-Boot 20ok\n"), "{keys}: {outcome:?}");
    }
}

#[test]
fn the_escapes_put_and_take_at_its_prompt() {
    let (machine, data) = (Machine::u_boot(), Random(4).bytes(3000));
    let mut cu = machine.dial(&["cu", "-l"]).connect();
    cu.home.write("image", &data);
    for keys in ["~pimage 0x2000001\r", "~t0x2000001+3000 copy\r"] {
        cu.keyboard.send(keys);
        cu.screen.see("checked by crc32");
    }
    assert!(cu.home.read("copy") == data);
}

/// The wire gives `loady` another name on its way there, and its own again in the echo.
#[test]
fn loadx_serves_where_loady_is_missing() {
    let rename = |from: u8, to: u8| -> Tamper {
        let mut recent = [0; 4];
        Box::new(move |bytes| {
            for byte in bytes {
                *byte = if recent == *b"load" && *byte == from { to } else { *byte };
                recent = [recent[1], recent[2], recent[3], *byte];
            }
        })
    };
    let (machine, setup) =
        (Machine::u_boot(), Setup::cu(&["--uboot", "--put", "image", "--as", "0x2000000"]));
    let _wire = Wire::new(&setup.line.master, &machine.console, None, rename(b'y', b'q'), rename(b'q', b'y'));
    let mut image = Random(5).bytes(3000);
    setup.home.write("image", &image);
    setup.run().succeeded();
    image.push(0x1a);
    setup.home.write("image", &image);
    setup.run().failed("loadx has taken a ^Z");
}
