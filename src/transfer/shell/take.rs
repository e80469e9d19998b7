//! take: a file comes from the far end's shell in checked pieces.

use super::agent::{Agent, Pace, with_agent};
use super::quote;
use crate::error::{About, Result};
use crate::session::Link;
use crate::transfer::local::Replacement;
use crate::transfer::meter::Meter;
use crate::transfer::sum::{Check, Sum};
use crate::{fail, path, text};

const LARGEST_PIECE: usize = 48 * 1024;

/// ^Q and ^C.
const STOP_READER: &[u8] = b"\x11\x03";

/// Replies with `x` or `-`, and the size. From here on ^C ends a reader, such as one that waits on a device.
const OPEN: &str = concat!(
    r#";trap : INT;stty -echo -opost -ixon;if [ -d "$f" ];then R '!Is a directory';"#,
    r#"elif [ -p "$f" ]||{ [ -c "$f" ]&&([ -t 0 ]<"$f");};then R '!is a pipe or terminal';"#,
    r#"elif X 'true<"$f"';then set -- $(ls -ldnL "$f");i=-;[ -f "$f" -a -x "$f" ]&&i=x;R $i $5;fi"#,
);

/// What the kernel makes up as it is read may differ each time, so a copy is read instead.
const SNAPSHOT: &str = r#"umask 77;t=${TMPDIR:-/tmp}/.$_n;[ -f "$f" ]&&cat "$f">"$t"&&f=$t;"#;
/// The sizes that such files claim in /proc and in /sys.
const MADE_UP_SIZES: [u64; 4] = [0, 4096, 16384, 65536];

/// `G SKIP COUNT` prints blocks between two replies. The gaps: the reader, and the sum.
const PIECE: &str = r#"D(){ {}<"$f";};G(){ R go;D $*&&set -- $(D $*|{})&&R $1||R bad;};R"#;

const SCAN: &str = concat!(
    r#"l=$(printf '\200-\377');r=;while IFS= read -r e||[ "$e" ];do case $e in *[$l]*)"#,
    r#"r='!has 8-bit bytes, which this 7-bit line cannot carry';break;esac;done<"$f";R "$r""#,
);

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
        let found = agent.ask(&text!("{}{}", quote::remote_path(remote), OPEN), 0)?;
        is_executable = found.starts_with(b"x");
        meter.total = text::decimal(text::cut(&found, b' ').1).unwrap_or(0);
        let reader = if agent.has("dd") { "dd bs=512 skip=$1 count=$2" } else { "cat" };
        let snapshot = if agent.has("rm") && MADE_UP_SIZES.contains(&meter.total) { SNAPSHOT } else { "" };
        let summer = if check == Check::None { "cat>/dev/null" } else { check.command() };
        // The copying may block, as it does on /proc/kmsg.
        agent
            .ask(&text!("{}{}", snapshot, text!(PIECE, reader, summer)), 0)
            .inspect_err(|_| agent.release = STOP_READER)?;
        if !agent.channel.link.settings().is_8_bit() {
            agent.ask(SCAN.as_bytes(), meter.total.saturating_mul(10))?;
        }
        Download { replacement: &replacement, meter: &mut meter, whole: Sum::new(check) }.run(agent, remote)
    })?;
    replacement.commit(is_executable).map(|()| meter)
}

impl Download<'_> {
    fn run(mut self, agent: &mut Agent, name: &[u8]) -> Result {
        let (mut pace, mut read_errors) = (Pace::new(agent, LARGEST_PIECE), 0);
        loop {
            let (before, size) = ((self.meter.bytes, self.meter.lines, self.whole.clone()), pace.size);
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
            pace.note(agent, piece == Piece::Whole)?;
        }
        let (size, sum, command) = (self.meter.bytes, self.whole.word(), agent.check.command());
        // A log that has grown since is still good as far as it was taken.
        let start_of_file = text!("[ -f \"$f\" ]&&head -c{}<\"$f\"|{}", size, command);
        if agent.sum_matches(&text!("{}<\"$f\"", command), &sum, size)?
            || agent.has("head") && agent.sum_matches(&start_of_file, &sum, size)?
        {
            return Ok(());
        }
        fail!(Failed, "remote {}: it changed while it was being taken", name)
    }

    /// Appends the next piece to the file, whether or not it proves whole.
    fn fetch(&mut self, agent: &mut Agent, size: usize) -> Result<Piece> {
        let start = self.meter.bytes;
        agent.release = STOP_READER;
        let count = agent.post(&text!("G {} {}", start / Pace::BLOCK as u64, size / Pace::BLOCK))?;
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
                agent.release = b"";
                agent.ask(b"R \"$r\"", self.meter.bytes - start)?
            }
            None => {
                agent.channel.be_more_patient();
                return agent.ask(b"R", 0).map(|_| Piece::Damaged);
            }
        };
        agent.release = b"";
        Ok(match answer {
            _ if answer == sum.word() => Piece::Whole,
            _ if answer == b"bad" => Piece::Unreadable,
            _ => Piece::Damaged,
        })
    }
}
