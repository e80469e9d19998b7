//! put: a local file goes to the far end's shell in checked pieces.

use super::agent::{Agent, PieceSize, with_agent};
use super::channel::ABORT_TOKEN;
use super::quote;
use super::script::{Function, variable};
use crate::error::Result;
use crate::session::Link;
use crate::transfer::local::{Source, new_mode};
use crate::transfer::meter::Meter;
use crate::transfer::sum::{Check, Sum};
use crate::{append, fail, path, text};

const LARGEST_PIECE: usize = 16 * 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// The terminal is made raw, and `head` counts the bytes.
    Raw,
    /// `cat` reads what is typed, with special characters quoted.
    Typed,
    /// The same, but with no temporary file.
    Direct,
}

impl Method {
    fn receiver(self) -> Function {
        [Function::ReceiveRaw, Function::ReceiveTyped, Function::ReceiveDirect][self as usize]
    }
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
        let base = quote::assignment(variable::LINK, path::base(local), b"");
        let locate = text!("{};{};{}", quote::remote_path(remote), base, agent.once(Function::Locate));
        let found = agent.ask(&locate, 0)?;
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
        if !agent.sum_matches(Function::ReplySum.body(), &sum, meter.bytes)? {
            fail!(Failed, "remote {}: the copy differs from {}", remote, local);
        }
        let command = finish(method, &found, source.status.mode & 0o100 != 0);
        agent.ask(&command, meter.bytes).map(drop)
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
    let umask = if agent.has("chmod") && method != Method::Direct { "umask 77;" } else { "" };
    let modes = if method == Method::Raw { "raw -echo -iexten min 0 time 200" } else { "-echo iexten" };
    let begin = if method == Method::Direct { Function::BeginDirect } else { Function::BeginChecked };
    let definitions = agent.definitions(&[method.receiver()]);
    let begin = text!("{};{}", agent.name_checker(), agent.once(begin));
    agent.ask(&text!("{}stty {};{}{}", umask, modes, definitions, begin), 0).map(|_| method)
}

/// Returns the sum of the whole file.
fn send_pieces(agent: &mut Agent, source: &Source, method: Method, meter: &mut Meter) -> Result<Vec<u8>> {
    let (mut piece_size, mut whole, mut unsent) =
        (PieceSize::new(agent, LARGEST_PIECE), Sum::new(agent.check), Vec::new());
    loop {
        source.top_up(&mut unsent, piece_size.size)?;
        if unsent.is_empty() {
            return Ok(whole.word());
        }
        let length = text::find(&unsent, ABORT_TOKEN.as_bytes())
            .map_or(unsent.len(), |at| at + 2)
            .min(piece_size.size);
        let is_whole = send_piece(agent, &unsent[..length], method)?;
        if is_whole {
            whole.add(&unsent[..length]);
            meter.count(&unsent[..length], b'\n');
            unsent.drain(..length);
        }
        piece_size.note(agent, is_whole)?;
        meter.show();
    }
}

fn send_piece(agent: &mut Agent, piece: &[u8], method: Method) -> Result<bool> {
    let mut sum = Sum::new(agent.check);
    sum.add(piece);
    // A raw reader is ended by silence, so its timer must be shorter than the gap between our tries.
    let tenths =
        (agent.channel.reply_timeout / 150 + agent.channel.link.settings().sending_time(64) / 100).min(255);
    agent.stop_keys = if method == Method::Raw { b"\n" } else { b"#\n\x04\x11" };
    agent.channel.link.set_perishable(true);
    let count =
        agent.post(&text!("{} {} {} {}", method.receiver().name(), piece.len(), tenths, sum.word()))?;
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
        None => agent.ask(Function::ReplyAdded.body(), 0)?,
    };
    agent.stop_keys = b"";
    Ok(text::number(&last_added) == Some(request))
}

/// The command that gives the file its mode and its place. `found` is what `locate` replied.
fn finish(method: Method, found: &[u8], is_executable: bool) -> Vec<u8> {
    let mut found = text::words(found);
    let umask =
        found.next().unwrap_or_default().iter().fold(0, |mask, digit| mask << 3 | u32::from(digit & 7));
    let listed = found.next().filter(|listed| listed.len() >= 10 && listed[0] == b'-');
    let mode = listed.map_or(new_mode(is_executable, umask), listed_mode);
    let octal = |mode: u32| {
        let mut digits = Vec::new();
        text::push_digits(&mut digits, mode.into(), 8, 1);
        digits
    };
    let mut command = text!("{}={};{};", variable::MODE, octal(mode & 0o777), Function::SetMode.body());
    if method == Method::Direct {
        let is_needed = listed.is_none() && is_executable;
        return text!("{}{}", if is_needed { &command[..] } else { b"" }, Function::Reply.name());
    }
    if let (Some(owner), Some(group)) =
        (found.next().and_then(text::number), found.next().and_then(text::number))
    {
        append!(&mut command, "set {} {} {};{};", owner, group, octal(mode), Function::SetOwner.body());
    }
    text!("{}{}", command, Function::InstallFile.body())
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
