//! `--help` and `--version`.

use crate::Applet;
use crate::options::{COMMON, Column};
use no_frills::error::Result;
use no_frills::settings::{self, Kind};
use no_frills::user::report;
use no_frills::{append, text};

pub const OVERVIEW: &str = "  no-frills cu -l /dev/ttyUSB0 -s 115200
  no-frills tip -115200 /dev/ttyUSB0
  no-frills --install -s /usr/bin

usage: no-frills APPLET [ARGUMENT...]   each has its own --help
       no-frills --list                 print the applets
       no-frills --install [-s] DIR     make a hard or symbolic link for each
       no-frills --version
";

pub fn print_version() -> Result {
    report::answer(concat!("no-frills ", env!("CARGO_PKG_VERSION"), "\n").as_bytes())
}

pub fn print(applet: &Applet) -> Result {
    let mut page = text!("{}\n", applet.introduction);
    for option in applet.options.iter().chain(COMMON).filter(|option| !option.cell(Column::Help).is_empty()) {
        let (letter, long) = (option.cell(Column::Letter), option.cell(Column::Long));
        let mut usage = match (letter, long) {
            ([], _) => text!("--{}", long),
            (_, []) => text!("-{}", letter),
            _ => text!("-{}, --{}", letter, long),
        };
        append!(&mut usage, " {}", option.cell(Column::Placeholder));
        push_row(&mut page, usage, option.cell(Column::Help));
    }
    append!(&mut page, "\nVariables, with their defaults. --no-NAME turns one off:\n");
    // Those without help are not options.
    for var in settings::ALL.iter().filter(|var| !var.cell(settings::Column::Help).is_empty()) {
        let mut help = var.cell(settings::Column::Help).to_vec();
        match var.cell(settings::Column::Default) {
            [] => {}
            b"off" if var.kind() == Kind::Flag => {}
            default => append!(&mut help, " [{}]", default),
        }
        push_row(&mut page, text!("--{}{}", var.name(), var.kind().placeholder()), &help);
    }
    report::answer(&page)
}

fn push_row(page: &mut Vec<u8>, mut usage: Vec<u8>, help: &[u8]) {
    text::pad(&mut usage, 22);
    append!(page, "  {}{}\n", usage, help);
}
