//! What differs between processors in the terminal's settings.

use crate::rig::*;
use rustix::termios::SpecialCodeIndex as Code;

#[test]
fn control_characters_are_in_their_places() {
    let setup = Setup::tip(&[]);
    setup.terminal.change(|modes| modes.special_codes[Code::VERASE] = b'#');
    let mut tip = setup.connect();
    let codes = tip.line_modes().special_codes;
    assert_eq!([Code::VMIN, Code::VTIME, Code::VSTART, Code::VSTOP].map(|at| codes[at]), [1, 0, 0x11, 0x13]);
    tip.keyboard.send("~sx");
    tip.screen.expect("~[set] x");
    tip.keyboard.send("#");
    tip.screen.expect("\x08 \x08");
}
