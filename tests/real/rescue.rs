//! A real serial terminal that is no session's controlling terminal, as init finds it.

use crate::machine::{Image, Machine};
use crate::rig::*;
use std::os::unix::net::UnixStream;

/// Unlike a pty, such a terminal is hung up when the leader of its session exits.
#[test]
fn a_command_is_interrupted_and_the_terminal_lives_on() {
    for terminal in ["console", "ttyS0"] {
        let script = format!("exec /bin/no-frills cu -l ttyS1 <>/dev/{terminal} >&0 2>&0");
        let image = Image::busybox(&script).copy("bin/no-frills", Machine::static_binary());
        let mut machine = Machine::boot(image, "", |qemu| {
            qemu.args(["-serial", "unix:line,server=on,wait=off"]);
        });
        machine.console.see("lists the escapes]");
        machine.console.patience = PATIENCE;
        let mut line = End::new(UnixStream::connect(machine.folder.join("line")).unwrap());
        for _ in 0..2 {
            machine.console.send("~!echo $((6 * 7)); exec sleep 999\r");
            machine.console.see("42\r\n");
            machine.console.send("\x03");
            machine.console.see("interrupted");
            machine.console.send("ping\r");
            line.expect("ping\r");
        }
        machine.console.send("~.");
        machine.console.see("[EOT]");
    }
}
