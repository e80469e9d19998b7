//! A real Linux console at the far end.

use crate::machine::Machine;

#[test]
fn both_applets_run_a_command_on_a_linux_console() {
    let machine = Machine::linux();
    for applet in [&["cu", "-s", "115200", "-l"][..], &["tip", "-115200"]] {
        let mut rig = machine.dial(applet).connect();
        rig.keyboard.send("echo $(uname -s) $((6 * 7))\r");
        rig.screen.see("Linux 42\r\n");
        rig.leave();
    }
}
