//! put and take as the classic manuals have them: a plain `cat` at the far end, and no check.
//!
//! Each types one command, which prints a marker before its `cat` and another after it. Quotes split the
//! markers in the command, so that its echo cannot pass for one.

use super::agent::channel::Channel;
use crate::error::{About, Error, Result};
use crate::session::{Link, Session};
use crate::settings::Var;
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
    let nonce = start(session, ["stty -echo;", ";stty echo"], &copy)?;
    let mut output = Vec::new();
    let typed = type_file(session, &source, &mut meter, &mut output);
    if typed.is_err() {
        // The first line end may only follow a quote that was cut off from its key.
        session.retract();
        let _ = session.queue(b"\n\n\x04");
    }
    typed?;
    let mut channel = Channel::with_nonce(session, nonce);
    // The driver may still hold some of the text.
    let deadline = channel.link.deadline().saturating_add(channel.round_trip(4096));
    output.extend(channel.read_to_marker(deadline)?.ok_or_else(|| silence(channel.link))?);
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
    let nonce = start(session, ["", ""], &text!("cat <{}&&echo {}", word(remote)?, SUCCESS))?;
    let mut channel = Channel::with_nonce(session, nonce);
    channel.adds_returns = true;
    let (mut received, mut held) = (Vec::new(), Vec::new());
    loop {
        let has_ended = channel
            .read_data(&mut received, channel.link.deadline())
            .and_then(|has_ended| has_ended.ok_or_else(|| silence(channel.link)));
        let has_ended = has_ended.inspect_err(|_| _ = channel.write(b"\x03"))?;
        held.extend(channel.remove_returns(&mut received, has_ended));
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

/// Types the command, and waits until the far shell has reached `copy`. Returns the markers' nonce.
fn start(link: &mut dyn Link, [before, after]: [&str; 2], copy: &[u8]) -> Result<Vec<u8>> {
    let mut channel = Channel::new(link);
    let marker = text!("echo {}''=", channel.nonce);
    channel.write(&text!("\x15{}{};{};{}{}\r", before, marker, copy, marker, after))?;
    let deadline = channel.link.deadline();
    channel.read_to_marker(deadline)?.ok_or_else(|| silence(channel.link))?;
    while channel.link.read(deadline)?.is_some_and(|byte| byte != b'\n') {}
    Ok(channel.nonce)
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
