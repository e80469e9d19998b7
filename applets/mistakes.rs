//! Error messages and advice for an option, a system or a line that does not exist.

use crate::applet::Applet;
use crate::help::entries;
use crate::options::Opt;
use crate::request::{QUOTING_ADVICE, Request};
use no_frills::directory::Target;
use no_frills::error::{Error, Result};
use no_frills::feature::Feature;
use no_frills::settings::Var;
use no_frills::{error, fail, spelling, text};

/// How other programs, and the other applet, spell the options for the speed and the line.
const SPEED_AND_LINE: &str = "b s speed baud l D line device port";

/// Options that people expect but we lack, one group to a text line: their names, `|`, and the advice.
const EXPECTED: &str = "\
flow xonxoff|use --hardwareflow for RTS/CTS, or --softflow and --tandem for XON/XOFF
quit exit exit-after|to leave after some seconds, use --duration=N
cts dsr dcd|~%status shows the modem lines
log|to save what the line sends, use --record=FILE
list list-devices|did you mean --ports?
get download|did you mean --take?
upload|did you mean --put?
noreset|did you mean --no-hangup?
password|--login reads the password from $NO_FRILLS_PASSWORD";

/// `name` comes without its dashes. `arguments` is the whole command line, from which the advice guesses what was
/// meant.
pub fn no_such_option(applet: &Applet, name: &[u8], arguments: &[Vec<u8>]) -> Error {
    let dashes = if name.len() == 1 { "-" } else { "--" };
    let advice = if Feature::Help.is_built() { advice(applet, name, arguments) } else { text!("see --help") };
    error!(Usage, "{}{}: no such option; {}", dashes, name, advice)
}

fn advice(applet: &Applet, name: &[u8], arguments: &[Vec<u8>]) -> Vec<u8> {
    let expected = text::parts(EXPECTED.as_bytes(), b"\n")
        .find(|row| text::words(text::cell(row, 0)).any(|word| word == name));
    let (is_negated, positive) = spelling::without_negation(name);
    let meant = Var::foreign(positive)
        .map(Var::name)
        .or_else(|| spelling::nearest(positive, &mut entries(applet).iter().map(|entry| entry.long)));
    match meant {
        _ if follows_a_command(name, arguments) => text!("{}", QUOTING_ADVICE),
        _ if text::position(SPEED_AND_LINE, name).is_some() => {
            let mut numbers = arguments.iter().map(|word| text::span(word, |byte| !byte.is_ascii_digit()).1);
            // A smaller number is more likely part of a device's name, as in `ttyUSB0`.
            let speed = numbers.find_map(|digits| text::number(digits).filter(|&speed| speed >= 300));
            let [before, after] = applet.simplest_use;
            text!("give the line and the speed like this: {}{}{}", before, speed.unwrap_or(115_200), after)
        }
        _ if expected.is_some() => text::cell(expected.unwrap_or_default(), 1).to_vec(),
        Some(meant) if !is_negated => text!("did you mean --{}?", meant),
        Some(meant) if Var::named(meant).is_some_and(|var| var == Var::Record || var.kind().can_be_off()) => {
            text!("did you mean --no-{}?", meant)
        }
        _ => text!("see --help"),
    }
}

/// Whether the unknown `letter` probably belongs to a command that lacks quotes, as in `--run uname -a`.
fn follows_a_command(letter: &[u8], arguments: &[Vec<u8>]) -> bool {
    arguments.windows(3).any(|words| {
        text::position("--run --attach --capture --pipe --exec", &words[0]).is_some()
            && !words[1].contains(&b' ')
            && words[2].strip_prefix(b"-").is_some_and(|letters| letters.starts_with(letter))
    })
}

/// Refuses `HOST:PORT` without a scheme such as `tcp:`. `option` is what the advice puts before the line's name:
/// `-l ` for cu, and nothing for tip.
pub fn check_scheme(operand: &[u8], option: &str) -> Result {
    let port = operand.rsplit(|&byte| byte == b':').next().filter(|port| port.len() < operand.len());
    if Feature::Network.is_built() && port.and_then(text::number).is_some() {
        fail!(Failed, "{}: for a server, write {}tcp:{}, or telnet: or rfc2217:", operand, option, operand);
    }
    Ok(())
}

/// Advice for a system's name that is in none of the files.
pub fn unknown_name_advice(request: &Request, name: &[u8]) -> Vec<u8> {
    let advice = Feature::Help.is_built().then(|| request.remote_with_personal().advice_on(name)).flatten();
    advice.unwrap_or_else(|| text!("your own entries go in ~/.remote, or in the file that $REMOTE names"))
}

/// Refuses `-l NAME` if NAME is a remote entry and not a device. With `--reconnect` or `--dry-run` the device need
/// not exist, so nothing is refused.
pub fn check_line(request: &Request, line: &[u8]) -> Result {
    let is_absent = Feature::Help.is_built() && Target::existing_device(line, true).is_none();
    let may_be_absent = request.settings.on(Var::Reconnect) || request.has(Opt::DryRun);
    if is_absent
        && !may_be_absent
        && matches!(request.remote_with_personal().find(line, &mut Vec::new()), Ok(Some(_)))
    {
        fail!(Failed, "{} is an entry, and no device; write it without -l", line);
    }
    Ok(())
}
