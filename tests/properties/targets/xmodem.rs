//! XMODEM and YMODEM, against the simulated receiver.

use super::choices::Choices;
use super::conditions::{Condition, contents};
use crate::scratch::Scratch;
use crate::simulation::SECOND;
use crate::simulation::link::Simulation;
use crate::simulation::xmodem::{File, Kind, Received, Receiver};
use no_frills::text;
use no_frills::transfer::{Protocol, checked};
use std::cell::RefCell;
use std::os::unix::ffi::OsStrExt;
use std::rc::Rc;

pub fn xmodem(input: &[u8]) {
    let choices = &mut Choices(input);
    send_blocks(Condition::choose(choices), choices);
}

/// Checks all that must hold, and tells whether the library has reported success.
pub fn send_blocks(condition: Condition, choices: &mut Choices) -> bool {
    let protocol = choices.pick(&[Protocol::Xmodem, Protocol::Xmodem1k, Protocol::Ymodem]);
    let (kind, count) = match protocol {
        Protocol::Ymodem => (Kind::Batch, 1 + choices.below(2)),
        // A sum of eight bits misses damage too often.
        _ if condition.is_damaging() => (Kind::Crc, 1),
        _ => (choices.pick(&[Kind::Crc, Kind::Sum]), 1),
    };
    let (folder, mut paths, mut expected) = (Scratch::new(), Vec::new(), Vec::new());
    for name in &["one", "two"][..count] {
        // The last is long enough for the blocks' numbers to start again.
        let size = *[0, 1024, 33_000].get(choices.below(32)).unwrap_or(&choices.below(6000));
        let mut file = File { name: name.as_bytes().into(), contents: contents(size, choices) };
        paths.push(folder.write(name, &file.contents).as_os_str().as_bytes().to_vec());
        if kind != Kind::Batch {
            file.name.clear();
            file.contents.resize(size.next_multiple_of(128), 0x1a);
        }
        expected.push(file);
    }
    let (wire, seed) = (condition.wire(choices), choices.below(1 << 32) as u64);
    let received = Rc::<RefCell<Received>>::default();
    let mut simulation =
        Simulation::new(wire, seed, |tty| Receiver { tty, kind, received: received.clone() }.run());
    let size: usize = expected.iter().map(|file| file.contents.len()).sum();
    condition.impose(&mut simulation, wire, 512 + size, choices);

    let outcome = checked::send_blocks(&mut simulation, protocol, &paths);
    condition.check_end(&simulation, outcome.as_ref().map(drop));
    simulation.settle(120 * SECOND);
    let Received { files, blocks } = received.take();
    // One damaged block in 65,536 has the right CRC, and no sender can help that.
    let is_forged = |block: &Vec<u8>| !text::contains(&simulation.written, block);
    assert!(
        expected.starts_with(&files) || blocks.iter().any(is_forged),
        "the receiver has kept a file that is not exact"
    );
    assert!(outcome.is_err() || files.len() == count, "success, but a file is missing");
    outcome.is_ok()
}
