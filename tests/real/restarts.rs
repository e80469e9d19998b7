//! A Linux guest that restarts, and comes back at a getty.

use crate::examples::blocks;
use crate::machine::{Image, Machine};
use crate::rig::*;
use std::os::unix::net::UnixStream;

/// `/attempts` gets a line for each name that the getty is given. `reboot` is slow to start.
/// QEMU keeps the keys that come while the guest is down. A board loses them, so they are thrown away.
const INIT: &str = r#"mkdir /etc /root
echo "root:$(busybox mkpasswd -m md5 secret):0:0::/root:/bin/sh" >/etc/passwd
echo root::0: >/etc/group
echo 'reboot() { (sleep 8; busybox reboot -f) & }' >/etc/profile
printf '#!/bin/sh\necho "$2" >>/attempts\nexec login "$@"\n' >/bin/noting-login
chmod +x /bin/noting-login
stty raw -echo min 0 time 10; echo 'Starting the system'; cat >/dev/null; stty sane
while :; do setsid getty -L -l /bin/noting-login 115200 ttyS0 vt100; done"#;

fn cu(machine: &Machine, words: &[&str]) -> Setup {
    machine.dial(&["cu", "-l"]).env("NO_FRILLS_PASSWORD", "secret").args(words)
}

/// Root is logged in, and the file `/old` tells this boot from the next.
fn logged_in() -> Machine {
    let mut machine = Machine::boot(Image::busybox(INIT), "", |qemu| {
        qemu.args(["-action", "reboot=reset", "-monitor", "unix:monitor,server=on,wait=off"]);
    });
    machine.console.see("login: ");
    cu(&machine, &["--login", "root", "--run", "touch /old"]).run().succeeded();
    machine
}

#[test]
fn a_reset_in_the_middle_of_a_put_runs_nothing_and_fails_no_login() {
    let machine = logged_in();
    let monitor = End::new(UnixStream::connect(machine.folder.join("monitor")).unwrap());
    let script: String = (0..8000).map(|number| format!("true; touch /mark{number}\n")).collect();
    let setup = Setup::cu(&["--no-compress", "--timeout=120", "--put", "script"]).file("script", &script);
    let mut count = 0;
    let reset: Tamper = Box::new(move |bytes| {
        if (count..count + bytes.len()).contains(&40_000) {
            monitor.send("system_reset\n");
        }
        count += bytes.len();
    });
    let wire = Wire::new(&setup.line.master, &machine.console, Some(115_200), reset, Box::new(|_| {}));
    let outcome = setup.run();
    drop(wire);

    let words =
        ["--timeout=120", "--login", "root", "--capture", "cat /attempts; ls / | grep -e mark -e ^old; :"];
    assert_eq!(cu(&machine, &words).run().succeeded(), "root\n", "{outcome:?}");
    outcome.failed("restarted");
}

#[test]
fn the_guides_recipe_waits_for_the_new_boot() {
    let recipe = blocks("docs/guide.md").into_iter().find(|block| block.contains("reboot")).unwrap();
    let machine = logged_in();
    let recipe = recipe.replace("ttyUSB0", &machine.console_path);
    let setup = Setup::new(&[]).env("BINARY", binary().to_str().unwrap());
    let status =
        setup.shell(&format!("set -e; exec >said 2>&1; cu() {{ \"$BINARY\" cu \"$@\"; }}\n{recipe}"));
    let said = String::from_utf8_lossy(&setup.home.read("said")).into_owned();
    assert!(status.success() && said.contains("load average"), "{said}");
    assert_eq!(cu(&machine, &["--capture", "test ! -e /old && cat /attempts"]).run().succeeded(), "root\n");
}
