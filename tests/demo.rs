//! `make demo`: cu on this terminal, and a shell on a pseudo-terminal in place of a board.

mod rig;

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let (line, board) = (rig::Pty::raw(), rig::Shell::sh());
    let _wire = rig::Wire::clean(&line.master, &board.console.master);
    board.console.master.send("\r");
    eprintln!("The far end is a shell in {}, which is removed afterwards.", board.home.path().display());
    eprintln!("$ cu -l {}", line.path);
    let ended = Command::new(rig::binary()).args(["cu", "-l", &line.path]).status();
    if ended.expect("cannot start no-frills").success() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
