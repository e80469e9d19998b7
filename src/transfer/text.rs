//! The text transfers of tip and cu, such as `~>` and `~<`. They type a file or capture a command's output, and
//! check nothing.

use super::meter::Meter;
use crate::error::{About, Error, Kind, Result};
use crate::link::Control;
use crate::session::{Owner, Session};
use crate::settings::{Settings, Var};
use crate::sys::time::{self, NEVER};
use crate::sys::{self, Errno, Handle, fs};
use crate::transfer::timing;
use crate::{console, fail, note, text};

const MAX_PROMPT: usize = 1024;
/// The limit for `framesize`, which is how many received bytes are collected for one write.
const MAX_FRAME: usize = 64 * 1024;
/// ESC[?2004l ends bracketed paste. bash prints it between a command's echo and its output.
const PASTE_MODE_OFF: &[u8] = b"\x1b[?2004l";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// `~>`: filtered, and ended with `eofwrite`.
    Text,
    /// cu's `~<`: every byte, with Return for each line end.
    Typed,
}

/// The next bytes of a file or pipe, or none at its end. While we wait for them, the far end's output is shown.
fn read_some(session: &mut Session, source: Handle, name: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        if session.wait(&mut [source.watch(libc::POLLIN)], NEVER)? {
            match source.read(&mut bytes, 512) {
                Err(errno) if errno.is_transient() => {}
                outcome => return outcome.map(|_| bytes).about(name),
            }
        }
    }
}

/// Writes to a file or pipe that does not block, at its own pace. The inner error is the write's.
pub(crate) fn write_all(session: &mut Session, target: Handle, mut bytes: &[u8]) -> Result<sys::Result<()>> {
    while !bytes.is_empty() {
        match target.offer(bytes) {
            Ok(0) => drop(session.poll(&mut [target.watch(libc::POLLOUT)], NEVER)?),
            Ok(count) => bytes = &bytes[count..],
            Err(errno) => return Ok(Err(errno)),
        }
    }
    Ok(Ok(()))
}

/// Discards what is queued if `outcome` is an error, such as ^C.
fn discard_on_failure(session: &mut Session, outcome: Result) -> Result {
    outcome.inspect_err(|_| session.discard_unsent())
}

/// Sends all that comes from `source`, as keys.
pub fn type_stream(session: &mut Session, source: Handle) -> Result {
    let mut copy = || loop {
        let bytes = read_some(session, source, b"pipe")?;
        if bytes.is_empty() {
            return Ok(());
        }
        session.queue_keys(&bytes)?;
        session.flush()?;
    };
    let outcome = copy();
    discard_on_failure(session, outcome)
}

fn line_meter(name: &[u8], total: u64, settings: &Settings) -> Meter {
    let mut meter = Meter::start(total, settings);
    meter.set_name(name);
    meter.is_by_lines = true;
    meter
}

pub fn send(session: &mut Session, path: &[u8], style: Style) -> Result {
    let file = fs::open(path, libc::O_RDONLY).about(path)?;
    let status = file.status().about(path)?;
    if status.is(libc::S_IFDIR) {
        return Err(Error::os(path, Errno(libc::EISDIR)));
    }
    let (mut meter, mut last) = (line_meter(path, status.size, session.settings()), b'\n');
    let mut copy = || loop {
        let bytes = read_some(session, *file, path)?;
        if bytes.is_empty() {
            return Ok(());
        }
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            session.queue_keys(&keys_for(line, &mut last, style, session.settings()))?;
            meter.count(line, b'\n');
            if last == b'\n' && session.settings().on(Var::Echocheck) {
                await_prompt(session, meter.lines)?;
            }
            session.flush()?;
            meter.show();
        }
    };
    let outcome = copy();
    let outcome = discard_on_failure(session, outcome);
    let ending = session.settings().text(Var::Eofwrite).to_vec();
    // `eofwrite` is sent even after ^C, so that the remote command ends. A terminal takes ^D for the end of the
    // file only at the start of a text line.
    if style == Style::Text && !ending.is_empty() {
        if (last != b'\n' || outcome.is_err()) && !session.settings().on(Var::Rawftp) {
            session.queue_keys(b"\r")?;
        }
        session.queue(&ending)?;
    }
    outcome.map(|()| meter.finish())
}

/// The keys that type `bytes`. `last` is the file's byte before them, and is updated.
fn keys_for(bytes: &[u8], last: &mut u8, style: Style, settings: &Settings) -> Vec<u8> {
    let mut keys = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        match (byte, std::mem::replace(last, byte)) {
            _ if settings.on(Var::Rawftp) => keys.push(byte),
            (b'\n', b'\r') if style == Style::Typed => {}
            (b'\n', _) => keys.push(b'\r'),
            (b'\t', _) if settings.on(Var::Tabexpand) => keys.extend_from_slice(b"        "),
            (..b'\t' | 0x0b..b' ' | 0x7f, _) if style == Style::Text => {}
            _ => keys.push(byte),
        }
    }
    keys
}

fn await_prompt(session: &mut Session, line: u64) -> Result {
    let prompt = session.settings().text(Var::Prompt).to_vec();
    // `etimeout` starts when the text line has been sent, which with `chardelay` takes a while.
    loop {
        let is_sent = session.outbox().is_empty();
        let deadline = if is_sent {
            session.settings().deadline(Var::Etimeout)
        } else {
            time::after(timing::TEXT_SENT_POLL_INTERVAL)
        };
        if console::expect(session, &prompt, deadline)? {
            return Ok(());
        }
        if is_sent {
            fail!(
                Failed,
                "timed out waiting for the echo of line {}; see echocheck, prompt and etimeout",
                line
            );
        }
        session.stall_deadline()?;
    }
}

/// Takes each frame of a received text.
pub type Output<'a> = &'a mut dyn FnMut(&mut Session, &[u8]) -> Result;

/// Sends `command` and captures its output. Returns the prompt that ended it, if one did.
pub fn receive(session: &mut Session, command: &[u8], counts: bool, output: Output) -> Result<Vec<u8>> {
    receive_as(session, command, counts.then_some(b""), output)
}

/// Like `receive`. With a `name`, the lines are counted and reported under it.
pub(crate) fn receive_as(
    session: &mut Session,
    command: &[u8],
    name: Option<&[u8]>,
    output: Output,
) -> Result<Vec<u8>> {
    let counts = name.is_some();
    if session.settings().text(Var::Eofread).is_empty() && session.keyboard().is_terminal {
        note!("[eofread is not set, so type ^C at the end]");
    }
    let meter = line_meter(name.unwrap_or_default(), 0, session.settings());
    let mut capture = Capture { text: Vec::new(), unfinished: 0, meter, counts };
    let outcome = session.with_line(Owner::Text, &mut |session| {
        session.flush()?;
        session.queue_keys(&text!("{}\r", command))?;
        capture.run(session, command, output)
    });
    let prompt = if outcome.is_ok() {
        capture.text.split_off(capture.text.len() - capture.unfinished)
    } else {
        Vec::new()
    };
    // What has come is kept, however it ended.
    let written = output(session, &capture.text);
    if counts
        && written.is_ok()
        && outcome.as_ref().map_or_else(|error| error.kind == Kind::Interrupted, |()| true)
    {
        capture.meter.finish();
    }
    outcome.and(written).map(|()| prompt)
}

struct Capture {
    /// Not yet written.
    text: Vec<u8>,
    /// How many bytes at the end of `text` may yet prove to be a prompt.
    unfinished: usize,
    meter: Meter,
    counts: bool,
}

impl Capture {
    fn run(&mut self, session: &mut Session, command: &[u8], output: Output) -> Result {
        let settings = session.settings().clone();
        let (ends, frame) =
            (settings.text(Var::Eofread), (settings.number(Var::Framesize) as usize).min(MAX_FRAME));
        let mut early = skip_echo(session, command)?.into_iter();
        let (mut may_be_prompt, mut is_start) = (false, true);
        loop {
            let idle_timeout =
                if may_be_prompt { timing::TEXT_PROMPT_QUIET } else { settings.timeout(Var::Timeout) };
            let byte = match early.next() {
                Some(byte) => byte,
                None => match session.as_link().read_within(idle_timeout)? {
                    Some(byte) => byte,
                    None if may_be_prompt => return Ok(()),
                    None => {
                        fail!(
                            Failed,
                            "nothing came for {} s; eofread says what ends a text",
                            idle_timeout / 1000
                        )
                    }
                },
            };
            // A control character in `eofread` ends the text at once. Any other, such as `$`, ends it only if
            // silence follows in the same text line, which is then a prompt.
            if ends.contains(&byte) && byte.is_ascii_control() {
                self.unfinished = 0;
                return Ok(());
            }
            self.meter.count(&[byte], settings.key(Var::Prompt).unwrap_or(b'\n'));
            if byte != b'\r' {
                self.text.push(byte);
                self.unfinished += 1;
            }
            may_be_prompt |= ends.contains(&byte);
            if is_start && self.text == PASTE_MODE_OFF {
                (self.text, self.unfinished) = (Vec::new(), 0);
            }
            if byte == b'\n' || self.unfinished > MAX_PROMPT {
                (self.unfinished, may_be_prompt, is_start) = (0, false, false);
                if self.text.len() >= frame {
                    output(session, &std::mem::take(&mut self.text))?;
                }
                if self.counts {
                    self.meter.show();
                }
            }
        }
    }
}

/// Reads past the echo of `command`. If the first text line is no echo, it is returned, as it belongs to the
/// output.
fn skip_echo(session: &mut Session, command: &[u8]) -> Result<Vec<u8>> {
    let (mut received, mut unmatched) = (Vec::new(), command);
    let timeout = session.settings().timeout(Var::Timeout);
    while received.len() < 4 * command.len() + MAX_PROMPT {
        let Some(byte) = session.as_link().read_within(timeout)? else { break };
        received.push(byte);
        // A line editor adds codes of its own, and breaks a long echo with CR CR LF.
        if unmatched.first().is_some_and(|next| next.eq_ignore_ascii_case(&byte)) {
            unmatched = &unmatched[1..];
        } else if byte == b'\n' && unmatched.is_empty() {
            return Ok(Vec::new());
        } else if byte == b'\n' && !received.ends_with(b"\r\r\n") && !text::trim(&received).is_empty()
            || byte.is_ascii_control() && session.settings().text(Var::Eofread).contains(&byte)
        {
            break;
        }
    }
    Ok(received)
}
