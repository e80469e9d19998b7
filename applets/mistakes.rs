//! What to say of an option that does not exist.

use crate::Applet;
use crate::help::entries;
use no_frills::error::Error;
use no_frills::settings::Var;
use no_frills::{error, spelling, text};

/// How other programs, and the other applet, spell the options for the speed and the line.
const SPEED_AND_LINE: &str = "b s speed baud l D line device port";

/// `name` comes without its dashes.
pub fn no_such_option(applet: &Applet, name: &[u8]) -> Error {
    let dashes = if name.len() == 1 { "-" } else { "--" };
    let (negation, positive) = name.strip_prefix(b"no-").map_or(("", name), |rest| ("no-", rest));
    let meant = Var::foreign(positive)
        .map(Var::name)
        .or_else(|| spelling::nearest(positive, &mut entries(applet).iter().map(|entry| entry.long)));
    let advice = match meant {
        _ if text::position(SPEED_AND_LINE, name).is_some() => {
            text!("give the line and the speed like this: {}", applet.simplest_use)
        }
        _ if name == b"log" => text!("to save what the line sends, use --record=FILE"),
        // Only a variable has an opposite.
        Some(meant) if negation.is_empty() || Var::named(meant).is_some() => {
            text!("did you mean --{}{}?", negation, meant)
        }
        _ => text!("see --help"),
    };
    error!(Usage, "{}{}: no such option; {}", dashes, name, advice)
}
