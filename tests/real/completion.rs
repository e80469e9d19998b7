//! The completion script, in a real bash.

use crate::rig::*;

#[test]
fn bash_completes_options_values_ports_and_entries() {
    let mut shell = Shell::start(&["bash", "--norc"], None);
    shell.home.write("remote", "workbench:dv=/dev/a:\nw$(touch ran):dc:\n");
    shell.home.write("sys/class/tty/ttyUSB7/device/uevent", "");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/packaging/completion.bash");
    shell.run(&format!("{} --install -s . && PATH=$PWD:$PATH && . {script}", binary().display()));
    shell.run("export REMOTE=$PWD/remote PORTS_ROOT=$PWD");
    let port = format!("{}/dev/ttyUSB7", shell.home.path().display());
    for (typed, completed) in [
        ("tip wo", "rkbench "),
        ("tip --reconn", "ect "),
        ("cu --no-hangu", "p "),
        ("cu --xonx", "off "),
        ("cu --nort", "scts "),
        ("cu --imap=lfcrl", "f "),
        ("cu --put remo", "te "),
        ("cu -l ", &port),
    ] {
        shell.console.master.send(format!("\x15{typed}\t"));
        shell.console.master.see(format!("{typed}{completed}"));
    }
    assert!(!shell.home.join("ran").exists());
}
