//! cu: its options, and what its operand means.

use crate::applet::Applet;
use crate::mistakes::{advice_on_a_name, check_line, check_scheme};
use crate::options::{Note, Table, options};
use crate::request::Request;
use no_frills::directory::{Route, Target, remote::Remote, taylor::Taylor, uucp::Uucp};
use no_frills::error::Result;
use no_frills::feature::Feature;
use no_frills::settings::Var;
use no_frills::sys::STDIN;
use no_frills::user::report;
use no_frills::{append, error, fail, line, path, text};

pub const APPLET: Applet = Applet {
    name: "cu",
    usage: "cu [OPTION...] [SYSTEM | NUMBER | LINE | dir]",
    examples: if Feature::Help.is_built() { EXAMPLES } else { "" },
    simplest_use: ["cu -l LINE -s ", ""],
    options: OPTIONS,
    target,
};

const EXAMPLES: &str = "  cu -l /dev/ttyUSB0 -s 115200
  cu -l ttyUSB0 --reconnect --timestamp --record=boot.log
  cu -l ttyUSB0 --put firmware.bin --as /tmp/fw.bin --run 'ls -l /tmp'
";

const OPTIONS: &Table = options! {
    //          long       value    help                                              effect
    Core    "l" "line"     "LINE"   "a device such as ttyUSB0, or tcp:HOST:PORT"      Note(Note::Line);
    Core    "s" "speed"    "SPEED"  "115200 by default; also -SPEED and --baud"       Set(Var::Baudrate);
    Core    ""  "baud"     "SPEED"  ""                                                Set(Var::Baudrate);
    Taylor  "p" "port"     "NAME"   "a port from Taylor UUCP's port file"             Note(Note::Port);
    Numbers "a" ""         "ACU"    "where dial commands go, if not to the line"      Note(Note::CallUnit);
    Core    ""  "unit"     "DIGIT"  "the last character of line and ACU; also -DIGIT" Note(Note::Unit);
    Numbers "c" "phone"    "NUMBER" "dial this"                                       Note(Note::Phone);
    Core    "z" "system"   "NAME"   "call this system"                                Note(Note::System);
    Uucp    "i" ""         ""       "ask which entry of L.sys to use"                 Note(Note::AsksWhich);
    Core    "n" ""         ""       "as --dry-run"                                    Note(Note::DryRun);
    Core    "e" ""         ""       "even parity"                                     Note(Note::Even);
    Core    "o" ""         ""       "odd parity; with -e, mark"                       Note(Note::Odd);
    Core    "h" ""         ""       "half duplex"                                     Set(Var::Halfduplex);
    Core    "t" ""         ""       "the far end is a terminal: CR becomes CR LF"     ToTerminal;
    Core    "d" ""         ""       "ignore carrier"                                  Note(Note::IgnoresCarrier);
    Core    "r" ""         ""       "as --restricted"                                 Set(Var::Restricted);
    Core    "E" ""         "CHAR"   "the escape character, or none"                   Set(Var::Escape);
    Core    "f" "nortscts" ""       "no RTS/CTS"                                      Off(Var::Hardwareflow);
    Core    ""  "xonxoff"  ""       "XON/XOFF both ways; also -tandem"                SetBoth(Var::Tandem, Var::Softflow, true);
    Core    ""  "nostop"   ""       "no XON/XOFF"                                     SetBoth(Var::Tandem, Var::Softflow, false);
};

fn target(request: &Request) -> Result<Target> {
    let operand = request.operand.as_deref().filter(|operand| operand != b"dir");
    let mut search = Search {
        request,
        remote: request.remote(),
        uucp: Uucp::default(),
        searched: Vec::new(),
        has_used_port: false,
    };
    let mut target = match (request.value(Note::System), request.value(Note::Phone), operand) {
        (Some(_), _, Some(extra)) => fail!(Usage, "{}: -z has named a system already", extra),
        (Some(name), ..) => search.system(name)?.map_or_else(|| search.last_system(name), Ok)?,
        (None, Some(number), None) => search.number(number)?,
        (None, _, Some(operand)) => search.operand(operand)?,
        (None, None, None) if names_a_port(request) => search.port(false)?,
        (None, None, None) if request.has(Note::Line) => Target::default(),
        (None, None, None) => {
            request.usb_port().map_or_else(|| request.without_a_line("name a line with -l"), Ok)?
        }
    };
    if let Some(number) = request.value(Note::Phone).filter(|_| Feature::Numbers.is_built()) {
        if !number.iter().any(u8::is_ascii_digit) {
            fail!(Usage, "-c {}: not a phone number; a long option starts with two dashes", number);
        }
        if target.system.is_empty() && !target.is_call {
            target.settings.suggest(Var::Baudrate, b"300");
        }
        target.call(search.expanded(number)?);
    }
    // Taylor's own systems have heeded the port already, and for any other it replaces the line.
    if names_a_port(request) && !search.has_used_port {
        target.routes = search.port(target.is_call)?.routes;
    }
    if let Some(line) = request.value(Note::Line) {
        check_line(request, line)?;
        // What the files say of this line still holds.
        let line = Route::to(line);
        target.routes = vec![target.routes.into_iter().find(|route| route.line == line.line).unwrap_or(line)];
    }
    if let Some(call_unit) = request.value(Note::CallUnit).filter(|_| Feature::Numbers.is_built()) {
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
    let named = [
        request.value(Note::System),
        operand,
        request.value(Note::Phone),
        request.value(Note::Line),
        request.value(Note::Port),
    ];
    target.settings.suggest(Var::Host, named.iter().flatten().copied().next().unwrap_or_default());
    target.settings.overlay(&request.settings);
    Ok(target)
}

#[inline(always)]
fn names_a_port(request: &Request) -> bool {
    Feature::Taylor.is_built() && request.has(Note::Port)
}

struct Search<'a> {
    request: &'a Request,
    remote: Remote,
    uucp: Uucp,
    searched: Vec<u8>,
    has_used_port: bool,
}

impl Search<'_> {
    /// The last places to look for a name, so that every other file wins: Taylor's, and then `~/.remote`.
    fn last_system(&mut self, name: &[u8]) -> Result<Target> {
        let port = self.request.value(Note::Port);
        let found = Taylor(&self.uucp).system(name, port, self.request.speed(), &mut self.searched)?;
        if let Some(target) = found {
            self.has_used_port = true;
            return Ok(target);
        }
        if let Some(target) = self.request.last_remote().find(name, &mut self.searched)? {
            return Ok(target);
        }
        Target::missing_device(name).map_or_else(|| check_scheme(name, "-l "), Err)?;
        let advice = self.request.advice_on_an_operand().filter(|_| self.request.has(Note::Line));
        let advice =
            advice.map_or_else(|| advice_on_a_name(self.request, name), |advice| text!("{}", advice));
        fail!(
            Failed,
            "{}: unknown system or dial code; looked in {} and /dev; {}",
            name,
            self.searched,
            advice
        )
    }

    /// The port that `-p` names.
    fn port(&mut self, is_call: bool) -> Result<Target> {
        self.has_used_port = true;
        let (name, mut searched) = (self.request.value(Note::Port).unwrap_or_default(), Vec::new());
        if name.is_empty() {
            fail!(Usage, "-p needs a port's name, and this one is empty");
        }
        let found = Taylor(&self.uucp).port(name, self.request.speed(), is_call, &mut searched)?;
        let found = found.or_else(|| Target::existing_device(name, self.request.settings.on(Var::Reconnect)));
        found.ok_or_else(|| error!(Failed, "{}: no such port in {}, and no such device", name, searched))
    }

    fn operand(&mut self, operand: &[u8]) -> Result<Target> {
        // No entry's name can hold a colon or a bar.
        if operand.contains(&b'/')
            || line::is_network_name(operand) && operand.iter().any(|byte| b":|".contains(byte))
        {
            if self.request.has(Note::Line) {
                let advice = self.request.advice_on_an_operand().unwrap_or("see --help");
                fail!(Usage, "{}: -l has named a line already; {}", operand, advice);
            }
            return Ok(Target::device(operand));
        }
        if text::number(operand).is_some_and(line::looks_like_a_speed) {
            fail!(
                Usage,
                "{} looks like a speed: write -s {}, or -c {} to dial it",
                operand,
                operand,
                operand
            );
        }
        // In picocom and tio, -d takes the number of data bits.
        if let (true, &[bits @ b'5'..=b'8']) = (self.request.has(Note::IgnoresCarrier), operand) {
            fail!(
                Usage,
                "-d {}: for the data bits write --format={}N1, or -c {} to dial",
                [bits],
                [bits],
                [bits]
            );
        }
        if operand.first().is_some_and(u8::is_ascii_digit) {
            check_scheme(operand, "-l ")?;
            return self.number(operand);
        }
        if let Some(target) = self.system(operand)? {
            return Ok(target);
        }
        if Feature::Uucp.is_built() && self.uucp.expand(operand, &mut self.searched)?.is_some() {
            return self.number(operand);
        }
        Target::existing_device(operand, self.request.settings.on(Var::Reconnect))
            .map_or_else(|| self.last_system(operand), Ok)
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
        Feature::Numbers.require(number)?;
        let (speed, mut searched) = (self.request.speed(), Vec::new());
        let mut target = Target::default();
        target.settings.suggest(Var::Baudrate, b"300");
        if names_a_port(self.request) {
            target = self.port(true)?;
        } else {
            target.routes = self.uucp.devices(b"ACU", Some(speed.unwrap_or(300)), &mut searched)?;
        }
        if target.routes.is_empty() && !self.request.has(Note::Line) {
            let mut found = self.remote.find_dialler("cu", speed, &mut searched)?;
            append!(&mut searched, " (entry cu{})", speed.unwrap_or(0));
            if found.is_none() {
                found = Taylor(&self.uucp).modems(speed, &mut searched)?;
            }
            if found.is_none() {
                found = self.request.last_remote().find_dialler("cu", speed, &mut searched)?;
            }
            target = found.unwrap_or(target);
            append!(&mut searched, "; name one with -l");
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
