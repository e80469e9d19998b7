//! put and take as the classic manuals have them: a plain `cat` at the far end, and no check.
//!
//! Each types one command, which prints a marker before its `cat` and another after it. Quotes split the
//! markers in the command, so that its echo cannot pass for one.

use super::marker::{Marker, remove_returns};
use crate::error::{About, Error, Result};
use crate::session::{Link, Session};
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::transfer::local::{self, Source};
use crate::transfer::meter::Meter;
use crate::transfer::replacement::{self, Replacement};
use crate::transfer::typist::Typist;
use crate::{error, fail, path, text, words};

/// How much of the far end's output is kept for a message.
const LONGEST_COMPLAINT: usize = 256;
/// What the far end prints before the last marker, if `cat` has ended well.
const SUCCESS: &[u8] = b"ok";
const UNCHECKED: Option<&str> = Some("unchecked");

pub fn put(session: &mut Session, local: &[u8], remote: &[u8]) -> Result {
    let source = Source::open(local)?;
    if !session.settings().is_8_bit() {
        source.scan(session, u64::MAX, &mut |bytes| local::refuse_8_bits(bytes, local))?;
    }
    let mut meter = Meter::start(source.status.size, session.settings());
    meter.set_name(local);
    // If the first cat fails, the second keeps the text from being run as commands.
    let copy = text!("cat >{}&&echo {}||cat >/dev/null", word(remote)?, SUCCESS);
    let mut marker = start(session, ["stty -echo;", ";stty echo"], &copy)?;
    let mut output = Vec::new();
    let typed = type_file(session, &source, &mut meter, &mut output);
    if typed.is_err() {
        // The first line end may only follow a quote that was cut off from its key.
        session.retract();
        let _ = session.queue(b"\n\n\x04");
    }
    typed?;
    // The driver may still hold some of the text, and its echo may be twice as long.
    let deadline = session.deadline().saturating_add(session.settings().sending_time(2 * 4096));
    await_marker(session, &mut marker, &mut output, deadline)?;
    judge(remote, &output)?;
    meter.check = UNCHECKED;
    meter.finish();
    Ok(())
}

/// `output` gets the last of what the far end says meanwhile.
fn type_file(session: &mut Session, source: &Source, meter: &mut Meter, output: &mut Vec<u8>) -> Result {
    let mut typist = Typist::default();
    loop {
        let mut bytes = Vec::new();
        source.top_up(&mut bytes, 512)?;
        if bytes.is_empty() {
            return session.queue(typist.end());
        }
        session.queue(&typist.keys(&bytes))?;
        // At least once, so that ^C is heard.
        session.poll(&mut [], 0)?;
        loop {
            output.extend_from_slice(session.inbox().bytes());
            output.drain(..output.len().saturating_sub(LONGEST_COMPLAINT));
            session.consume(usize::MAX);
            if session.outbox().is_empty() {
                break;
            }
            session.poll(&mut [], session.stall_deadline()?)?;
        }
        meter.count(&bytes, b'\n');
        meter.show();
    }
}

/// With `keeps_backup`, an old file outside the current directory is kept as `NAME~`.
pub fn take(session: &mut Session, remote: &[u8], local: &[u8], keeps_backup: bool) -> Result {
    let target = local::locate(local, path::base(remote));
    replacement::sweep(path::split(&target).0);
    let replacement = Replacement::begin(&target, 0o666, false)?;
    replacement.check_writable()?;
    let mut meter = Meter::start(0, session.settings());
    meter.set_name(remote);
    let mut marker = start(session, ["", ""], &text!("cat <{}&&echo {}", word(remote)?, SUCCESS))?;
    let (mut received, mut held) = (Vec::new(), Vec::new());
    loop {
        let deadline = session.deadline();
        let has_ended = marker.read(session, &mut received, deadline);
        let has_ended = has_ended.and_then(|has_ended| has_ended.ok_or_else(|| silence(session)));
        let has_ended = has_ended.inspect_err(|_| _ = session.write(b"\x03"))?;
        held.append(&mut remove_returns(&mut received, has_ended));
        // The end of what has come may be the verdict, or a complaint.
        let mut length = held.len().saturating_sub(LONGEST_COMPLAINT);
        if has_ended {
            judge(remote, &held[length..])?;
            length = held.trim_ascii_end().len() - SUCCESS.len();
        }
        replacement.file.write_all(&held[..length]).about(&replacement.target)?;
        meter.count(&held[..length], b'\n');
        meter.show();
        held.drain(..length);
        if has_ended {
            break;
        }
    }
    replacement.commit(keeps_backup)?;
    meter.check = UNCHECKED;
    meter.finish();
    Ok(())
}

/// Types the command, and waits until the far shell has reached `copy`.
fn start(link: &mut dyn Link, [before, after]: [&str; 2], copy: &[u8]) -> Result<Marker> {
    let mut marker = Marker::new();
    let echo = text!("echo {}''=", marker.nonce);
    link.write(&text!("\x15{}{};{};{}{}\r", before, echo, copy, echo, after))?;
    let deadline = link.deadline();
    await_marker(link, &mut marker, &mut Vec::new(), deadline)?;
    while link.read(deadline)?.is_some_and(|byte| byte != b'\n') {}
    Ok(marker)
}

/// `output` gets the last of what comes before it.
fn await_marker(link: &mut dyn Link, marker: &mut Marker, output: &mut Vec<u8>, deadline: Millis) -> Result {
    while !marker.read(link, output, deadline)?.ok_or_else(|| silence(link))? {
        output.drain(..output.len().saturating_sub(LONGEST_COMPLAINT));
    }
    Ok(())
}

fn silence(link: &dyn Link) -> Error {
    error!(Failed, "no shell has answered for {} s", link.settings().number(Var::Timeout))
}

/// `output` is what came before the last marker.
fn judge(remote: &[u8], output: &[u8]) -> Result {
    let output = text::trim(output);
    if !output.ends_with(SUCCESS) {
        let cause = output.rsplit(|&byte| byte == b':').next().unwrap_or_default();
        fail!(
            Failed,
            "remote {}: {}",
            remote,
            if output.is_empty() { b"cat failed" } else { text::trim(cause) }
        );
    }
    Ok(())
}

/// A shell word that stands for a remote name.
fn word(name: &[u8]) -> Result<Vec<u8>> {
    // The far terminal would act on them, whatever the quotes.
    if name.iter().any(u8::is_ascii_control) {
        fail!(Failed, "{}: a remote name cannot hold control characters in this build", name);
    }
    let (home, rest) = name.strip_prefix(b"~/").map_or(("", name), |rest| ("~/", rest));
    Ok(text!("{}'{}'", home, words::quoted(rest, Some(b'\''))))
}
