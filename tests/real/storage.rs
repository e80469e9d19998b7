//! What only a guest can show: flash under UBI, a block device, and groups. One guest serves all of it.

use crate::machine::{Image, Machine, prepared};
use crate::rig::*;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;

const MODULES: [&str; 9] =
    ["mtd", "mtd_blkdevs", "mtdblock", "mtdram", "crc16", "zstd_compress", "zstd", "ubi", "ubifs"];

/// The dd of uutils 0.8 rewinds a block device before it seeks. A seek by 2^64 - N goes back N bytes.
const REWINDING_DD: &str = r#"#!/bin/dash
case " $* " in
*" seek="*) [ -b /proc/$$/fd/1 ] && read -r name offset </proc/$$/fdinfo/1 &&
    busybox dd bs=1 count=0 conv=notrunc seek="$(printf %u "-$offset")" 2>/dev/null ;;
esac
exec busybox dd "$@"
"#;

/// Adds one of this machine's programs to /bin, with its libraries.
fn with_program(image: Image, path: &str) -> Image {
    let listed = String::from_utf8(Command::new("ldd").arg(path).output().unwrap().stdout).unwrap();
    let libraries = listed.split_whitespace().filter(|word| word.starts_with('/'));
    let image = libraries.fold(image, |image, library| image.copy(&library[1..], library));
    image.copy(&format!("bin/{}", path.rsplit('/').next().unwrap()), path)
}

fn boot() -> Machine {
    let image = Image::busybox(&format!("for m in {}; do insmod /$m.ko; done", MODULES.join(" ")));
    let names = MODULES.map(|module| format!("{module}.ko"));
    let image = names.iter().fold(image, |image, name| image.copy(name, prepared(name)));
    let programs = ["/bin/dash", "/usr/sbin/ubiattach", "/usr/sbin/ubimkvol"];
    let image = programs.into_iter().fold(image, with_program).file("odd/dd", REWINDING_DD.as_bytes());
    let mut machine = Machine::boot(image, "", |_| {});
    machine.console.see(PROMPT);
    machine
}

#[track_caller]
fn run(machine: &Machine, command: &str) -> String {
    machine.dial(&["cu", "-l"]).args(&["--run", command]).run().succeeded().into()
}

fn put_in_place(machine: &Machine, data: &[u8]) -> Outcome {
    let setup = machine.dial(&["cu", "-l"]).args(&["--inplace", "--put", "file", "--as", "/dev/mtdblock0"]);
    setup.home.write("file", data);
    setup.run()
}

fn small_files_get_the_group_of_a_set_group_id_directory(machine: &Machine) {
    run(machine, "mkdir shared && chgrp 4321 shared && chmod 2775 shared");
    let setup = machine.dial(&["cu", "-l"]).args(&["--recursive", "--put", "d", "--as", "shared"]);
    setup.file("d/a", "a").file("d/b", "b").file("d/large", &"x".repeat(20_000)).run().succeeded();
    assert_eq!(run(machine, "stat -c %g shared/a shared/b shared/large"), "4321\n".repeat(3));
}

fn a_dd_that_rewinds_a_disk_writes_exactly_or_not_at_all(machine: &mut Machine) {
    let (old, new) = ("old\n".repeat(20_000), "0123456789abcdefghijklmnopqrstuvwxyz\n".repeat(2200));
    run(machine, "yes old | head -c 80000 >/dev/mtdblock0");
    let twice =
        "{ /odd/dd bs=1 seek=7 count=0; /odd/dd bs=1 seek=2 count=0; head -1 /proc/self/fdinfo/4 >&3; }";
    assert_eq!(run(machine, &format!("{twice} 3>&1 2>/dev/null 1<>/dev/mtdblock0 4>&1")), "pos:\t2\n");
    // BusyBox's ash would run its own dd.
    machine.console.send("PATH=/odd:/bin PS1='dash''$ ' dash\r");
    machine.console.see("dash$ ");
    let outcome = put_in_place(machine, new.as_bytes());
    machine.console.send("exit\r");
    machine.console.see(PROMPT);
    let wanted = if outcome.status == Some(0) { new } else { old };
    let command = format!("head -c {} /dev/mtdblock0", wanted.len());
    let held = machine.dial(&["cu", "-l"]).args(&["--capture", &command]).run();
    assert!(held.succeeded() == wanted, "{outcome:?}");
}

fn flash_under_a_mounted_ubifs_is_not_written(machine: &Machine) {
    run(machine, "rmmod mtdram && insmod /mtdram.ko && ubiattach -m 0 && ubimkvol /dev/ubi0 -N rootfs -m");
    run(machine, "mkdir /flash && mount -t ubifs ubi0:rootfs /flash && sync");
    let start = || run(machine, "head -c 4096 /dev/mtd0 | md5sum");
    let before = start();
    let outcome = put_in_place(machine, &Random(1).bytes(3000));
    assert_eq!((outcome.status, start()), (Some(1), before), "{outcome:?}");
}

#[test]
fn groups_a_rewinding_dd_and_mounted_flash() {
    let mut machine = boot();
    let checks: [fn(&mut Machine); 3] = [
        |machine| small_files_get_the_group_of_a_set_group_id_directory(machine),
        a_dd_that_rewinds_a_disk_writes_exactly_or_not_at_all,
        |machine| flash_under_a_mounted_ubifs_is_not_written(machine),
    ];
    // One failure must not hide the next.
    assert_eq!(checks.map(|check| catch_unwind(AssertUnwindSafe(|| check(&mut machine))).is_ok()), [true; 3]);
}
