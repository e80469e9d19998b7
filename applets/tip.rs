//! tip: its options, and what its operand means.

use crate::Applet;
use crate::arguments::Request;
use no_frills::commands::Manner;
use no_frills::error::Result;
use no_frills::plan::Plan;
use no_frills::{fail, path};

pub const APPLET: Applet = Applet {
    name: "tip",
    introduction: "  tip -115200 /dev/ttyUSB0
  tip -74880 ttyS1 --escape=^A
  printf 'AT\\r' | tip ttyACM0

usage: tip [-SPEED] [OPTION...] DEVICE
",
    options: &[],
    plan,
};

fn plan(request: Request) -> Result<Plan> {
    let Some(line) = request.operand else { fail!(Usage, "name a device") };
    Ok(Plan { settings: request.settings, line: path::device(&line), manner: Manner {}, stay: request.stay })
}
