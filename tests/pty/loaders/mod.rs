//! `--uboot` at models of the boot loaders that routers have.

mod board;

use crate::rig::*;
use board::{Board, Loader};

const MAINLINE: Loader = Loader {
    prompt: "=> ",
    line_end: "\r\n",
    return_echo: "\r\n",
    commands: "md mw crc32 echo",
    unknown: "Unknown command",
    sum_label: " ==> ",
    is_big_endian: false,
    count_down: |board| any_key(board, "Hit any key to stop autoboot:  1 "),
};
const RALINK: Loader = Loader {
    prompt: "MT7628 # ",
    line_end: "\n\r",
    return_echo: "\r\n\r",
    commands: "md mw crc32",
    count_down: |board| ralink_menu(board, "   4: Entr boot command line interface.\n"),
    ..MAINLINE
};
const TP_LINK: Loader = Loader {
    prompt: "hornet> ",
    return_echo: "\r\r\n",
    commands: "md mw",
    is_big_endian: true,
    count_down: |board| word(board, "Autobooting in 1 seconds\n", b"tpl"),
    ..MAINLINE
};
const PEPE2K: Loader = Loader {
    prompt: "u-boot> ",
    unknown: "## Error: unknown command",
    sum_label: ": 0x",
    is_big_endian: true,
    count_down: |board| any_key(board, "Hit any key to stop booting:  1"),
    ..MAINLINE
};
const HISILICON: Loader = Loader {
    prompt: "hisilicon # ",
    commands: "md mw crc32",
    count_down: |board| word(board, "Hit ctrl+c to stop autoboot:  1 ", b"\x03"),
    ..MAINLINE
};
const ROCKCHIP: Loader = Loader {
    count_down: |board| {
        let was_early = board.key_within(500) == Some(0x03);
        board.print("Hit key to stop autoboot('CTRL+C'):  0 \n");
        was_early
    },
    ..MAINLINE
};

fn any_key(board: &mut Board, countdown: &str) -> bool {
    board.print(countdown);
    let is_stopped = board.key_within(1500).is_some();
    board.print("\x08\x08\x08 0 \n");
    is_stopped
}

fn word(board: &mut Board, countdown: &str, word: &[u8]) -> bool {
    board.print(countdown);
    board.hears(word)
}

/// The first key decides, even one that came before the menu. The count shows only after a second.
fn ralink_menu(board: &mut Board, console: &str) -> bool {
    let early = board.key_within(2500);
    board.print("\nPlease choose the operation: \n   1: Load system code to SDRAM via TFTP. \n");
    board.print("   2: Load system code then write to Flash via TFTP. \n");
    board.print(&format!("   3: Boot system code via Flash (default).\n{console}"));
    board.print("   9: Load Boot Loader code then write to Flash via TFTP. \n");
    for second in [2, 1, 0] {
        if let Some(key) = early.or_else(|| board.key_within(1000)) {
            board.log.push(format!("chose {}", key.escape_ascii()));
            board.print(
                "\nYou choosed 4\n\n\x08\x08\x08 0 \n   \n4: System Enter Boot Command Line Interface.\n",
            );
            return key == b'4';
        }
        board.print(&format!("\x08\x08\x08{second:2} "));
    }
    false
}

/// Returns what was chosen in a menu.
#[track_caller]
fn reaches_its_prompt(loader: Loader, options: &[&str]) -> Vec<String> {
    let setup = Setup::cu(options).args(&["--uboot", "--run", "md.b 80000000 1"]);
    let (outcome, board) = loader.meet(&setup, b"A");
    assert_eq!(outcome.succeeded(), "80000000: 41    ................\n");
    board.log.into_iter().filter(|line| line.starts_with("chose")).collect()
}

#[test]
fn a_countdown_is_stopped_by_the_key_that_it_names_in_any_words() {
    let countdowns: [fn(&mut Board) -> bool; 4] = [
        |board| any_key(board, "Start in 2"),
        |board| word(board, "Autobooting in 2 seconds, press <SPACE> to stop\n", b" "),
        |board| word(board, "Autobooting in 2 seconds, press \"<Esc><Esc>\" to stop\n", b"\x1b\x1b"),
        |board| word(board, "1: eth0\n2: eth1\nPress 'x' to stop autoboot: 1 ", b"x"),
    ];
    for loader in [MAINLINE, PEPE2K, HISILICON] {
        reaches_its_prompt(loader, &[]);
    }
    for count_down in countdowns {
        reaches_its_prompt(Loader { count_down, ..MAINLINE }, &[]);
    }
}

#[test]
fn in_a_listed_menu_the_first_key_is_the_consoles_digit() {
    assert_eq!(reaches_its_prompt(RALINK, &[]), ["chose 4"]);
}

#[test]
fn in_a_drawn_menu_only_the_console_is_chosen() {
    const NUMBERED: &[&str] = &["1. Startup system (Default)", "2. Upgrade firmware", "0. U-Boot console"];
    let menus: [fn(&mut Board) -> bool; 5] = [
        |board| board.boot_menu(NUMBERED, true),
        |board| board.boot_menu(NUMBERED, false),
        |board| board.boot_menu(&["U-Boot console"], false),
        |board| board.boot_menu(&["Boot Linux", "U-Boot console"], false),
        |board| {
            board.boot_menu(&["Boot Linux with a serial console", "Erase flash", "U-Boot console"], false)
        },
    ];
    for count_down in menus {
        let chosen = reaches_its_prompt(Loader { count_down, ..MAINLINE }, &[]);
        assert!(matches!(&chosen[..], [entry] if entry.ends_with("U-Boot console")), "{chosen:?}");
    }
}

#[test]
fn a_menu_without_a_console_is_quoted_and_nothing_is_chosen() {
    let menus: [fn(&mut Board) -> bool; 2] =
        [|board| ralink_menu(board, ""), |board| board.boot_menu(&["Boot system", "write to Flash"], true)];
    std::thread::scope(|scope| {
        for count_down in menus {
            scope.spawn(move || {
                let setup = Setup::cu(&["--timeout=7", "--uboot"]);
                let (outcome, board) = Loader { count_down, ..RALINK }.meet(&setup, b"");
                outcome.failed("no entry for the console");
                assert!(outcome.errors.contains("write to Flash") && board.log.is_empty(), "{:?}", board.log);
            });
        }
    });
}

#[test]
fn a_loader_that_names_no_key_in_time_needs_repeat_and_the_message_says_so() {
    for (loader, keys) in [(TP_LINK, "tpl"), (ROCKCHIP, "^C")] {
        loader.meet(&Setup::cu(&["--timeout=4", "--uboot"]), b"").0.failed("--repeat");
        reaches_its_prompt(loader, &["--repeat", keys]);
    }
}

#[test]
fn an_unknown_command_fails_however_return_is_echoed() {
    for (loader, return_echo) in [(PEPE2K, "\r\r\n"), (RALINK, "\r\n\r"), (RALINK, "\n\r")] {
        let loader = Loader { return_echo, commands: "md", count_down: MAINLINE.count_down, ..loader };
        let (outcome, _) = loader.meet(&Setup::cu(&["--uboot", "--run", "nonesuch"]), b"");
        assert_eq!(outcome.status, Some(1));
        assert_eq!(outcome.output, format!("{} 'nonesuch' - try 'help'\n", loader.unknown));
    }
}

#[test]
fn a_syntax_error_fails_however_lines_end() {
    for line_end in ["\r\n", "\n\r", "\r\r\n"] {
        let loader = Loader { line_end, return_echo: line_end, ..MAINLINE };
        let (outcome, _) = loader.meet(&Setup::cu(&["--uboot", "--run", "echo a | b"]), b"");
        assert_eq!((outcome.status, outcome.output.trim_end()), (Some(1), "syntax error"));
    }
}

#[test]
fn put_and_take_work_with_md_and_mw_in_both_byte_orders_and_name_their_check() {
    let data = [Random(1).bytes(5001), vec![0xff; 4000], b"abcd".repeat(9), vec![7]].concat();
    let quick = |loader| Loader { count_down: MAINLINE.count_down, ..loader };
    for loader in [quick(TP_LINK), quick(RALINK), PEPE2K, Loader { commands: "md mw", ..MAINLINE }] {
        let setup = Setup::cu(&["--uboot", "--put", "image", "--as", "0x80000003"]);
        let setup = setup.args(&["--take", &format!("0x80000003+{}", data.len()), "--as", "copy"]);
        setup.home.write("image", &data);
        let (outcome, board) = loader.meet(&setup, b"");
        outcome.succeeded();
        assert!(setup.home.read("copy") == data);
        assert!(board.memory[..data.len() + 9] == [&[0; 3], &data[..], &[0; 6]].concat());
        let checks =
            if loader.commands.contains("crc32") { ["crc32)"; 2] } else { ["reading back", "reading twice"] };
        assert!(checks.iter().all(|check| outcome.errors.contains(check)), "{outcome:?}");
        assert_eq!(outcome.errors.matches("it takes about").count(), 1);
    }
}

#[test]
fn an_address_beyond_32_bits_is_refused_before_anything_is_written() {
    for commands in ["md mw crc32", "md mw"] {
        for words in [["--put", "image", "--as", "0x180000000"], ["--take", "0x180000000+4", "--as", "copy"]]
        {
            let setup = Setup::cu(&["--uboot"]).args(&words).file("image", "data");
            let (outcome, board) = Loader { commands, ..MAINLINE }.meet(&setup, b"");
            outcome.failed("beyond the 32 bits");
            assert!(board.memory[..4] == [0; 4] && setup.home.names() == ["image"]);
        }
    }
}

#[test]
fn a_take_asks_for_80_sums_a_mib_and_a_few_more() {
    let (memory, setup) = (Random(1).bytes(1 << 19), Setup::cu(&["--uboot", "--take", "0x80000000+0x80000"]));
    let setup = setup.args(&["--as", "copy"]);
    let (outcome, board) = MAINLINE.meet(&setup, &memory);
    outcome.succeeded();
    assert!(setup.home.read("copy") == memory);
    let sums = board.log.iter().filter(|command| command.starts_with("crc32")).count();
    assert!(sums <= 40 + 15, "{sums}");
}
