//! tip: its options, and what its operand means.

use crate::applet::Applet;
use crate::mistakes::{check_scheme, unknown_name_advice};
use crate::options::{Opt, Table, options};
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

/// The head of `options.rs` describes the rows.
const OPTIONS: &Table = options! {
    //       long value help                                        effect
    Core "v" ""   ""    "show the lines of .tiprc as they are read" Store(Opt::ShowTiprc);
};

/// Finds what the operand or `$HOST` names. `.tiprc` overrides its settings, and the command line overrides both.
fn target(request: &Request) -> Result<Target> {
    let name = request.operand.clone().or_else(|| sys::env(c"HOST").filter(|_| !request.has(Opt::Newest)));
    let mut target = find(request, name.as_deref())?;
    let host = name.unwrap_or_else(|| target.system.clone());
    target.settings.suggest(Var::Host, &host);
    target.settings.suggest(Var::Tandem, b"on");
    tiprc::read(&mut target.settings, request.has(Opt::ShowTiprc));
    target.settings.overlay(&request.settings);
    Ok(target)
}

/// Tries the remote files, then the devices, and then `~/.remote`.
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
        found = look_up(&mut request.remote_with_personal(), request, name, &mut searched)?;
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
    let advice = unknown_name_advice(request, name);
    let origin = if request.operand.is_none() { " (from $HOST)" } else { "" };
    fail!(Failed, "{}{}: unknown host; looked in {} and /dev; {}", name, origin, searched, advice)
}

/// Looks `name` up in `remote`, as an entry or as a number to dial. Without a name it looks for the default entry.
/// An absolute path needs no entry.
fn look_up(
    remote: &mut Remote,
    request: &Request,
    name: Option<&[u8]>,
    searched: &mut Vec<u8>,
) -> Result<Option<Target>> {
    // A default entry that only describes a modem, and has no number, is of no use without an operand.
    let is_usable = |entry: &Target| !entry.is_call || !entry.numbers.is_empty() || request.has(Opt::DryRun);
    let name = match name {
        None if request.has(Opt::Newest) => return Ok(None),
        None => return Ok(remote.find(&default_entry(request), searched)?.filter(is_usable)),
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

/// The entry to use without a system's name: `tip9600` after `-9600`, or `tip0` if no speed was given.
fn default_entry(request: &Request) -> Vec<u8> {
    text!("tip{}", request.speed().unwrap_or(0))
}

/// Whether `name` looks like a phone number, such as `555-0100`.
fn is_number(name: &[u8]) -> bool {
    name.iter().any(u8::is_ascii_digit) && !name.iter().any(u8::is_ascii_alphabetic)
}
