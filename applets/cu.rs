//! cu: its options, and what its operand means.

use crate::Applet;
use crate::options::{Note, Opt, options};
use crate::request::Request;
use no_frills::directory::{Route, Target, ports, remote::Remote, uucp::Uucp};
use no_frills::error::Result;
use no_frills::settings::Var;
use no_frills::sys::STDIN;
use no_frills::user::report;
use no_frills::{append, fail, line, path, text};

pub const APPLET: Applet = Applet {
    name: "cu",
    introduction: "  cu -l /dev/ttyUSB0 -s 115200
  cu -l ttyUSB0 --reconnect --timestamp --record=boot.log
  cu -l ttyUSB0 --put firmware.bin --as /tmp/fw.bin --run 'ls -l /tmp'

usage: cu [OPTION...] [SYSTEM | NUMBER | LINE | dir]
",
    options: OPTIONS,
    target,
};

const OPTIONS: &[Opt] = options! {
    //  long       value    help                                              effect
    "l" "line"     "LINE"   "a path, or a name under /dev"                    Note(Note::Line);
    "s" "speed"    "N"      "the speed; also -N and --baud"                   Set(Var::Baudrate);
    ""  "baud"     "N"      ""                                                Set(Var::Baudrate);
    "a" ""         "ACU"    "where dial commands go, if not to the line"      Note(Note::CallUnit);
    ""  "unit"     "DIGIT"  "the last character of line and ACU; also -DIGIT" Note(Note::Unit);
    "c" "phone"    "NUMBER" "dial this"                                       Note(Note::Phone);
    "z" "system"   "NAME"   "call this system"                                Note(Note::System);
    "i" ""         ""       "ask which entry of L.sys to use"                 Note(Note::AsksWhich);
    "n" ""         ""       "as --dry-run"                                    Note(Note::DryRun);
    "e" ""         ""       "even parity"                                     Note(Note::Even);
    "o" ""         ""       "odd parity; with -e, mark"                       Note(Note::Odd);
    "h" ""         ""       "half duplex"                                     Set(Var::Halfduplex);
    "t" ""         ""       "the far end is a terminal: CR becomes CR LF"     ToTerminal;
    "d" ""         ""       "ignore carrier"                                  Note(Note::IgnoresCarrier);
    "r" ""         ""       "as --restricted"                                 Set(Var::Restricted);
    "E" ""         "CHAR"   "the escape character, or none"                   Set(Var::Escape);
    "f" "nortscts" ""       "no RTS/CTS"                                      Off(Var::Hardwareflow);
    ""  "xonxoff"  ""       "XON/XOFF both ways; also -tandem"                SetBoth(Var::Tandem, Var::Softflow, true);
    ""  "nostop"   ""       "no XON/XOFF"                                     SetBoth(Var::Tandem, Var::Softflow, false);
};

fn target(request: &Request) -> Result<Target> {
    let operand = request.operand.as_deref().filter(|operand| operand != b"dir");
    let mut search = Search {
        request,
        remote: Remote::new(&request.settings),
        uucp: Uucp::default(),
        searched: Vec::new(),
    };
    let mut target = match (request.value(Note::System), request.value(Note::Phone), operand) {
        (Some(_), _, Some(extra)) => fail!(Usage, "{}: -z has named a system already", extra),
        (Some(name), ..) => search.system(name)?.ok_or_else(|| search.failure(name))?,
        (None, Some(number), None) => search.number(number)?,
        (None, _, Some(operand)) => search.operand(operand)?,
        (None, None, None) if request.has(Note::Line) => Target::default(),
        (None, None, None) => ports::only_usb_port(request.has(Note::DryRun), "name a line with -l")?,
    };
    if let Some(number) = request.value(Note::Phone) {
        if target.system.is_empty() && !target.is_call {
            target.settings.suggest(Var::Baudrate, b"300");
        }
        target.call(search.expanded(number)?);
    }
    if let Some(line) = request.value(Note::Line) {
        // What the files say of this line still holds.
        let line = Route::to(line);
        target.routes = vec![target.routes.into_iter().find(|route| route.line == line.line).unwrap_or(line)];
    }
    if let Some(call_unit) = request.value(Note::CallUnit) {
        target.call_unit = path::device(call_unit);
        target.routes.iter_mut().for_each(|route| route.call_unit.clear());
    }
    if let Some(digit) = request.value(Note::Unit) {
        let &[digit @ b'0'..=b'9'] = digit else { fail!(Usage, "--unit={}: expected one digit", digit) };
        let renumber = |path: &mut Vec<u8>| path.last_mut().into_iter().for_each(|last| *last = digit);
        renumber(&mut target.call_unit);
        for route in &mut target.routes {
            renumber(&mut route.line);
            renumber(&mut route.call_unit);
        }
    }
    if request.has(Note::IgnoresCarrier) {
        target.needs_carrier = Some(false);
    }
    let named = [request.value(Note::System), operand, request.value(Note::Phone), request.value(Note::Line)];
    target.settings.suggest(Var::Host, named.iter().flatten().copied().next().unwrap_or_default());
    target.settings.overlay(&request.settings);
    Ok(target)
}

struct Search<'a> {
    request: &'a Request,
    remote: Remote,
    uucp: Uucp,
    searched: Vec<u8>,
}

impl Search<'_> {
    fn failure(&self, name: &[u8]) -> no_frills::error::Error {
        no_frills::error!(
            Failed,
            "{}: unknown system or dial code; looked in {} and /dev",
            name,
            self.searched
        )
    }

    fn operand(&mut self, operand: &[u8]) -> Result<Target> {
        if operand.contains(&b'/') {
            if self.request.has(Note::Line) {
                fail!(Usage, "{}: -l has named a line already", operand);
            }
            return Ok(Target::device(operand));
        }
        if text::number(operand).is_some_and(line::is_standard_speed) {
            fail!(
                Usage,
                "{} looks like a speed: write -s {}, or -c {} to dial it",
                operand,
                operand,
                operand
            );
        }
        if operand.first().is_some_and(u8::is_ascii_digit) {
            return self.number(operand);
        }
        if let Some(target) = self.system(operand)? {
            return Ok(target);
        }
        if self.uucp.expand(operand, &mut self.searched)?.is_some() {
            return self.number(operand);
        }
        Target::existing_device(operand, self.request.settings.on(Var::Reconnect))
            .ok_or_else(|| self.failure(operand))
    }

    fn system(&mut self, name: &[u8]) -> Result<Option<Target>> {
        let asks = self.request.has(Note::AsksWhich);
        match self
            .uucp
            .system(name, self.request.speed(), &mut self.searched, &mut |entry| !asks || is_wanted(entry))?
        {
            None => self.remote.find(name, &mut self.searched),
            found => Ok(found),
        }
    }

    /// With its dial code replaced, if it starts with one.
    fn expanded(&mut self, number: &[u8]) -> Result<Vec<u8>> {
        Ok(self.uucp.expand(number, &mut self.searched)?.unwrap_or_else(|| number.to_vec()))
    }

    fn number(&mut self, number: &[u8]) -> Result<Target> {
        let (speed, mut searched) = (self.request.speed(), Vec::new());
        let mut target = Target::default();
        target.settings.suggest(Var::Baudrate, b"300");
        target.routes = self.uucp.devices(b"ACU", Some(speed.unwrap_or(300)), &mut searched)?;
        if target.routes.is_empty() && !self.request.has(Note::Line) {
            let entry = text!("cu{}", speed.unwrap_or(0));
            target = self.remote.find_for_number(&entry, &mut searched)?.unwrap_or(target);
            append!(&mut searched, " (entry {}); name one with -l", entry);
        }
        target.searched = searched;
        target.call(self.expanded(number)?);
        Ok(target)
    }
}

/// Asks the user. It reads a byte at a time, as what follows the answer is for the line.
fn is_wanted(entry: &Target) -> bool {
    let mut question = Vec::new();
    text::parts(&entry.describe(), b"\n").for_each(|fact| text::push_item(&mut question, fact));
    report::echo(&text!("{}; use it? ", question));
    let (mut answer, mut key) = (Vec::new(), Vec::new());
    while STDIN.read(&mut key, 1) == Ok(1) && key != b"\n" && answer.len() < 256 {
        answer.append(&mut key);
    }
    if STDIN.is_terminal() {
        report::follow_cursor(b"\n");
    }
    report::end_line();
    matches!(text::trim(&answer), b"y" | b"Y" | b"yes")
}
