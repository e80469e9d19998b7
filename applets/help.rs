//! `--help`, `--list-options` and `--version`.

use crate::applet::Applet;
use crate::options::{COMMON, Column};
use no_frills::error::Result;
use no_frills::feature::Feature;
use no_frills::settings::{self, Kind, Var};
use no_frills::user::report;
use no_frills::{append, text};

pub const OVERVIEW: &str = "no-frills is tip and cu, which connect this terminal to a serial line.
To leave either, press Enter, then type a tilde and a dot: ~.

  no-frills cu -l /dev/ttyUSB0 -s 115200
  no-frills tip -115200 /dev/ttyUSB0
  no-frills --install -s /usr/bin

usage: no-frills APPLET [ARGUMENT...]   each has its own --help
       no-frills --list                 print the applets
       no-frills --install [-s] DIR     make a hard or symbolic link for each
       no-frills --version
";

/// The start of `--help`, after the applet's name.
const INTRODUCTION: &str = "connects this terminal to a serial line.
To leave, press Enter, then type a tilde and a dot: ~.
Enter and then ~? lists the other keys. Under ssh, type the tilde twice.";

/// The sections of `--help`, one to a text line: the heading, `|`, and its options by long name or letter. Options
/// that are not named here come last, under "Other options".
const GROUPS: &str = "\
Common options|line speed ports newest record timestamp timeformat reconnect help
Actions, which run in the order given|send send-hex query expect or sleep repeat fail-on on reply finally break set exec login uboot run attach capture pipe put take as xmodem xmodem1k ymodem
Scripts|stay timeout duration linger share restricted loginprompt passwordprompt shellprompt
The line|baudrate format parity hardwareflow softflow tandem xonxoff nortscts nostop dtr rts hangup rs485 xclude e o
Keys and the screen|escape imap omap hex halfduplex chardelay linedelay script beautify verbose quiet E h t
Put and take|recursive exclude preserve partial inplace boost compress printable
Systems and calls|dry-run port system phone dialtimeout a unit d i n";

/// An option, from a table of options or from the table of variables.
pub struct Entry {
    pub letter: &'static [u8],
    pub long: &'static [u8],
    /// What the help calls its value, such as `FILE`. It is empty if the option takes none.
    pub placeholder: &'static [u8],
    /// Empty for another spelling of the entry before it.
    pub help: &'static [u8],
    pub variable: Option<Var>,
}

/// All the options that the applet has in this build.
pub fn entries(applet: &Applet) -> Vec<Entry> {
    let mut entries = Vec::new();
    for row in applet.options.rows().chain(COMMON.rows()).filter(|row| row.meaning().feature.is_built()) {
        entries.push(Entry {
            letter: row.cell(Column::Letter),
            long: row.cell(Column::Long),
            placeholder: row.cell(Column::Placeholder),
            help: row.help(),
            variable: None,
        });
    }
    for &var in settings::ALL {
        let (placeholder, help) = (var.kind().placeholder().as_bytes(), var.cell(settings::Column::Help));
        // A variable without help, such as `HOME`, is not listed as an option.
        if !help.is_empty() && var.feature().is_built() {
            let placeholder = text::cut(placeholder, b'=').1;
            entries.push(Entry { letter: b"", long: var.name(), placeholder, help, variable: Some(var) });
        }
    }
    entries
}

pub fn print_version() -> Result {
    report::answer(concat!("no-frills ", env!("CARGO_PKG_VERSION"), "\n").as_bytes())
}

pub fn print(applet: &Applet) -> Result {
    if !Feature::Help.is_built() {
        return print_short(applet);
    }
    let mut page =
        text!("{} {}\n\n{}\nusage: {}\n", applet.name, INTRODUCTION, applet.examples, applet.usage);
    let mut entries = entries(applet);
    for group in text::parts(GROUPS.as_bytes(), b"\n") {
        let mut rows = Vec::new();
        for name in text::words(text::cell(group, 1)) {
            let found = entries.iter().position(|entry| entry.long == name || entry.letter == name);
            found.inspect(|&at| push_row(&mut rows, &entries.remove(at)));
        }
        if !rows.is_empty() {
            append!(&mut page, "\n{}:\n{}", text::cell(group, 0), rows);
        }
    }
    append!(&mut page, "\nOther options:\n");
    entries.iter().filter(|entry| !entry.help.is_empty()).for_each(|entry| push_row(&mut page, entry));
    append!(
        &mut page,
        "\nDefaults are in brackets. --no-NAME turns one off. See also: man {}\n",
        applet.name
    );
    report::answer(&page)
}

/// The help of a build without the feature `Help`: the one-letter options, with no descriptions.
fn print_short(applet: &Applet) -> Result {
    let mut page = text!("{} {}\n\nusage: {}\n      ", applet.name, INTRODUCTION, applet.usage);
    for row in applet
        .options
        .rows()
        .filter(|row| !row.cell(Column::Letter).is_empty() && row.meaning().feature.is_built())
    {
        append!(
            &mut page,
            " {}",
            text::trim(&text!("-{} {}", row.cell(Column::Letter), row.cell(Column::Placeholder)))
        );
    }
    append!(
        &mut page,
        "\n       --VARIABLE[=VALUE] --dry-run --help --version\nSee also: man {}\n",
        applet.name
    );
    report::answer(&page)
}

fn push_row(page: &mut Vec<u8>, entry: &Entry) {
    let mut usage = match (entry.letter, entry.long) {
        ([], long) => text!("--{}", long),
        (letter, []) => text!("-{}", letter),
        (letter, long) => text!("-{}, --{}", letter, long),
    };
    if !entry.placeholder.is_empty() {
        append!(&mut usage, "{}{}", if entry.variable.is_some() { "=" } else { " " }, entry.placeholder);
    }
    text::pad(&mut usage, 22);
    append!(page, "  {}{}", usage, entry.help);
    // `dtr` and `rts` show no default, since the signals are left as they are unless the user sets them.
    let variable = entry.variable.filter(|var| !matches!(var, Var::Dtr | Var::Rts));
    match variable.map_or(&[][..], |var| var.cell(settings::Column::Default)) {
        [] | b"off" => page.push(b'\n'),
        default => append!(page, " [{}]\n", default),
    }
}

/// `--list-options`, for the completion scripts. Prints `OPTION|PLACEHOLDER|LIKELY VALUES|HELP` for each spelling.
pub fn list_options(applet: &Applet) -> Result {
    Feature::Help.require(b"--list-options")?;
    let mut listing = Vec::new();
    for entry in entries(applet) {
        let kind = entry.variable.map(Var::kind);
        let is_speed = entry.placeholder == b"SPEED" || entry.variable == Some(Var::Boost);
        let values = if is_speed { Some(Kind::Speed) } else { kind }.map_or("", Kind::likely_values);
        for (dashes, name) in [("-", entry.letter), ("--", entry.long)] {
            if !name.is_empty() {
                append!(&mut listing, "{}{}|{}|{}|{}\n", dashes, name, entry.placeholder, values, entry.help);
            }
        }
        if kind.is_some_and(Kind::can_be_off) {
            append!(&mut listing, "--no-{}|||turn {} off\n", entry.long, entry.long);
        }
    }
    report::answer(&listing)
}
