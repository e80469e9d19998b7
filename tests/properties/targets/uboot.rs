//! U-Boot's output: its prompt, its echo, dumps, sums and Kermit's packets, any of which may be forged.

use super::choices::Choices;
use super::{forgeries, scratch};
use crate::private::transfer::{Job, run_at_uboot};
use crate::random::Random;
use crate::simulation::SECOND;
use crate::simulation::forger::{Change, Forgery};
use crate::simulation::link::Simulation;
use crate::simulation::uboot::{Board, UBoot};
use crate::simulation::wire::Wire;
use no_frills::error::Result;
use std::cell::RefCell;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

const EVERY_JOB: &str = "prompt echo return interrupt unknown";
const WORDS: &str = "¦ ¦\r¦\n¦\r\n¦=> ¦\r\n=> ¦=>¦\x07¦\x01¦\x08¦\x1b[¦<INTERRUPT>\r\n¦Unknown command '¦syntax error\r\n¦$?¦-¦:¦\
    00000000¦ffffffff¦0x¦02000000:¦02000001:¦01ffffff:¦ffffffffffffffff:¦10000000000000000:¦ N¦!Y¦\x01# N3\r¦\
    \r\nU-Boot 2023.01\r\n¦\r\nresetting ...\r\n¦\r\nStarting kernel ...\r\n¦## Error: unknown command";
const COMMANDS: [&str; 4] =
    ["crc32 md loadb echo version", "md mw version", "crc32 md mw echo version", "md loadb version"];

pub fn uboot(input: &[u8]) {
    let _ = trial(&mut Choices(input), Vec::new());
}

/// The choices that are left over make more forgeries.
fn trial(choices: &mut Choices, mut forgeries: Vec<Forgery>) -> Result {
    let (kind, commands) = (choices.pick(&["take", "put", "take", "put", "run"]), choices.pick(&COMMANDS));
    let size = choices.pick(&[40, 0, 1, 3, 7, 40, 300, 300, 300, 600, 2100, 4200]);
    let start = choices.pick(&[0x200_0000, 0x200_0001, 0x200_fffe, 0xffff_fff0, u64::MAX - size as u64]);
    let (prompt, is_big_endian) = (choices.pick(&["=> ", "ath> ", "#", ""]), choices.flag());
    let (contents, path) = (Random(1).bytes(size), scratch().join("image"));
    let local = path.as_os_str().as_bytes().to_vec();
    let (job, topics) = match kind {
        "take" => (Job::Take { remote: format!("{start:#x}+{size}").into(), local }, "crc32 crc32 md md md"),
        "put" => (
            Job::Put { local, remote: format!("{start:#x}").into() },
            "crc32 md mw ready fields packet loadb",
        ),
        _ => (Job::Run("version".into()), "version status status"),
    };
    let (here, memory) = if kind == "put" { (contents, vec![0xee; size]) } else { (Vec::new(), contents) };
    std::fs::write(&path, here).unwrap();
    let mut board = Board { commands, prompt, is_big_endian, start, memory, ..Board::default() };
    forgeries.extend(forgeries::choose(&format!("{EVERY_JOB} {topics}"), WORDS, choices));
    // The user's own command may print for as long as it likes.
    forgeries.retain(|forgery| kind != "run" || forgery.change != Change::Stick);
    board.forger.forgeries = forgeries;

    let board = Rc::new(RefCell::new(board));
    let wire = Wire { speed: 921_600, delay: 0, fault_distance: None, pause_distance: None };
    let mut simulation = Simulation::new(wire, 0, |tty| UBoot { tty, board: board.clone() }.run());
    simulation.time_limit = 3600 * SECOND;
    let outcome = run_at_uboot(&mut simulation, &job);

    let board = board.borrow();
    let changed = &board.forger.changed;
    match &outcome {
        Err(error) => assert!(!changed.is_empty(), "nothing was forged: {}", error.message.escape_ascii()),
        // Everything is summed or read twice, so it takes more than one lie to get wrong bytes through.
        Ok(())
            if kind != "run"
                && (changed.len() <= 1
                    || board.has("crc32") && changed.iter().all(|topic| topic == "md")) =>
        {
            assert!(std::fs::read(&path).unwrap() == board.memory, "success, but the copy is not exact")
        }
        Ok(()) => {}
    }
    assert!(!board.has_written_elsewhere, "memory outside the file's place is written");
    outcome
}

#[test]
fn a_put_ends_though_the_board_talks_for_ever() {
    // After the file, and in the place of the prompt that follows the refusal of loady.
    for topic in ["loadb", "unknown"] {
        let forgery =
            Forgery { topic: topic.into(), delay: 0, lasts: false, change: Change::Stick, text: Vec::new() };
        let error = trial(&mut Choices(&[1]), vec![forgery]).unwrap_err();
        assert!(error.message.starts_with(b"U-Boot's prompt d"), "{}", error.message.escape_ascii());
    }
}

#[test]
fn mw_writes_only_the_file_at_the_top_of_the_addresses() {
    // One byte, and three.
    for size in [2, 3] {
        assert!(trial(&mut Choices(&[1, 1, size, 4]), Vec::new()).is_ok());
    }
}
