//! take: a file comes from the far end's shell in checked pieces.

use super::agent::{Agent, PieceSize, with_agent};
use super::quote;
use super::script::{Function, variable};
use crate::error::{About, Result};
use crate::session::Link;
use crate::transfer::local::Replacement;
use crate::transfer::meter::Meter;
use crate::transfer::sum::Sum;
use crate::{append, fail, path, text};

const LARGEST_PIECE: usize = 48 * 1024;

/// ^Q and ^C.
const STOP_READER: &[u8] = b"\x11\x03";

/// The sizes that files in /proc and in /sys claim.
const MADE_UP_SIZES: [u64; 4] = [0, 4096, 16384, 65536];

#[derive(PartialEq)]
enum Piece {
    Whole,
    Damaged,
    Unreadable,
}

struct Download<'a> {
    replacement: &'a Replacement,
    meter: &'a mut Meter,
    whole: Sum,
}

pub fn take(link: &mut dyn Link, remote: &[u8], local: &[u8]) -> Result<Meter> {
    let replacement = Replacement::begin(local, path::base(remote))?;
    let (mut meter, mut is_executable) = (Meter::start(0, link.settings()), false);
    with_agent(link, remote, &mut |agent| {
        let check = agent.check;
        meter.check = Some(check.name());
        let open = text!("{};{}", quote::remote_path(remote), agent.once(Function::OpenFile));
        let found = agent.ask(&open, 0)?;
        is_executable = found.starts_with(b"x");
        meter.total = text::decimal(text::cut(&found, b' ').1).unwrap_or(0);
        let mut command = agent.definitions(&[Function::SendPiece]);
        if agent.has("rm") && MADE_UP_SIZES.contains(&meter.total) {
            append!(&mut command, "{};", Function::TakeSnapshot.body());
        }
        let reader = if agent.has("dd") { "" } else { "cat" };
        append!(
            &mut command,
            "{}={} {};{}",
            variable::READER,
            reader,
            agent.name_checker(),
            Function::Reply.name()
        );
        // The copying may block, as it does on /proc/kmsg.
        agent.ask(&command, 0).inspect_err(|_| agent.stop_keys = STOP_READER)?;
        if !agent.channel.link.settings().is_8_bit() {
            agent.ask(Function::Refuse8Bits.body(), meter.total.saturating_mul(10))?;
        }
        Download { replacement: &replacement, meter: &mut meter, whole: Sum::new(check) }.run(agent, remote)
    })?;
    replacement.commit(is_executable).map(|()| meter)
}

impl Download<'_> {
    fn run(mut self, agent: &mut Agent, name: &[u8]) -> Result {
        let (mut piece_size, mut read_errors) = (PieceSize::new(agent, LARGEST_PIECE), 0);
        loop {
            let (before, size) = ((self.meter.bytes, self.meter.lines, self.whole.clone()), piece_size.size);
            let piece = self.fetch(agent, size)?;
            if piece == Piece::Whole && (self.meter.bytes - before.0 != size as u64 || !agent.has("dd")) {
                break;
            }
            // Noise that looks like ^C ends a reader too, but not time after time.
            read_errors = if piece == Piece::Unreadable { read_errors + 1 } else { 0 };
            if read_errors == 4 {
                fail!(Failed, "remote {}: cannot be read beyond byte {}", name, before.0);
            }
            if piece != Piece::Whole {
                (self.meter.bytes, self.meter.lines, self.whole) = before;
                self.replacement.file.truncate(self.meter.bytes).about(&self.replacement.target)?;
            }
            piece_size.note(agent, piece == Piece::Whole)?;
        }
        let (size, sum) = (self.meter.bytes, self.whole.word());
        // A log that has grown since is still good as far as it was taken.
        if agent.sum_matches(Function::ReplySum.body(), &sum, size)?
            || agent.has("head")
                && agent.sum_matches(&text!("set {};{}", size, Function::SumStart.body()), &sum, size)?
        {
            return Ok(());
        }
        fail!(Failed, "remote {}: it changed while it was being taken", name)
    }

    /// Appends the next piece to the file, whether or not it proves whole.
    fn fetch(&mut self, agent: &mut Agent, size: usize) -> Result<Piece> {
        let start = self.meter.bytes;
        agent.stop_keys = STOP_READER;
        let count = agent.post(&text!(
            "{} {} {}",
            Function::SendPiece.name(),
            start / PieceSize::BLOCK as u64,
            size / PieceSize::BLOCK
        ))?;
        let (mut sum, mut data) = (Sum::new(agent.check), Vec::new());
        // A far end that babbles must not fill the disk.
        let most = if agent.has("dd") { start + 2 * size as u64 } else { u64::MAX };
        let mut found = agent.answer(count)?.filter(|answer| answer == b"go").map(|_| false);
        while found == Some(false) && self.meter.bytes < most {
            found = agent.channel.read(&mut data, agent.channel.deadline(64))?;
            let bytes = agent.channel.take_text(&mut data, found != Some(false));
            self.replacement.file.write_all(&bytes).about(&self.replacement.target)?;
            sum.add(&bytes);
            self.whole.add(&bytes);
            self.meter.count(&bytes, b'\n');
            self.meter.show();
        }
        // Summing a whole file takes time, so an answer that is late is asked for again.
        let answer = if found == Some(true) { agent.answer(0)? } else { None };
        let answer = match answer {
            Some(answer) => answer,
            None if found == Some(true) => {
                agent.stop_keys = b"";
                agent.ask(Function::ReplyAgain.body(), self.meter.bytes - start)?
            }
            None => {
                agent.channel.back_off();
                return agent.ask(Function::Reply.name(), 0).map(|_| Piece::Damaged);
            }
        };
        agent.stop_keys = b"";
        Ok(match answer {
            _ if answer == sum.word() => Piece::Whole,
            _ if answer == b"bad" => Piece::Unreadable,
            _ => Piece::Damaged,
        })
    }
}
