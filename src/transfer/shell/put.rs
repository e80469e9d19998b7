//! put: a local file goes to the far end's shell in checked pieces.

use super::agent::{Agent, Pace, with_agent};
use super::channel::HATCH;
use super::quote;
use crate::error::Result;
use crate::session::Link;
use crate::transfer::local::{Source, new_mode};
use crate::transfer::sum::{Check, Sum};

use crate::transfer::meter::Meter;
use crate::{append, fail, path, text};

const LARGEST_PIECE: usize = 16 * 1024;

/// Follows `$f` into a directory and through links. Replies with the umask, and the mode, owner and group of what is there.
const LOCATE: &str = concat!(
    r#";[ -d "$f" ]&&f=$f/$l;i=0;while [ -L "$f" -a $i -lt 40 ];do i=$((i+1));"#,
    r#"l=$(readlink "$f"||ls -ld "$f");l=${l#*"$f -> "};case $l in /*)f=$l;;*)f=${f%/*}/$l;esac;done;"#,
    r#"if [ -L "$f" -o -e "$f" -a ! -f "$f" ];then R '!not a regular file, so it is not replaced';"#,
    r#"elif [ -f "$f" -a ! -w "$f" ];then R '!not writable';else unset -f ls;set -- $(ls -ldn "$f");R $(umask) $1 $3 $4;fi"#,
);

/// `P SIZE TENTHS SUM` reads a piece into `$p`, and if that has the sum, adds it to `$t`.
/// `$o` is the request of the last piece that was added. The gaps: before, the reader, the sum, after.
const CHECKED_PIECE: &str = concat!(
    r#"t=${f%/*}/.$_n;p=$t.p;P(){ {}R go;X "{}"'>"$p"'&&set -- $3 $({}<"$p")&&"#,
    r#"{ [ "$1" != "$2" ]||{ X 'cat "$p">>"$t"'&&o=$q;};}&&R $o;{}};X 'true>"$t"'&&R"#,
);

/// For a shell that cannot rename, remove or check: the pieces go straight into the target.
const DIRECT_PIECE: &str = r#"P(){ R go;X 'cat>>"$f"'&&o=$q&&R $o;};X 'true>"$f"'&&R"#;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// The terminal is made raw, and `head` counts the bytes.
    Raw,
    /// `cat` reads what is typed, with special characters quoted.
    Typed,
    /// The same, but with no temporary file.
    Direct,
}

pub fn put(link: &mut dyn Link, local: &[u8], remote: &[u8]) -> Result<Meter> {
    let source = Source::open(local)?;
    if !link.settings().is_8_bit() {
        source.scan(link, u64::MAX, &mut |bytes| match bytes.iter().all(u8::is_ascii) {
            true => Ok(()),
            false => fail!(Failed, "{}: has 8-bit bytes, which this 7-bit line cannot carry", local),
        })?;
    }
    let mut meter = Meter::start(source.status.size, link.settings());
    with_agent(link, remote, &mut |agent| {
        meter.check = Some(agent.check.name());
        let names = text!(
            "{};{}{}",
            quote::remote_path(remote),
            quote::assignment("l", path::base(local), b"-"),
            LOCATE
        );
        let found = agent.ask(&names, 0)?;
        let method = prepare(agent)?;
        let sum = send_pieces(agent, &source, method, &mut meter)?;
        // A log that has only grown is still good as far as it was sent.
        if source.has_changed() {
            let mut again = Sum::new(agent.check);
            source.scan(agent.channel.link, meter.bytes, &mut |bytes| {
                again.add(bytes);
                Ok(())
            })?;
            if again.word() != sum {
                fail!(Failed, "{}: it changed while it was being sent", local);
            }
        }
        let checker = text!("{}<\"${t:-$f}\"", agent.check.command());
        if !agent.sum_matches(&checker, &sum, meter.bytes)? {
            fail!(Failed, "remote {}: the copy differs from {}", remote, local);
        }
        agent.ask(&finish(method, &found, source.status.mode & 0o100 != 0), meter.bytes).map(drop)
    })?;
    Ok(meter)
}

fn prepare(agent: &mut Agent) -> Result<Method> {
    let method = if agent.check == Check::None || !agent.has("mv") || !agent.has("rm") {
        Method::Direct
    } else if agent.has("stty") && agent.has("head") && agent.channel.link.settings().is_8_bit() {
        Method::Raw
    } else {
        Method::Typed
    };
    // No one else may read it before it has its mode.
    let mut script =
        text!("o=0;{}", if agent.has("chmod") && method != Method::Direct { "umask 77;" } else { "" });
    let sum = agent.check.command();
    match method {
        // A short timer ends a piece that has lost bytes. The long one lets an agent notice that it is alone.
        Method::Raw => {
            append!(&mut script, "stty raw -echo -iexten min 0 time 200;");
            append!(&mut script, CHECKED_PIECE, "stty time $2;", "head -c$1", sum, "stty time 200;");
        }
        Method::Typed => {
            append!(&mut script, "stty -echo iexten;{}", text!(CHECKED_PIECE, "", "cat", sum, ""))
        }
        Method::Direct => append!(&mut script, "stty -echo iexten;{}", DIRECT_PIECE),
    }
    agent.ask(&script, 0).map(|_| method)
}

/// Returns the sum of the whole file.
fn send_pieces(agent: &mut Agent, source: &Source, method: Method, meter: &mut Meter) -> Result<Vec<u8>> {
    let (mut pace, mut whole, mut unsent) =
        (Pace::new(agent, LARGEST_PIECE), Sum::new(agent.check), Vec::new());
    loop {
        source.top_up(&mut unsent, pace.size)?;
        if unsent.is_empty() {
            return Ok(whole.word());
        }
        let length = text::find(&unsent, HATCH.as_bytes()).map_or(unsent.len(), |at| at + 2).min(pace.size);
        let is_whole = send_piece(agent, &unsent[..length], method)?;
        if is_whole {
            whole.add(&unsent[..length]);
            meter.count(&unsent[..length], b'\n');
            unsent.drain(..length);
        }
        pace.note(agent, is_whole)?;
        meter.show();
    }
}

fn send_piece(agent: &mut Agent, piece: &[u8], method: Method) -> Result<bool> {
    let mut sum = Sum::new(agent.check);
    sum.add(piece);
    // A raw reader is ended by silence, so its timer must be shorter than the gap between our tries.
    let tenths = (agent.channel.slack / 150 + agent.channel.link.settings().sending_time(64) / 100).min(255);
    agent.release = if method == Method::Raw { b"\n" } else { b"#\n\x04\x11" };
    agent.channel.link.set_perishable(true);
    let count = agent.post(&text!("P {} {} {}", piece.len(), tenths, sum.word()))?;
    let (request, mut answer) = (agent.request, agent.answer(count)?);
    if answer.as_deref() == Some(b"go") {
        // The padding makes up for a few lost bytes at once. What is left of it reads as empty lines.
        let keys =
            if method == Method::Raw { text!("{}\n\n\n\n\n\n\n\n", piece) } else { quote::keystrokes(piece) };
        agent.channel.link.write(&keys)?;
        answer = agent.answer(keys.len())?;
    }
    // On a stalled line the piece could outwait the agent, and reach a prompt.
    if answer.is_none() {
        agent.channel.link.retract();
    }
    agent.channel.link.set_perishable(false);
    let last_added = match answer {
        Some(answer) => answer,
        None if method == Method::Direct => {
            fail!(Failed, "the line is too noisy for a shell that cannot check")
        }
        None => agent.ask(b"R $o", 0)?,
    };
    agent.release = b"";
    Ok(text::number(&last_added) == Some(request))
}

/// The command that gives the file its mode and its place. `found` is what `LOCATE` replied.
fn finish(method: Method, found: &[u8], is_executable: bool) -> Vec<u8> {
    let mut found = text::words(found);
    let umask =
        found.next().unwrap_or_default().iter().fold(0, |mask, digit| mask << 3 | u32::from(digit & 7));
    let listed = found.next().filter(|listed| listed.len() >= 10 && listed[0] == b'-');
    let mode = listed.map_or(new_mode(is_executable, umask), listed_mode);
    let chmod = |mode: u32| {
        let mut command = text!("chmod ");
        text::push_digits(&mut command, mode.into(), 8, 1);
        text!("{} \"${t:-$f}\"", command)
    };
    let mut command = Vec::new();
    if method == Method::Direct {
        return if listed.is_none() && is_executable { text!("{};R", chmod(mode)) } else { text!("R") };
    }
    if let (Some(owner), Some(group)) =
        (found.next().and_then(text::number), found.next().and_then(text::number))
    {
        // Set-id bits must not pass to another owner.
        append!(&mut command, r#"chgrp {} "$t";chown {}:{} "$t"&&{}||"#, group, owner, group, chmod(mode));
    }
    text!(r#"{}{};X 'mv -f "$t" "$f"'&&R"#, command, chmod(mode & 0o777))
}

/// The bits of a mode as `ls -l` shows it.
fn listed_mode(listed: &[u8]) -> u32 {
    let mut mode = 0;
    for (at, letter) in listed.iter().skip(1).take(9).enumerate() {
        mode |= if b"rwxst".contains(letter) { 0o400 >> at } else { 0 };
        mode |= if b"sStT".contains(letter) { 0o4000 >> (at / 3) } else { 0 };
    }
    mode
}
