//! put and take as tip's and cu's `~p` and `~t` have always done them: `cat` at the far end, and no checksum.
//!
//! Each types one command of plain.sh, which prints a marker before its `cat` and another after it.

use super::agent::script::quote_path;
use super::marker::{Found, Marker, strip_cr};
use crate::error::{About, Result};
use crate::fragment::shell;
use crate::link::{Control, Link};
use crate::session::Session;
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::text::Piece;
use crate::transfer::local::{self, Source};
use crate::transfer::meter::Meter;
use crate::transfer::replacement::{self, Replacement};
use crate::transfer::typist::Typist;
use crate::{fail, path, text};

/// How much of the far end's output is kept for a message.
const MAX_ERROR_MESSAGE: usize = 256;
const UNCHECKED: Option<&str> = Some("unchecked");

pub fn put(session: &mut Session, local: &[u8], remote: &[u8]) -> Result {
    let source = Source::open(local)?;
    if !session.settings().is_8_bit() {
        source.scan(session, u64::MAX, &mut |bytes| local::refuse_8_bits(bytes, local))?;
    }
    let mut meter = Meter::start(source.status.size, session.settings());
    meter.set_name(local);
    let mut marker = start(session, concat!("\x15", shell!(PLAIN_PUT), "\r"), remote)?;
    let mut output = Vec::new();
    let typed = type_file(session, &source, &mut meter, &mut output);
    if typed.is_err() {
        // End `cat` with ^D on a new line. There are two line ends, since discarding may have left a ^V that
        // quotes the first.
        session.discard_unsent();
        let _ = session.queue(b"\n\n\x04");
    }
    typed?;
    // The driver may still hold some of the text, and its echo may be twice as long.
    let deadline = session.as_link().deadline().saturating_add(session.settings().sending_time(2 * 4096));
    await_marker(session, &mut marker, &mut output, deadline)?;
    check_status(remote, &marker, &output)?;
    meter.check = UNCHECKED;
    meter.finish();
    Ok(())
}

/// `output` gets some of what the far end says meanwhile.
fn type_file(session: &mut Session, source: &Source, meter: &mut Meter, output: &mut Vec<u8>) -> Result {
    let mut typist = Typist::default();
    loop {
        let mut bytes = Vec::new();
        source.fill_buffer(&mut bytes, 512)?;
        if bytes.is_empty() {
            return session.queue(typist.end());
        }
        session.queue(&typist.keys(&bytes))?;
        // Poll at least once, so that ^C is noticed.
        session.poll(&mut [], 0)?;
        loop {
            output.extend_from_slice(session.inbox().bytes());
            shorten(output);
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
    let target = local::locate(local, path::base(remote))?;
    replacement::remove_stale_files(path::split(&target).0);
    let replacement = Replacement::begin(&target, 0o666, false)?;
    replacement.check_writable()?;
    let mut meter = Meter::start(0, session.settings());
    meter.set_name(remote);
    let mut marker = start(session, concat!("\x15", shell!(PLAIN_TAKE), "\r"), remote)?;
    let (mut received, mut held) = (Vec::new(), Vec::new());
    loop {
        let deadline = session.as_link().deadline();
        let has_ended = read_some(session, &mut marker, &mut received, deadline);
        let has_ended = has_ended.inspect_err(|_| _ = session.write(b"\x03"))?;
        held.append(&mut strip_cr(&mut received, has_ended));
        // The last bytes are held back, as they may be NONCE+ or an error message.
        let mut length = held.len().saturating_sub(MAX_ERROR_MESSAGE);
        if has_ended {
            length += check_status(remote, &marker, &held[length..])?;
        }
        replacement.file.write_all(&held[..length]).about(&replacement.target)?;
        meter.count(&held[..length], b'\n');
        meter.show();
        held.drain(..length);
        if has_ended {
            break;
        }
    }
    meter.check = UNCHECKED;
    // The status of `cat` is all the check that there is.
    replacement::commit(&[replacement], keeps_backup, &mut || Ok(())).map(|copied| meter.report(copied))
}

/// Types a command of plain.sh, and waits for its first marker. The `template` starts with ^U, which clears the
/// far end's input.
fn start(link: &mut dyn Link, template: &str, remote: &[u8]) -> Result<Marker> {
    // The far terminal would act on control characters, whatever the quotes.
    if remote.iter().any(u8::is_ascii_control) {
        fail!(Failed, "{}: a remote name cannot hold control characters in this build", remote);
    }
    let (mut marker, name) = (Marker::new(), quote_path(remote));
    let nonce = Piece::Bytes(&marker.nonce);
    link.write(&text::compose(template, &[nonce, Piece::Bytes(&name), nonce, nonce]))?;
    let deadline = link.deadline();
    await_marker(link, &mut marker, &mut Vec::new(), deadline)?;
    while link.read(deadline)?.is_some_and(|byte| byte != b'\n') {}
    Ok(marker)
}

/// Waits for the marker. `output` gets the start and the end of what comes before it.
fn await_marker(link: &mut dyn Link, marker: &mut Marker, output: &mut Vec<u8>, deadline: Millis) -> Result {
    while !read_some(link, marker, output, deadline)? {
        shorten(output);
    }
    Ok(())
}

/// Keeps the start, which has any error message, and the end, which has NONCE+ after a success.
fn shorten(output: &mut Vec<u8>) {
    if output.len() > 2 * MAX_ERROR_MESSAGE {
        output.drain(MAX_ERROR_MESSAGE..output.len() - MAX_ERROR_MESSAGE);
    }
}

/// Appends what comes to `output`, and returns whether the marker has ended it. Silence is an error.
fn read_some(
    link: &mut dyn Link,
    marker: &mut Marker,
    output: &mut Vec<u8>,
    deadline: Millis,
) -> Result<bool> {
    let found = marker.read(link, output, deadline)?;
    if found == Found::Nothing {
        fail!(Failed, "no shell has answered for {} s", link.settings().number(Var::Timeout));
    }
    Ok(found == Found::Marker)
}

/// Fails unless `output`, which came before the last marker, ends in NONCE+. Returns its length without that.
fn check_status(remote: &[u8], marker: &Marker, output: &[u8]) -> Result<usize> {
    if let Some(rest) = output.trim_ascii_end().strip_suffix(&text!("{}+", marker.nonce)[..]) {
        return Ok(rest.len());
    }
    let error_message = text::parts(output, b"\r\n").find(|line| line.contains(&b':'));
    let cause = error_message.and_then(|line| text::parts(line, b":").last());
    fail!(Failed, "remote {}: {}", remote, cause.map_or(&b"cat failed"[..], text::trim))
}
