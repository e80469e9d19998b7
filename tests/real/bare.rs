//! The static binary, with nothing around it.

use crate::machine::{Image, Machine};
use crate::rig::*;
use std::os::unix::net::UnixStream;

#[test]
fn it_is_the_only_program_in_an_initramfs() {
    let image = Image::default()
        .copy("cu", Machine::static_binary())
        .device("dev/console", (5, 1))
        .device("dev/ttyS1", (4, 65));
    let mut machine = Machine::boot(image, "rdinit=/cu -- -l ttyS1", |qemu| {
        qemu.args(["-serial", "unix:line,server=on,wait=off"]);
    });
    machine.console.see("lists the escapes]");
    let mut line = End::new(UnixStream::connect(machine.folder.join("line")).unwrap());
    machine.console.send("ping\r");
    line.expect("ping\r");
    line.send("pong");
    machine.console.see("pong");
    machine.console.send("~!\r~.");
    machine.console.see("/bin/sh: No such file");
    machine.console.see("[EOT]");
}

/// As in an image built `FROM scratch`: no /proc, /tmp, /etc, shell or lock directory.
#[test]
fn it_works_in_an_empty_root() {
    let image = Image::busybox(
        "mkdir /empty; cp /bin/no-frills /empty; mknod /empty/line c 4 65; echo data >/empty/file",
    );
    let mut machine = Machine::boot(image.copy("bin/no-frills", Machine::static_binary()), "", |qemu| {
        qemu.args(["-serial", "unix:line,server=on,wait=off"]);
    });
    machine.console.see(PROMPT);
    let (line, shell) = (End::new(UnixStream::connect(machine.folder.join("line")).unwrap()), Shell::sh());
    let _wire = Wire::clean(&line, &shell.console.master);
    machine.console.send("chroot /empty /no-frills tip /line --timestamp --record=log --put file --take file --as back --stay\r");
    machine.console.see("lists the escapes]");
    machine.console.send("echo $((6 * 7))\r");
    machine.console.see("42\r\n");
    machine.console.send("~.");
    machine.console.see("[EOT]");
    machine.console.send("echo $(ls -A /empty; cat /empty/back)\r");
    machine.console.see("back file line log no-frills data");
}
