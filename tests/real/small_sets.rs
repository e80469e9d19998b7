//! The console and router builds, at the work that they are for.

use crate::machine::{Image, Machine};
use crate::rig::*;
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const FILE_SIZE: usize = 40_000;

/// Flips a bit in every 9,000 bytes, and counts the flips. The commands at the start get through whole.
fn noise(flips: &Arc<AtomicUsize>) -> Tamper {
    let (flips, mut carried) = (flips.clone(), 0);
    Box::new(move |bytes| {
        for byte in bytes {
            carried += 1;
            if carried % 9000 == 0 {
                *byte ^= 1 << (flips.fetch_add(1, Relaxed) % 8);
            }
        }
    })
}

/// `program` is the words that start a router build.
fn connects_and_copies_through_noise(program: &[&str]) {
    let machine = Machine::linux();
    let cu = |words: &[&str]| {
        let (binary, emulator) = program.split_last().unwrap();
        Setup::cu(words).with_binary(binary).under(emulator)
    };
    let mut rig = cu(&[]).connect();
    let wire = Wire::clean(&rig.line, &machine.console);
    rig.keyboard.send("echo $(uname -s) $((6 * 7))\r");
    rig.screen.see("Linux 42\r\n");
    rig.screen.see(PROMPT);
    rig.leave();
    drop(wire);

    let data = Random(1).bytes(FILE_SIZE);
    let setup = cu(&["--put", "binary", "--take", "binary", "--as", "back"]);
    setup.home.write("binary", &data);
    let flips = [Arc::default(), Arc::default()];
    let wire = Wire::new(&setup.line.master, &machine.console, None, noise(&flips[0]), noise(&flips[1]));
    setup.run().succeeded();
    drop(wire);
    assert!(flips.iter().all(|flips| flips.load(Relaxed) >= 4), "the data met no noise: {flips:?}");
    assert!(setup.home.read("back") == data);

    // A fault that the take undid would show only here.
    let summing = cu(&["--run", "md5sum binary"]);
    let _wire = Wire::clean(&summing.line.master, &machine.console);
    let here = Command::new("md5sum").arg("binary").current_dir(setup.home.path()).output().unwrap();
    assert_eq!(summing.run().succeeded().as_bytes(), here.stdout);
}

#[test]
fn router_connects_and_copies_through_noise_on_x86_64() {
    connects_and_copies_through_noise(&[Machine::static_build("x86_64-router").to_str().unwrap()]);
}

#[test]
fn router_connects_and_copies_through_noise_on_mips() {
    connects_and_copies_through_noise(&[
        "qemu-mips-static",
        Machine::static_build("mips-router").to_str().unwrap(),
    ]);
}

#[test]
fn console_works_in_64_mb_with_a_read_only_root_and_only_busybox() {
    let image = Image::busybox("no-frills --install -s /bin\nmount -o remount,ro /")
        .copy("bin/no-frills", Machine::static_build("x86_64-console"))
        .file("etc/remote", b"board:dv=/dev/ttyS1:br#115200:dc:\n");
    let mut machine = Machine::boot(image, "", |qemu| {
        // Debian's kernel cannot boot in 64 MB, as it keeps half of these 96. A router of 64 MB has more left.
        qemu.args(["-m", "96", "-serial", "unix:line,server=on,wait=off"]);
    });
    let console = &mut machine.console;
    console.see(PROMPT);
    console.patience = PATIENCE;
    let mut line = End::new(UnixStream::connect(machine.folder.join("line")).unwrap());
    console.send("touch /tmp/file /var/lock/file; grep MemTotal /proc/meminfo\r");
    console.see("/tmp/file: Read-only file system");
    console.see("/var/lock/file: Read-only file system");
    console.see("MemTotal:");
    assert!(console.see("kB").trim().parse::<u32>().unwrap() <= 64 * 1024);

    for (command, shell_escape) in [("cu -l ttyS1 -s 9600", "~!\r"), ("tip board", "~!")] {
        console.send(format!("{command} --timestamp --reconnect; echo status=$?.\r"));
        console.see("lists the escapes]");
        console.send("ping\r");
        line.expect("ping\r");
        line.send("\r\npong\r\n");
        let shown = console.see("pong");
        assert!(shown.lines().last().unwrap().matches(':').count() == 2, "no time in {shown:?}");
        console.send(shell_escape);
        console.see(PROMPT);
        console.send("echo $((6 * 7)); exit\r");
        console.see("42\r\n");
        console.see("[back on ");
        console.send("\r~.");
        line.expect("\r");
        console.see("status=0.");
    }
}
