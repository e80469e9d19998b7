//! tip: its options, and what its operand means.

use crate::applet::Applet;
use crate::mistakes::{advice_on_a_name, check_scheme};
use crate::options::{Note, Table, options};
use crate::request::Request;
use no_frills::directory::{Target, remote::Remote, tiprc};
use no_frills::error::Result;
use no_frills::feature::Feature;
use no_frills::settings::Var;
use no_frills::{fail, sys, text};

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

const OPTIONS: &Table = options! {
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
    let mut searched = Vec::new();
    let mut found = look_up(&mut request.remote(), request, name, &mut searched)?;
    if found.is_none() {
        found = match name {
            Some(name) if is_number(name) => None,
            Some(name) => Target::existing_device(name, request.settings.on(Var::Reconnect)),
            None => request.usb_port(),
        };
    }
    if found.is_none() {
        found = look_up(&mut request.last_remote(), request, name, &mut searched)?;
    }
    let name = match (found, name) {
        (Some(target), _) => return Ok(target),
        (None, None) => return request.without_a_line("name a system or a device"),
        (None, Some(name)) => name,
    };
    Target::missing_device(name).map_or_else(|| check_scheme(name, ""), Err)?;
    if Feature::Numbers.is_built() && is_number(name) {
        fail!(Failed, "{}: no entry {} to dial it with in {}", name, default_entry(request), searched);
    }
    let advice = advice_on_a_name(request, name);
    let origin = if request.operand.is_none() { " (from $HOST)" } else { "" };
    fail!(Failed, "{}{}: unknown host; looked in {} and /dev; {}", name, origin, searched, advice)
}

/// What the remote files make of the name, or of there being none.
fn look_up(
    remote: &mut Remote,
    request: &Request,
    name: Option<&[u8]>,
    searched: &mut Vec<u8>,
) -> Result<Option<Target>> {
    // An entry that is only there to dial numbers leads nowhere by itself.
    let leads_somewhere =
        |entry: &Target| !entry.is_call || !entry.numbers.is_empty() || request.has(Note::DryRun);
    let name = match name {
        None if request.has(Note::Newest) => return Ok(None),
        None => return Ok(remote.find(&default_entry(request), searched)?.filter(leads_somewhere)),
        Some(path @ [b'/', ..]) => return Ok(Some(Target::device(path))),
        Some(name) => name,
    };
    let found = remote.find(name, searched)?;
    if found.is_some() || !is_number(name) {
        return Ok(found);
    }
    check_scheme(name, "")?;
    Feature::Numbers.require(name)?;
    let mut dialler = remote.find_dialler("tip", request.speed(), searched)?;
    dialler.iter_mut().for_each(|target| target.call(name.to_vec()));
    Ok(dialler)
}

fn default_entry(request: &Request) -> Vec<u8> {
    text!("tip{}", request.speed().unwrap_or(0))
}

fn is_number(name: &[u8]) -> bool {
    name.iter().any(u8::is_ascii_digit) && !name.iter().any(u8::is_ascii_alphabetic)
}
