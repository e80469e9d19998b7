//! A machine under QEMU, with its console on a pseudo-terminal.

use crate::rig::*;
use rustix::fs::{Mode, OFlags};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Emulation is slow, and slower on a busy host.
const BOOT_PATIENCE: Duration = Duration::from_secs(240);

const PPC_U_BOOT: &str = "/usr/lib/u-boot/qemu-ppce500/uboot.elf";

/// A file that `tests/real/prepare` fetched.
pub fn prepared(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/real").join(name);
    assert!(path.exists(), "{} is missing: run make test-real", path.display());
    path
}

/// A guest's command that starts `cu` in the background, and waits until it has connected. Its messages go to `said`.
pub fn connected_in_background(cu: &str) -> String {
    format!(": >said; {cu} 2>said & until grep -q connected said; do :; done")
}

/// An initramfs, in cpio's "newc" format.
#[derive(Default)]
pub struct Image(Vec<u8>);

impl Image {
    /// Static BusyBox, which runs `script` and then a shell on the console.
    pub fn busybox(script: &str) -> Image {
        let init = format!(
            "#!/bin/busybox sh\n/bin/busybox --install -s /bin\nmkdir -p /proc /sys /tmp /var/lock\n\
             mount -t proc proc /proc\nmount -t sysfs sys /sys\nmount -t devtmpfs dev /dev\n{script}\n\
             cd /tmp\nPS1='{PROMPT}' exec setsid cttyhack sh\n"
        );
        Image::default().copy("bin/busybox", "/bin/busybox").file("init", init.as_bytes())
    }

    pub fn copy(self, name: &str, source: impl AsRef<Path>) -> Image {
        self.file(name, &std::fs::read(source).unwrap())
    }

    pub fn file(mut self, name: &str, contents: &[u8]) -> Image {
        for (end, _) in name.match_indices('/') {
            self.entry(&name[..end], 0o040755, b"", (0, 0));
        }
        self.entry(name, 0o100755, contents, (0, 0));
        self
    }

    /// A character device, by its major and minor numbers.
    pub fn device(mut self, name: &str, numbers: (usize, usize)) -> Image {
        self.entry("dev", 0o040755, b"", (0, 0));
        self.entry(name, 0o020600, b"", numbers);
        self
    }

    fn entry(&mut self, name: &str, mode: usize, contents: &[u8], (major, minor): (usize, usize)) {
        let fields = [0, mode, 0, 0, 1, 0, contents.len(), 0, 0, major, minor, name.len() + 1, 0];
        let header = format!("070701{}{name}\0", fields.map(|field| format!("{field:08x}")).concat());
        for part in [header.as_bytes(), contents] {
            self.0.extend_from_slice(part);
            self.0.resize(self.0.len().next_multiple_of(4), 0);
        }
    }
}

#[derive(Clone, Copy)]
pub enum ByteOrder {
    Little,
    Big,
}

pub struct Machine {
    pub console_path: String,
    /// Held open throughout: QEMU throws away what it sends to a closed pty.
    pub console: End,
    /// QEMU's current directory.
    pub folder: Scratch,
    qemu: Child,
}

impl Machine {
    fn start(emulator: &str, folder: Scratch, configure: impl FnOnce(&mut Command)) -> Machine {
        let mut command = Command::new(emulator);
        command.args(["-accel", "tcg", "-nic", "none", "-m", "256", "-display", "none", "-no-reboot"]);
        command
            .args(["-serial", "pty"])
            .current_dir(folder.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped());
        configure(&mut command);
        let mut qemu = command.spawn().expect("QEMU is missing: run make test-real");
        let mut banner = End::new(qemu.stdout.take().unwrap());
        banner.see("redirected to ");
        let console_path = banner.see(" ");
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let mut console = End::new(rustix::fs::open(&console_path, flags, Mode::empty()).unwrap());
        console.patience = BOOT_PATIENCE;
        Machine { console_path, console, folder, qemu }
    }

    /// Starts Debian's kernel, with `parameters` added to its command line.
    pub fn boot(mut image: Image, parameters: &str, configure: impl FnOnce(&mut Command)) -> Machine {
        let folder = Scratch::new();
        image.entry("TRAILER!!!", 0, b"", (0, 0));
        folder.write("initrd", image.0);
        Machine::start("qemu-system-x86_64", folder, |qemu| {
            qemu.args(["-nodefaults", "-initrd", "initrd", "-kernel"]).arg(prepared("vmlinuz"));
            qemu.arg("-append").arg(format!("console=ttyS0,115200 quiet panic=-1 {parameters}"));
            configure(qemu);
        })
    }

    /// Linux, at BusyBox's prompt.
    pub fn linux() -> Machine {
        let mut machine = Machine::boot(Image::busybox(""), "", |_| {});
        machine.console.see(PROMPT);
        machine
    }

    /// A board with U-Boot, just switched on. It has `memory` at 0x2000000. A reset ends it, unless it `restarts`.
    pub fn power_on(order: ByteOrder, memory: &[u8], restarts: bool) -> Machine {
        let (emulator, board) = match order {
            ByteOrder::Little => {
                ("qemu-system-x86_64", ["-M", "pc", "-bios", "/usr/lib/u-boot/qemu-x86/u-boot.rom"])
            }
            ByteOrder::Big => ("qemu-system-ppc", ["-M", "ppce500", "-bios", PPC_U_BOOT]),
        };
        let folder = Scratch::new();
        folder.write("memory", memory);
        Machine::start(emulator, folder, |qemu| {
            // Without this its clock runs wrong, which hides faults of timing.
            qemu.args(board).args(["-monitor", "none", "-icount", "shift=4,align=on"]);
            if !memory.is_empty() {
                qemu.args(["-device", "loader,file=memory,addr=0x2000000,force-raw=on"]);
            }
            if restarts {
                qemu.args(["-action", "reboot=reset"]);
            }
        })
    }

    /// The big-endian board, with some strings of its U-Boot replaced by others of the same length.
    pub fn altered_u_boot(changes: &[(&str, &str)]) -> Machine {
        let (folder, mut program) = (Scratch::new(), std::fs::read(PPC_U_BOOT).unwrap());
        for (old, new) in changes {
            assert!(find(&program, old).is_some(), "{old}");
            while let Some(at) = find(&program, old) {
                program[at..at + old.len()].copy_from_slice(new.as_bytes());
            }
        }
        folder.write("u-boot", program);
        Machine::start("qemu-system-ppc", folder, |qemu| {
            qemu.args([
                "-M",
                "ppce500",
                "-bios",
                "u-boot",
                "-monitor",
                "none",
                "-icount",
                "shift=4,align=on",
            ]);
        })
    }

    /// A micro:bit with MicroPython, just switched on.
    pub fn micro_bit() -> Machine {
        let firmware = "loader,file=/usr/share/firmware-microbit-micropython/firmware.hex";
        Machine::start("qemu-system-arm", Scratch::new(), |qemu| {
            qemu.args(["-M", "microbit", "-monitor", "none", "-device", firmware]);
        })
    }

    /// U-Boot, at its prompt.
    pub fn u_boot() -> Machine {
        let mut machine = Machine::power_on(ByteOrder::Little, b"", false);
        machine.console.see("Hit any key");
        machine.console.send(" ");
        machine.console.see("=> ");
        machine
    }

    /// The build that runs in a guest.
    pub fn static_binary() -> PathBuf {
        Machine::static_build("x86_64")
    }

    /// What `make static ARCH=name` builds.
    pub fn static_build(name: &str) -> PathBuf {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("dist/no-frills-{name}"));
        assert!(path.exists(), "{} is missing: run make test-real", path.display());
        path
    }

    /// An applet, with this console as its line.
    pub fn dial(&self, words: &[&str]) -> Setup {
        Setup::new(words).arg(&self.console_path)
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        let _ = self.qemu.kill();
        let _ = self.qemu.wait();
    }
}
