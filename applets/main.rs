//! The multicall binary: picks the applet by the name that it was called with, or by its first argument.
//!
//! An applet turns its command line into a `Request`, finds the `Target` to connect to, and hands the library a
//! `Plan`.
//!
//! | File | Job |
//! |---|---|
//! | `options` | The option tables' format, and the options that both applets have. Start here to add one |
//! | `cu`, `tip` | Each `Applet`: its own options, and how it finds its target |
//! | `arguments` | Parses a command line, with `getopt`, and with `old_forms` for words such as `-9600` |
//! | `request` | Applies each option, and holds the result |
//! | `actions` | Builds and checks the script, from options such as `--send` and `--put` |
//! | `help`, `mistakes` | `--help`, and the advice in usage errors |

#![no_main]

mod actions;
mod applet;
mod arguments;
mod cu;
mod getopt;
mod help;
mod mistakes;
mod old_forms;
mod options;
mod request;
mod tip;

use applet::Applet;
use no_frills::directory::ports;
use no_frills::error::{About, Kind, Result};
use no_frills::feature::Feature;
use no_frills::plan::Plan;
use no_frills::settings::Var;
use no_frills::sys::{STDOUT, fs};
use no_frills::user::report;
use no_frills::{append, fail, path, text, warn};
use options::Opt;
use request::Request;

no_frills::entry_point!(start);

/// Sorted by name.
const APPLETS: &[Option<Applet>] = &[
    if Feature::Cu.is_built() { Some(cu::APPLET) } else { None },
    if Feature::Tip.is_built() { Some(tip::APPLET) } else { None },
];

fn start(arguments: &[Vec<u8>]) -> u8 {
    dispatch(arguments).unwrap_or_else(|error| {
        report::error(&error);
        error.status()
    })
}

/// Runs the applet that is named, or else handles the options of `no-frills` itself. Returns the exit status.
fn dispatch(arguments: &[Vec<u8>]) -> Result<u8> {
    for (index, word) in arguments.iter().take(2).enumerate() {
        let name = if index == 0 { path::base(word) } else { word };
        // As someone's login shell, the name has a dash in front.
        let name = name.strip_prefix(b"-").filter(|_| index == 0).unwrap_or(name);
        if let Some(applet) = APPLETS.iter().flatten().find(|applet| applet.name.as_bytes() == name) {
            return run(applet, &arguments[index + 1..]);
        }
        if name == b"cu" || name == b"tip" {
            let feature = if name == b"cu" { Feature::Cu } else { Feature::Tip };
            return Err(feature.absence(name).as_kind(Kind::Usage));
        }
    }
    let word = |index: usize| arguments.get(index).map_or(&[][..], |word| word);
    match (word(1), arguments.len()) {
        _ if arguments.iter().any(|word| word == b"--help") => report::answer(help::OVERVIEW.as_bytes()),
        (b"--list", 2) => list_applets(),
        (b"--install", 3) if !word(2).starts_with(b"-") => install(word(0), word(2), false),
        (b"--install", 4) if word(2) == b"-s" => install(word(0), word(3), true),
        (b"--version", _) => help::print_version(),
        (b"--install", _) => fail!(Usage, "usage: no-frills --install [-s] DIR"),
        (b"", _) => fail!(Usage, "name an applet, as in no-frills cu -l /dev/ttyUSB0; see --help"),
        (unknown, _) => fail!(Usage, "{}: no such applet; see --help", unknown),
    }?;
    Ok(0)
}

fn run(applet: &Applet, arguments: &[Vec<u8>]) -> Result<u8> {
    report::set_applet(applet.name);
    let request = arguments::parse(applet, arguments)?;
    if request.has(Opt::Help) {
        help::print(applet)?;
    } else if request.has(Opt::ListOptions) {
        help::list_options(applet)?;
    } else if request.has(Opt::Version) {
        help::print_version()?;
    } else if request.has(Opt::Ports) {
        list_ports(&request)?;
    } else if request.has(Opt::DryRun) {
        report::answer(&(applet.target)(&request)?.describe())?;
    } else {
        let plan = Plan {
            target: (applet.target)(&request)?,
            is_cu: applet.name == "cu",
            trusts_input: request.settings.is_chosen(Var::Escape),
            stay: request.has(Opt::Stay),
            actions: request.actions.list,
        };
        return plan.run();
    }
    Ok(0)
}

/// `--ports`. Only a terminal gets headings, since scripts parse the rows.
fn list_ports(request: &Request) -> Result {
    Feature::Ports.require(b"--ports")?;
    let (mut ports, mut entries) = (Vec::new(), Vec::new());
    ports::list(&mut ports);
    let outcome = request.remote_with_personal().list(&mut entries);
    if ports.is_empty() {
        warn!("found no serial port; plug the adapter in, and see if dmesg names a driver for it");
    }
    for (heading, rows) in [
        ("PORT            DRIVER, ADAPTER, STABLE NAME AND HOLDER\n", ports),
        ("NAME            KIND   OTHER NAMES\n", entries),
    ] {
        let heading = if STDOUT.is_terminal() && !rows.is_empty() { heading } else { "" };
        report::answer(&text!("{}{}", heading, rows))?;
    }
    outcome
}

fn list_applets() -> Result {
    let mut names = Vec::new();
    for applet in APPLETS.iter().flatten() {
        append!(&mut names, "{}\n", applet.name);
    }
    report::answer(&names)
}

/// `--install`: links each applet's name in `directory` to this binary.
fn install(called_as: &[u8], directory: &[u8], symbolic: bool) -> Result {
    let program =
        fs::read_link(b"/proc/self/exe").unwrap_or_else(|_| path::absolute(&path::follow(called_as)));
    fs::status(&program).about(&program)?;
    for applet in APPLETS.iter().flatten() {
        let name = text!("{}/{}", directory, applet.name);
        // Installing twice is no error, but another program of that name is never replaced.
        if !fs::is_same_file(&name, &program) {
            fs::link(&program, &name, symbolic).about(&name)?;
        }
    }
    Ok(())
}
