//! no-frills inside a Linux guest, on the kernel's 16550 and FTDI drivers, and what QEMU shows of the chips.

use crate::machine::{Image, Machine, prepared};
use crate::rig::*;
use std::os::unix::net::UnixStream;

const MODULES: [&str; 6] = ["usb-common", "usbcore", "xhci-hcd", "xhci-pci", "usbserial", "ftdi_sio"];
const ADAPTER: &str = "usb-serial,id=ftdi,always-plugged=on,chardev=";

pub struct Guest {
    pub machine: Machine,
    /// The far ends of ttyS1 and of the USB adapter.
    pub uart: End,
    pub usb: End,
    monitor: End,
    dead_end: Pty,
    /// How much of QEMU's trace has been looked at.
    traced: usize,
}

impl Guest {
    pub fn boot() -> Guest {
        let script = format!(
            "no-frills --install -s /bin\nfor m in {}; do insmod /$m.ko; done\nuntil [ -e /dev/ttyUSB0 ]; do sleep 1; done",
            MODULES.join(" ")
        );
        let mut image = Image::busybox(&script).copy("bin/no-frills", Machine::static_binary());
        for name in MODULES.map(|module| format!("{module}.ko")) {
            image = image.copy(&name, prepared(&name));
        }
        let mut machine = Machine::boot(image, "", |qemu| {
            for id in ["uart", "usb", "spare"] {
                qemu.args(["-chardev", &format!("socket,id={id},path={id},server=on,wait=off")]);
            }
            qemu.args([
                "-serial",
                "chardev:uart",
                "-device",
                "qemu-xhci",
                "-device",
                &format!("{ADAPTER}usb"),
            ]);
            qemu.args(["-monitor", "unix:monitor,server=on,wait=off", "-D", "trace", "-msg", "timestamp=on"]);
            qemu.args([
                "-trace",
                "serial_update_parameters",
                "-trace",
                "serial_write",
                "-trace",
                "usb_serial_*",
            ]);
        });
        machine.console.see(PROMPT);
        machine.console.patience = PATIENCE;
        let [uart, usb, mut monitor] = ["uart", "usb", "monitor"]
            .map(|name| End::new(UnixStream::connect(machine.folder.join(name)).unwrap()));
        monitor.see("(qemu) ");
        Guest { machine, uart, usb, monitor, dead_end: Pty::raw(), traced: 0 }
    }

    #[track_caller]
    pub fn qemu(&mut self, command: &str) {
        self.monitor.send(format!("{command}\n"));
        let answer = self.monitor.see("(qemu) ");
        assert_eq!(answer.lines().count(), 1, "{answer}");
    }

    /// With a far end of its own: QEMU is slow to let go of the old one.
    pub fn replug(&mut self) {
        self.usb = End::new(UnixStream::connect(self.machine.folder.join("spare")).unwrap());
        self.qemu(&format!("device_add {ADAPTER}spare"));
    }

    pub fn types(&self, keys: &str) {
        self.machine.console.send(keys);
    }

    #[track_caller]
    pub fn see(&mut self, text: &str) -> String {
        self.machine.console.see(text)
    }

    /// Starts a command, after which the shell prints its status. The trace is looked at from here on.
    pub fn start(&mut self, command: &str) {
        self.traced = self.machine.folder.read("trace").len();
        self.types(&format!("{command}; echo status=$?.\r"));
        self.see("$?.");
    }

    #[track_caller]
    pub fn connect(&mut self, command: &str) -> String {
        self.start(command);
        self.see("lists the escapes]")
    }

    /// Returns what came before.
    #[track_caller]
    pub fn exits(&mut self, status: u8) -> String {
        let shown = self.see("status=");
        assert_eq!(self.see("."), status.to_string(), "{shown}");
        self.see(PROMPT);
        shown
    }

    #[track_caller]
    pub fn leave(&mut self) -> String {
        self.types("\r~.");
        self.exits(0)
    }

    /// The lines of the trace since `start` that hold `event`, each as its time in seconds and what follows `event`.
    pub fn events(&self, event: &str) -> Vec<(f64, String)> {
        let trace = String::from_utf8(self.machine.folder.read("trace").split_off(self.traced)).unwrap();
        let parse = |line: &str| {
            Some((line.split(['@', ':']).nth(1)?.parse().ok()?, line.split_once(event)?.1.trim().to_string()))
        };
        trace.lines().filter_map(parse).collect()
    }

    #[track_caller]
    pub fn last(&self, event: &str) -> String {
        self.events(event).pop().unwrap_or_else(|| panic!("no {event} in the trace")).1
    }

    /// The values that some bits of a UART register went through, and when.
    pub fn register(&self, address: u8, mask: u8) -> Vec<(f64, u8)> {
        let writes = self.events(&format!("serial_write write addr 0x0{address} val 0x"));
        let mut values: Vec<_> =
            writes.iter().map(|(at, value)| (*at, u8::from_str_radix(value, 16).unwrap() & mask)).collect();
        values.dedup_by_key(|value| value.1);
        values
    }

    /// What DTR (1) and RTS (2) of the UART went through.
    pub fn signals(&self) -> Vec<u8> {
        self.register(4, 3).iter().map(|value| value.1).skip_while(|&value| value == 0).collect()
    }

    /// Plugs the UART into a pty, which QEMU takes for a serial port that asserts neither DCD nor CTS.
    pub fn drop_carrier_and_cts(&mut self) {
        self.qemu(&format!("chardev-change uart serial,path={}", self.dead_end.path));
    }
}
