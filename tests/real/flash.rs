//! A guest's disk: power cuts, full file systems, and writing in place.

use crate::machine::{Image, Machine, prepared};
use crate::rig::*;
use std::process::Command;

const MODULES: &str = "virtio_ring virtio virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci virtio_blk \
                       crc16 crc32c_generic mbcache jbd2 ext4";

/// A disk image with ext4, which has a file `old`.
pub struct Disk(Scratch);

impl Disk {
    pub fn new() -> Disk {
        let disk = Disk(Scratch::new());
        disk.0.write("contents/old", "old");
        disk.run("mke2fs -q -t ext4 -d contents image 32M");
        disk
    }

    fn run(&self, command: &str) -> Vec<u8> {
        let ended = Command::new("sh").args(["-c", command]).current_dir(self.0.path()).output().unwrap();
        assert!(ended.status.success(), "{command}: {ended:?}");
        ended.stdout
    }

    /// A guest that has it at /data. Dropping that cuts its power. ext4's own timer would hide a missing flush.
    pub fn boot(&self, image: fn(Image) -> Image) -> Machine {
        let script = format!(
            "for m in {MODULES}; do insmod /$m.ko; done\nuntil [ -e /dev/vda ]; do sleep 1; done\n\
             mkdir /data\nmount -t ext4 -o commit=300 /dev/vda /data"
        );
        let names = MODULES.split_whitespace().map(|module| format!("{module}.ko"));
        let image =
            names.fold(image(Image::busybox(&script)), |image, name| image.copy(&name, prepared(&name)));
        let drive = format!("file={},format=raw,if=virtio,cache=unsafe", self.0.join("image").display());
        let mut machine = Machine::boot(image, "", |qemu| _ = qemu.args(["-drive", &drive]));
        machine.console.see(PROMPT);
        machine
    }

    /// A file, as the next boot would find it.
    fn read(&self, name: &str) -> Vec<u8> {
        self.run(&format!("e2fsck -p -E journal_only image >&2; debugfs -R 'cat /{name}' image"))
    }
}

fn cu(machine: &Machine, words: &[&str], data: &[u8]) -> Outcome {
    let setup = machine.dial(&["cu", "-l"]).args(words);
    setup.home.write("file", data);
    setup.run()
}

#[test]
fn what_was_put_outlasts_a_power_cut_and_litter_does_not_outlast_the_next_put() {
    let (disk, data) = (Disk::new(), Random(1).bytes(30_000));
    let machine = disk.boot(|image| image);
    cu(&machine, &["--put", "file", "--as", "/data/old", "--put", "file", "--as", "/data/new"], &data)
        .succeeded();
    drop(machine);
    assert!(disk.read("old") == data && disk.read("new") == data);

    // The second put is cut off, with all that it has written so far on the disk.
    let machine = disk.boot(|image| image);
    let setup =
        Setup::cu(&["--run", "(while sleep 1; do sync; done &)", "--put", "file", "--as", "/data/old"]);
    setup.home.write("file", Random(2).bytes(1_000_000));
    let rig = setup.start();
    let wire = Wire::new(&rig.line, &machine.console, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
    wait_until("it is under way", || wire.sent() > 50_000);
    drop((machine, wire, rig));
    assert!(disk.read("old") == data);

    let machine = disk.boot(|image| image);
    let list = ["--capture", "ls -A /data"];
    assert!(cu(&machine, &list, b"").succeeded().contains(".no-frills."));
    let outcome = cu(&machine, &[&["--put", "file", "--as", "/data/old"][..], &list].concat(), b"x");
    assert_eq!(outcome.succeeded(), "lost+found\nnew\nold\n");
}

#[test]
fn each_refusal_points_to_inplace_which_works_unless_it_would_do_harm() {
    let (disk, data) = (Disk::new(), Random(1).bytes(50_001));
    let machine = disk.boot(|image| image.device("dev-mtd0", (90, 0)));
    let run = |command: &str| cu(&machine, &["--run", command], b"").succeeded().to_string();
    let put = |target, option| cu(&machine, &["--put", "file", "--as", target, option], &data);
    run("mkdir /small && mount -t tmpfs -o size=64k none /small && head -c 40000 /dev/zero >/small/full");
    run("touch /tmp/bound /tmp/under && mount -o bind /tmp/under /tmp/bound");
    put("/dev/vda", "--inplace").failed("it is mounted");
    put("/dev-mtd0", "--inplace").failed("raw flash");
    run("umount /data");
    for target in ["/small/full", "/tmp/bound", "/dev/vda"] {
        put(target, "--verbose").failed("--inplace");
        put(target, "--inplace").succeeded();
    }
    run("cmp /small/full /tmp/under");
    let setting = ["--put", "file", "--as", "/proc/sys/kernel/hostname"];
    cu(&machine, &setting, b"board\n").failed("--inplace");
    assert_eq!(
        cu(&machine, &[&setting[..], &["--inplace", "--run", "hostname"]].concat(), b"board\n").succeeded(),
        "board\n"
    );

    // /small is full now, and the current directory is not.
    run("cat /dev/zero >/small/rest; mount -o bind /small /tmp; cd /data");
    assert_eq!(cu(&machine, &["--capture", "echo room"], b"").succeeded(), "room\n");
    drop(machine);
    let image = disk.0.read("image");
    assert!(image.starts_with(&data) && image.len() == 32 << 20);
}

/// Gives a guest some of this machine's /etc: directories of small texts, which any user may read.
fn with_etc(image: Image) -> Image {
    let found = Command::new("find")
        .args(["/etc", "-maxdepth", "2", "-type", "f", "-perm", "-4", "-size", "-24k"])
        .args([
            "(",
            "-path",
            "/etc/pam.d/*",
            "-o",
            "-path",
            "/etc/security/*",
            "-o",
            "!",
            "-path",
            "/etc/*/*",
            ")",
        ])
        .args(["!", "-name", "ld.so.*"])
        .output()
        .unwrap();
    String::from_utf8(found.stdout).unwrap().lines().fold(image, |image, path| image.copy(&path[1..], path))
}

#[test]
fn etc_goes_there_and_back_over_a_slow_link_and_outlasts_a_power_cut() {
    let disk = Disk::new();
    let machine = disk.boot(with_etc);
    let additions = "ln -s /proc/mounts /etc/mounts; mkdir /etc/empty";
    cu(&machine, &["--run", additions], b"").succeeded();
    let setup =
        Setup::cu(&["--recursive", "--take", "/etc", "--as", "etc", "--put", "etc", "--as", "/data/etc"]);
    let round_trip = std::time::Duration::from_millis(50);
    let wire = Wire::delayed(&setup.line.master, &machine.console, 921_600, round_trip);
    setup.run().succeeded();
    drop((machine, wire));
    assert!(tree::survey(setup.home.join("etc")).len() > 30);

    let machine = disk.boot(with_etc);
    let list = "find . | sort; find . -type f | sort | xargs md5sum; readlink mounts";
    let listing = |root: &str| {
        cu(&machine, &["--capture", &format!("cd {root} && {{ {list}; }}")], b"").succeeded().to_string()
    };
    cu(&machine, &["--run", additions], b"").succeeded();
    assert_eq!(listing("/data/etc"), listing("/etc"));
}
