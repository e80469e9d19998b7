//! cu: its options, and what its operand means.

use crate::Applet;
use crate::arguments::Request;
use crate::options::{Effect, Opt};
use no_frills::commands::Manner;
use no_frills::error::Result;
use no_frills::plan::Plan;
use no_frills::settings::Var;
use no_frills::{fail, path};

pub const APPLET: Applet = Applet {
    name: "cu",
    introduction: "  cu -l /dev/ttyUSB0 -s 115200
  cu -l ttyS1 -s 74880 -E ^A
  printf 'AT\\r' | cu -l ttyACM0

usage: cu [OPTION...] [LINE]
",
    options: &[
        Opt("l|line|LINE|a path, or a name under /dev", Effect::Line),
        Opt("s|speed|N|the speed; also -N", Effect::Set(Var::Baudrate)),
        Opt("E||CHAR|the escape character, or none", Effect::Set(Var::Escape)),
    ],
    plan,
};

fn plan(request: Request) -> Result<Plan> {
    let Some(line) = request.line.or(request.operand) else { fail!(Usage, "name a line with -l") };
    Ok(Plan { settings: request.settings, line: path::device(&line), manner: Manner {}, stay: request.stay })
}
