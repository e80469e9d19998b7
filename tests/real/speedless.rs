//! Drivers that have no speed, and cdc-acm.

use crate::machine::{Image, Machine, connected_in_background, prepared};
use crate::rig::*;
use std::os::unix::net::UnixStream;

const MODULES: &str = "usb-common usbcore xhci-hcd xhci-pci usbserial usb_wwan option udc-core configfs libcomposite \
                       u_serial usb_f_acm dummy_hcd cdc-acm g_serial virtio_ring virtio virtio_pci_modern_dev \
                       virtio_pci_legacy_dev virtio_pci virtio_console";

fn boot() -> Machine {
    let script = format!(
        "no-frills --install -s /bin\nfor m in {MODULES}; do insmod /$m.ko; done\n\
         echo 0403 6001 >/sys/bus/usb-serial/drivers/option1/new_id\n\
         until [ -e /dev/ttyUSB0 -a -e /dev/ttyACM0 -a -e /dev/hvc0 ]; do sleep 1; done"
    );
    let mut image = Image::busybox(&script).copy("bin/no-frills", Machine::static_binary());
    for name in MODULES.split_whitespace().map(|module| format!("{module}.ko")) {
        image = image.copy(&name, prepared(&name));
    }
    let mut machine = Machine::boot(image, "", |qemu| {
        for id in ["modem", "virtual"] {
            qemu.args(["-chardev", &format!("socket,id={id},path={id},server=on,wait=off")]);
        }
        for device in [
            "qemu-xhci",
            "usb-serial,always-plugged=on,chardev=modem",
            "virtio-serial-pci",
            "virtconsole,chardev=virtual",
        ] {
            qemu.args(["-device", device]);
        }
    });
    machine.console.see(PROMPT);
    machine.console.patience = PATIENCE;
    machine
}

/// Runs a command in the guest, and returns what it printed. It must succeed, and with no warning.
#[track_caller]
fn succeeds(machine: &mut Machine, command: &str, meanwhile: impl FnOnce()) -> String {
    machine.console.send(format!("{command}; echo status=$?.\r"));
    machine.console.see("$?.");
    meanwhile();
    let shown = machine.console.see("status=");
    assert!(machine.console.see(".") == "0" && !shown.contains("cu: "), "{command}: {shown}");
    machine.console.see(PROMPT);
    shown
}

/// Runs `talker` once `listener` has its line open.
fn both_succeed(machine: &mut Machine, listener: &str, talker: &str) {
    let command = format!("({}; {talker} && wait $! && cat said)", connected_in_background(listener));
    succeeds(machine, &command, || {});
}

#[test]
fn a_mobile_modem_a_virtual_console_a_gadget_and_cdc_acm_all_work() {
    let mut machine = boot();
    for (line, socket) in [("ttyUSB0", "modem"), ("hvc0", "virtual")] {
        let mut far = End::new(UnixStream::connect(machine.folder.join(socket)).unwrap());
        for speed in ["", "-s 115200"] {
            succeeds(&mut machine, &format!("cu -l {line} {speed} --send ping --expect pong"), || {
                far.until("ping");
                far.send("pong");
            });
        }
    }
    // The gadget's port and cdc-acm are the two ends of one cable.
    for (one, other) in [("ttyGS0", "ttyACM0"), ("ttyACM0", "ttyGS0")] {
        let listener = format!("cu -l {one} --expect ping --send pong --linger=200");
        both_succeed(&mut machine, &listener, &format!("cu -l {other} --send ping --expect pong"));
    }
    // With each pause as long as a whole buffer, this would take more than a minute.
    let paced =
        format!("cu -l ttyACM0 -s 9600 --chardelay=1 --duration=20 --linger=0 --send {}end", "x".repeat(100));
    both_succeed(&mut machine, "cu -l ttyGS0 --expect end", &paced);
}
