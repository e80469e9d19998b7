//! cu: its options, and what its operand means.

use crate::applet::Applet;
use crate::mistakes::{check_line, check_scheme, unknown_name_advice};
use crate::options::{Opt, Table, options};
use crate::request::Request;
use no_frills::directory::{Route, Target, remote::Remote, taylor::Taylor, uucp::Uucp};
use no_frills::error::Result;
use no_frills::feature::Feature;
use no_frills::settings::Var;
use no_frills::sys::{STDIN, fs};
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

/// The head of `options.rs` describes the rows.
const OPTIONS: &Table = options! {
    //          long       value    help                                              effect
    Core    "l" "line"     "LINE"   "a device such as ttyUSB0, or tcp:HOST:PORT"      Store(Opt::Line);
    Core    "s" "speed"    "SPEED"  "115200 by default; also -SPEED and --baud"       Set(Var::Baudrate);
    Core    ""  "baud"     "SPEED"  ""                                                Set(Var::Baudrate);
    Taylor  "p" "port"     "NAME"   "a port from Taylor UUCP's port file"             Store(Opt::Port);
    Numbers "a" ""         "ACU"    "where dial commands go, if not to the line"      Store(Opt::CallUnit);
    Core    ""  "unit"     "DIGIT"  "the last character of line and ACU; also -DIGIT" Store(Opt::Unit);
    Numbers "c" "phone"    "NUMBER" "dial this"                                       Store(Opt::Phone);
    Core    "z" "system"   "NAME"   "call this system"                                Store(Opt::System);
    Uucp    "i" ""         ""       "ask which entry of L.sys to use"                 Store(Opt::AskWhich);
    Core    "n" ""         ""       "as --dry-run"                                    Store(Opt::DryRun);
    Core    "e" ""         ""       "even parity"                                     Store(Opt::Even);
    Core    "o" ""         ""       "odd parity; with -e, mark"                       Store(Opt::Odd);
    Core    "h" ""         ""       "half duplex"                                     Set(Var::Halfduplex);
    Core    "t" ""         ""       "the far end is a terminal: CR becomes CR LF"     ToTerminal;
    Core    "d" ""         ""       "ignore carrier"                                  Store(Opt::IgnoreCarrier);
    Core    "r" ""         ""       "as --restricted"                                 Set(Var::Restricted);
    Core    "E" ""         "CHAR"   "the escape character, or none"                   Set(Var::Escape);
    Core    "f" "nortscts" ""       "no RTS/CTS"                                      Off(Var::Hardwareflow);
    Core    ""  "xonxoff"  ""       "XON/XOFF both ways; also -tandem"                SetBoth(Var::Tandem, Var::Softflow, true);
    Core    ""  "nostop"   ""       "no XON/XOFF"                                     SetBoth(Var::Tandem, Var::Softflow, false);
};

/// Finds the system, number, port or line that the request names, and then applies the options that override it.
fn target(request: &Request) -> Result<Target> {
    // The traditional operand `dir` asks for a direct connection, which is the same as no operand.
    let operand = request.operand.as_deref().filter(|operand| operand != b"dir");
    let mut search = Search {
        request,
        remote: request.remote(),
        uucp: Uucp::default(),
        searched: Vec::new(),
        has_used_port: false,
    };
    let mut target = match (request.value(Opt::System), request.value(Opt::Phone), operand) {
        (Some(_), _, Some(extra)) => fail!(Usage, "{}: -z has named a system already", extra),
        (Some(name), ..) => search.system(name)?.map_or_else(|| search.fallback_system(name), Ok)?,
        (None, Some(number), None) => search.number(number)?,
        (None, _, Some(operand)) => search.operand(operand)?,
        (None, None, None) if names_a_port(request) => search.port(false)?,
        (None, None, None) if request.has(Opt::Line) => Target::default(),
        (None, None, None) => {
            request.usb_port().map_or_else(|| request.without_a_line("name a line with -l"), Ok)?
        }
    };
    if let Some(number) = request.value(Opt::Phone).filter(|_| Feature::Numbers.is_built()) {
        if !number.iter().any(u8::is_ascii_digit) {
            fail!(Usage, "-c {}: not a phone number; a long option starts with two dashes", number);
        }
        if target.system.is_empty() && !target.is_call {
            target.settings.suggest(Var::Baudrate, b"300");
        }
        target.call(search.expand_dial_code(number)?);
    }
    // A system from Taylor UUCP's files was looked up with `-p` already. For any other, the port replaces its
    // lines.
    if names_a_port(request) && !search.has_used_port {
        target.routes = search.port(target.is_call)?.routes;
    }
    if let Some(line) = request.value(Opt::Line) {
        check_line(request, line)?;
        // If the files have a route for this line, keep it, with all else that they say of the line.
        let line = Route::to(line);
        target.routes = vec![target.routes.into_iter().find(|route| route.line == line.line).unwrap_or(line)];
    }
    if let Some(call_unit) = request.value(Opt::CallUnit).filter(|_| Feature::Numbers.is_built()) {
        target.call_unit = path::device(call_unit);
        target.routes.iter_mut().for_each(|route| route.call_unit.clear());
    }
    if let Some(digit) = request.value(Opt::Unit) {
        let &[digit @ b'0'..=b'9'] = digit else { fail!(Usage, "--unit={}: expected one digit", digit) };
        let renumber = |path: &mut Vec<u8>| path.last_mut().into_iter().for_each(|last| *last = digit);
        renumber(&mut target.call_unit);
        for route in &mut target.routes {
            renumber(&mut route.line);
            renumber(&mut route.call_unit);
        }
    }
    if request.has(Opt::IgnoreCarrier) {
        target.needs_carrier = Some(false);
    }
    let named = [
        request.value(Opt::System),
        operand,
        request.value(Opt::Phone),
        request.value(Opt::Line),
        request.value(Opt::Port),
    ];
    target.settings.suggest(Var::Host, named.iter().flatten().copied().next().unwrap_or_default());
    target.settings.overlay(&request.settings);
    Ok(target)
}

#[inline(always)]
fn names_a_port(request: &Request) -> bool {
    Feature::Taylor.is_built() && request.has(Opt::Port)
}

/// Looks a name or a number up in the UUCP files, the remote files and /dev.
struct Search<'a> {
    request: &'a Request,
    remote: Remote,
    uucp: Uucp,
    /// The names of the files searched so far, for the error message.
    searched: Vec<u8>,
    /// Whether the target takes `-p` into account already.
    has_used_port: bool,
}

impl Search<'_> {
    /// Looks for a system in Taylor UUCP's files and then in `~/.remote`, and fails if neither has it. They come
    /// last so that every other file wins.
    fn fallback_system(&mut self, name: &[u8]) -> Result<Target> {
        let port = self.request.value(Opt::Port);
        let found = Taylor(&self.uucp).system(name, port, self.request.speed(), &mut self.searched)?;
        if let Some(target) = found {
            self.has_used_port = true;
            return Ok(target);
        }
        if let Some(target) = self.request.remote_with_personal().find(name, &mut self.searched)? {
            return Ok(target);
        }
        Target::missing_device(name).map_or_else(|| check_scheme(name, "-l "), Err)?;
        // The operand is stray if there is a line without it, or if it is a file that a pattern has brought.
        let is_stray = self.request.has(Opt::Line) || Feature::Ports.is_built() && fs::status(name).is_ok();
        let advice = self.request.stray_operand_advice().filter(|_| is_stray);
        let advice =
            advice.map_or_else(|| unknown_name_advice(self.request, name), |advice| text!("{}", advice));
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
        let (name, mut searched) = (self.request.value(Opt::Port).unwrap_or_default(), Vec::new());
        if name.is_empty() {
            fail!(Usage, "-p needs a port's name, and this one is empty");
        }
        let found = Taylor(&self.uucp).port(name, self.request.speed(), is_call, &mut searched)?;
        let found = found.or_else(|| Target::existing_device(name, self.request.settings.on(Var::Reconnect)));
        found.ok_or_else(|| error!(Failed, "{}: no such port in {}, and no such device", name, searched))
    }

    /// Decides what the operand is. In order: a path or an address, a phone number, a system, a number that starts
    /// with a dial code, a device in /dev, and a system of `fallback_system`.
    fn operand(&mut self, operand: &[u8]) -> Result<Target> {
        if line::is_path_or_address(operand) {
            if self.request.has(Opt::Line) {
                let advice = self.request.stray_operand_advice().unwrap_or("see --help");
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
        if let (true, &[bits @ b'5'..=b'8']) = (self.request.has(Opt::IgnoreCarrier), operand) {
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
            .map_or_else(|| self.fallback_system(operand), Ok)
    }

    /// Looks for a system in UUCP's `L.sys`, and then in the remote files.
    fn system(&mut self, name: &[u8]) -> Result<Option<Target>> {
        let asks = self.request.has(Opt::AskWhich);
        match self.uucp.system(name, self.request.speed(), &mut self.searched, &mut |entry| {
            !asks || confirm_entry(entry)
        })? {
            None => self.remote.find(name, &mut self.searched),
            found => Ok(found),
        }
    }

    /// Returns `number` with its dial code expanded, if it starts with one.
    fn expand_dial_code(&mut self, number: &[u8]) -> Result<Vec<u8>> {
        Ok(self.uucp.expand(number, &mut self.searched)?.unwrap_or_else(|| number.to_vec()))
    }

    /// Finds a modem to dial `number` with. Without `-p` or `-l` it tries UUCP's ACU devices, the remote entry
    /// `cuSPEED`, Taylor UUCP's modems, and `~/.remote`.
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
        if target.routes.is_empty() && !self.request.has(Opt::Line) {
            let mut found = self.remote.find_dialler("cu", speed, &mut searched)?;
            append!(&mut searched, " (entry cu{})", speed.unwrap_or(0));
            if found.is_none() {
                found = Taylor(&self.uucp).modems(speed, &mut searched)?;
            }
            if found.is_none() {
                found = self.request.remote_with_personal().find_dialler("cu", speed, &mut searched)?;
            }
            target = found.unwrap_or(target);
            append!(&mut searched, "; name one with -l");
        }
        target.searched = searched;
        target.call(self.expand_dial_code(number)?);
        Ok(target)
    }
}

/// `-i`: asks the user whether to use this entry. It reads a byte at a time, as the input after the answer is for
/// the line.
fn confirm_entry(entry: &Target) -> bool {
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
