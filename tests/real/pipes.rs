//! `--pipe` in the place of ssh, under the programs that want a pipe.

use crate::machine::{Image, Machine, prepared};
use crate::rig::*;
use std::path::Path;
use std::process::Command;

/// rsync and git name a host before the command.
const LIKE_SSH: &str = "#!/bin/sh\nshift\nexec \"$CU\" cu -l {line} -s 921600 --quiet --pipe \"$*\"\n";
const PROGRAM: &str =
    "int answer(int half) { return 2 * half; }\nint main(void) { return answer(21) != 42; }\n";

/// Builds a program for gdb to stop in.
pub fn compile(path: &Path) {
    let source = Scratch::new();
    let status =
        Command::new("cc").arg("-g").arg(source.write("main.c", PROGRAM)).arg("-o").arg(path).status();
    assert!(status.unwrap().success());
}

/// Runs `script` here, with one bit in 100,000 flipped each way on the wire to `shell`.
#[track_caller]
fn through_noise(setup: &Setup, shell: &Shell, script: &str) {
    let (outward, inward) = (noise::bit_errors(1, 100_000), noise::bit_errors(2, 100_000));
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, inward);
    let status = setup.shell(&format!("chmod +x like-ssh; {{ {script}; }} >log 2>&1"));
    assert!(status.success(), "{}", String::from_utf8_lossy(&setup.home.read("log")));
}

fn ends() -> (Setup, Shell) {
    let setup = Setup::new(&[]).env("CU", binary().to_str().unwrap()).file("like-ssh", LIKE_SSH);
    (setup, Shell::start(&["busybox", "ash"], None))
}

fn fill(home: &Scratch, folder: &str) {
    for number in 0..12 {
        home.write(format!("{folder}/{}/{number}", number % 3), Random(number).bytes(2000 * number as usize));
    }
}

#[test]
fn rsync_copies_a_tree_there_and_back() {
    let (setup, mut shell) = ends();
    fill(&setup.home, "tree");
    through_noise(
        &setup,
        &shell,
        "rsync -e ./like-ssh -a tree board: && rsync -e ./like-ssh -a board:tree/ back",
    );
    tree::assert_same(setup.home.join("tree"), shell.home.join("tree"));
    tree::assert_same(setup.home.join("tree"), setup.home.join("back"));
    shell.is_as_it_was();
}

#[test]
fn git_clones() {
    let (setup, mut shell) = ends();
    fill(&shell.home, "repo/files");
    shell.run("(cd repo; git init -q; git add .; git -c user.name=test -c user.email=test commit -qm first)");
    let clone = "git -c core.sshCommand=./like-ssh -c ssh.variant=simple clone board:repo";
    through_noise(&setup, &shell, &format!("{clone} && git -C repo fsck"));
    tree::assert_same(shell.home.join("repo/files"), setup.home.join("repo/files"));
    shell.is_as_it_was();
}

#[test]
fn gdb_stops_at_a_breakpoint() {
    let (setup, mut shell) = ends();
    compile(&setup.home.join("program"));
    std::fs::copy(setup.home.join("program"), shell.home.join("program")).unwrap();
    let script = "gdb -batch -ex 'set remotetimeout 60' -ex 'set sysroot /' \
                  -ex 'target remote | ./like-ssh board gdbserver - ./program' \
                  -ex 'break answer' -ex continue -ex 'print half' -ex continue program";
    through_noise(&setup, &shell, script);
    let log = String::from_utf8(setup.home.read("log")).unwrap();
    assert!(log.contains("$1 = 21") && log.contains("exited normally"), "{log}");
    shell.is_as_it_was();
}

#[test]
fn an_image_goes_to_a_disk_of_a_guest_that_has_512_kib_of_temporary_space() {
    let modules = "virtio_ring virtio virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci virtio_blk";
    let script = format!(
        "for m in {modules}; do insmod /$m.ko; done\nuntil [ -e /dev/vda ]; do sleep 1; done\n\
         mount -t tmpfs -o size=512k none /tmp\nmount -o remount,ro /"
    );
    let names = modules.split(' ').map(|module| format!("{module}.ko"));
    let image = names.fold(Image::busybox(&script), |image, name| image.copy(&name, prepared(&name)));
    // As in a real image, some blocks are data and the rest is erased. Packed, it is still over 512 KiB.
    let block =
        |number: u64| if number % 14 == 0 { Random(number).bytes(1 << 16) } else { vec![0xff; 1 << 16] };
    let (data, disks): (Vec<u8>, _) = ((0..128).flat_map(block).collect(), Scratch::new());
    let disk = disks.write("disk", vec![0; data.len()]);
    let mut machine = Machine::boot(image, "", |qemu| {
        qemu.arg("-drive").arg(format!("file={},format=raw,if=virtio", disk.display()));
    });
    machine.console.see(PROMPT);
    let setup = machine.dial(&["cu", "-l"]).args(&["--pipe", "gunzip | dd of=/dev/vda"]);
    setup.home.write("image", &data);
    let outcome = setup.under(&["sh", "-c", r#"gzip <image | "$@""#, "sh"]).run();
    assert!(outcome.status == Some(0) && outcome.errors.contains("records out"), "{outcome:?}");
    machine.dial(&["cu", "-l"]).args(&["--run", "sync"]).run().succeeded();
    assert!(disks.read("disk") == data);
}
