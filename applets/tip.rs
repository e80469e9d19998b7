//! tip: its options, and what its operand means.

use crate::applet::{Applet, REMOTE_ADVICE};
use crate::mistakes::check_scheme;
use crate::options::{Note, Opt, options};
use crate::request::Request;
use no_frills::directory::{Target, remote::Remote, tiprc};
use no_frills::error::Result;
use no_frills::feature::Feature;
use no_frills::settings::Var;
use no_frills::{error, fail, sys, text};

pub const APPLET: Applet = Applet {
    name: "tip",
    usage: "tip [-v] [-SPEED] [OPTION...] [SYSTEM | NUMBER | DEVICE]",
    examples: if Feature::Help.is_built() { EXAMPLES } else { "" },
    simplest_use: ["tip -", " LINE"],
    options: OPTIONS,
    target,
};

const EXAMPLES: &str = "  tip -115200 /dev/ttyUSB0
  tip board --record=boot.log
  tip ttyUSB0 --put firmware.bin --as /tmp/fw.bin
";

const OPTIONS: &[Opt] = options! {
    //       long value help                                        effect
    Core "v" ""   ""    "show the lines of .tiprc as they are read" Note(Note::ShowsTiprc);
};

fn target(request: &Request) -> Result<Target> {
    let name = request.operand.clone().or_else(|| sys::env(c"HOST").filter(|_| !request.has(Note::Newest)));
    let mut target = find(request, name.as_deref())?;
    let host = name.unwrap_or_else(|| target.system.clone());
    target.settings.suggest(Var::Host, &host);
    target.settings.suggest(Var::Tandem, b"on");
    tiprc::read(&mut target.settings, request.has(Note::ShowsTiprc));
    target.settings.overlay(&request.settings);
    Ok(target)
}

fn find(request: &Request, name: Option<&[u8]>) -> Result<Target> {
    let (mut remote, mut searched) = (Remote::new(&request.settings), Vec::new());
    let default_entry = text!("tip{}", request.speed().unwrap_or(0));
    let Some(name) = name else {
        // One that is only there to dial numbers leads nowhere by itself.
        let leads_somewhere =
            |entry: &Target| !entry.is_call || !entry.numbers.is_empty() || request.has(Note::DryRun);
        let mut found = None;
        if !request.has(Note::Newest) {
            found = remote.find(&default_entry, &mut searched)?.filter(leads_somewhere);
        }
        let found = found.or_else(|| request.usb_port());
        return found.map_or_else(|| request.without_a_line("name a system or a device"), Ok);
    };
    if name.starts_with(b"/") {
        return Ok(Target::device(name));
    }
    if let Some(target) = remote.find(name, &mut searched)? {
        return Ok(target);
    }
    if name.iter().any(u8::is_ascii_digit) && !name.iter().any(u8::is_ascii_alphabetic) {
        check_scheme(name, "")?;
        let missing = error!(Failed, "{}: no entry {} to dial it with in {}", name, default_entry, searched);
        let mut target = remote.find_dialler("tip", request.speed(), &mut searched)?.ok_or(missing)?;
        target.call(name.to_vec());
        return Ok(target);
    }
    if let Some(target) = Target::existing_device(name, request.settings.on(Var::Reconnect)) {
        return Ok(target);
    }
    Target::missing_device(name).map_or(Ok(()), Err)?;
    check_scheme(name, "")?;
    let origin = if request.operand.is_none() { " (from $HOST)" } else { "" };
    fail!(Failed, "{}{}: unknown host; looked in {} and /dev; {}", name, origin, searched, REMOTE_ADVICE)
}
