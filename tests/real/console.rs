//! A real Linux console at the far end.

use crate::machine::Machine;
use crate::rig::*;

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

#[test]
fn a_binary_goes_there_and_back_while_the_kernel_prints() {
    let machine = Machine::linux();
    let chatter = "(while sleep 1; do echo '<0>chatter from the kernel' >/dev/kmsg; done &)";
    let data = Random(1).bytes(300_000);
    let setup =
        machine.dial(&["cu", "-l"]).args(&["--send", &format!(r"{chatter}\r"), "--expect", "] chatter"]);
    let setup =
        setup.args(&["--put", "binary", "--take", "binary", "--as", "back", "--take", "/proc/version"]);
    setup.home.write("binary", &data);
    setup.run().succeeded();
    assert!(setup.home.read("back") == data && setup.home.read("version").starts_with(b"Linux version"));
}

#[test]
fn a_full_file_system_and_a_read_only_one_keep_the_old_file() {
    let machine = Machine::linux();
    let cu =
        |words: &[&str]| machine.dial(&["cu", "-l"]).args(words).file("file", &"x".repeat(200_000)).run();
    cu(&["--run", "mkdir /small && mount -t tmpfs -o size=64k none /small && cd /small && echo old >file"])
        .succeeded();
    cu(&["--put", "file"]).failed("No space left on device");
    cu(&["--run", "mount -o remount,ro /small", "--put", "file"]).failed("remote file: ");
    assert_eq!(cu(&["--take", "file", "--run", "ls -A | cat; cat file"]).succeeded(), "file\nold\n");
}
