//! What reaches the chips. A boot is slow, so each test goes through several cases.

use crate::guest::Guest;
use crate::machine::connected_in_background;

#[test]
fn the_16550_gets_speed_format_break_and_signals() {
    let mut guest = Guest::boot();
    for (options, parameters) in [
        ("-s 9600 --format=7E1", "baudrate=9600 parity='E' data=7 stop=1"),
        ("-s 57600 --format=8O2", "baudrate=57600 parity='O' data=8 stop=2"),
        ("-s 28800 --format=5N1", "baudrate=28800 parity='N' data=5 stop=1"),
    ] {
        assert!(!guest.connect(&format!("cu -l ttyS1 {options}")).contains("asked for"));
        assert_eq!(guest.last("serial_update_parameters"), parameters);
        guest.leave();
    }
    for (format, stick_parity) in [("8M1", 0x28), ("8S1", 0x38)] {
        guest.connect(&format!("cu -l ttyS1 --format={format}"));
        assert_eq!(guest.register(3, 0x38).last().unwrap().1, stick_parity);
        guest.leave();
    }
    guest.start("cu -l ttyS1 -s 921600");
    assert!(guest.exits(1).contains("asked for 921600 baud, got 115200"));

    assert!(guest.connect("cu -l ttyS1 -s 74880").contains("nearest speed is 57600"));
    guest.leave();

    assert!(guest.connect("cu -l ttyS1 --rs485").contains("asked for rs485 on, got off"));
    guest.types("~%speed 921600\r~%status\r");
    guest.see("/dev/ttyS1 115200 8N1");
    guest.see("0 overruns");
    guest.see("signals: DTR RTS CTS DSR DCD !RI");
    guest.leave();

    guest.connect("cu -l ttyS1");
    guest.types("~%break 1000\r~D~%pulse rts 50\r~s!dtr\r~sdtr\r");
    guest.leave();
    let [.., (began, 0x40), (ended, 0)] = guest.register(3, 0x40)[..] else { panic!("no break") };
    assert!(ended - began >= 0.99);
    assert_eq!(guest.signals(), [3, 2, 3, 1, 3, 2, 3, 0]);

    guest.connect("(sleep 4; killall cu) & cu -l ttyS1");
    guest.types("~%break 600000\r");
    guest.exits(143);
    assert!(matches!(guest.register(3, 0x40)[..], [.., (_, 0x40), (_, 0)]));

    guest.connect("cu -l ttyS1 --no-dtr --no-rts");
    guest.leave();
    assert_eq!(guest.signals(), [3, 0]);
    guest.connect("cu -l ttyS1 --no-hangup");
    guest.leave();
    assert_eq!(guest.signals(), [3]);

    // A second cu is refused before its open could raise the signals.
    let first = connected_in_background("cu -l ttyS1 --no-dtr --no-rts --expect end");
    guest.start(&format!("{first}; cu -l ttyS1"));
    assert!(guest.exits(3).contains("in use"));
    assert_eq!(guest.signals().last(), Some(&0));
}

#[test]
fn a_call_is_hung_up_and_ends_with_its_carrier() {
    let mut guest = Guest::boot();
    for ends_by_carrier in [false, true] {
        guest.start("cu -l ttyS1 -s 9600 5551212");
        for (command, reply) in [("S0=1\r", "OK"), ("ATDT5551212\r", "CONNECT")] {
            guest.uart.see(command);
            guest.uart.send(format!("\r\n{reply}\r\n"));
        }
        guest.see("lists the escapes]");
        if ends_by_carrier {
            guest.drop_carrier_and_cts();
            assert!(guest.exits(4).contains("no carrier"));
        } else {
            guest.leave();
            assert_eq!(guest.signals(), [3, 2, 3, 2, 0]);
        }
    }
}

#[test]
fn an_entry_without_dc_ends_with_its_carrier() {
    let mut guest = Guest::boot();
    guest.connect("REMOTE=board:dv=/dev/ttyS1: tip board");
    guest.drop_carrier_and_cts();
    guest.exits(4);
    // The next program's open does not wait for the carrier.
    guest.start("timeout 5 sh -c ': </dev/ttyS1'");
    guest.exits(0);
    // It never waits for a carrier.
    guest.connect("REMOTE=board:dv=/dev/ttyS1: tip board");
    guest.leave();
}

#[test]
fn with_dc_it_goes_on_and_can_leave_while_cts_is_low() {
    let mut guest = Guest::boot();
    guest.connect("REMOTE=board:dv=/dev/ttyS1:dc:hf: tip board");
    guest.drop_carrier_and_cts();
    guest.types("~%status\r");
    guest.see("!CTS !DSR !DCD");
    guest.types("stuck");
    assert!(guest.leave().contains("6 bytes were dropped"));
}

#[test]
fn the_ftdi_is_found_set_and_followed_when_replugged() {
    let mut guest = Guest::boot();
    guest.start("cu --ports");
    let listing = guest.exits(0);
    assert!(
        listing.contains("/dev/ttyS1      serial") && listing.contains("ftdi_sio  QEMU USB SERIAL"),
        "{listing}"
    );
    assert!(!listing.contains("ttyS2"), "{listing}");

    assert!(
        guest
            .connect("cu -s 250000 --format=7O2 --reconnect --record=log")
            .contains("[/dev/ttyUSB0 250000 7O2")
    );
    guest.types("~#~s!dtr !rts\r~sformat=8N1 dtr rts\rbefore\r");
    guest.usb.see("before");
    assert!(guest.last("usb_serial_set_baud").ends_with("250000"));
    let formats = guest.events("usb_serial_set_data");
    assert!(
        formats.iter().any(|format| format.1.ends_with("parity O, data bits 7, stop bits 2")),
        "{formats:?}"
    );
    let requests: Vec<_> = guest.events("got control").into_iter().map(|request| request.1).collect();
    for request in ["0x4004, value 0x5107", "0x4001, value 0x300", "0x4001, value 0x303"] {
        assert!(requests.iter().any(|seen| seen.ends_with(request)), "{request} in {requests:?}");
    }

    guest.qemu("device_del ftdi");
    guest.see("[waiting for /dev/ttyUSB0]");
    guest.replug();
    guest.see("[connected]");
    guest.types("after\r");
    guest.usb.see("after");
    guest.usb.send("reply");
    guest.see("reply");
    assert!(guest.last("usb_serial_set_baud").ends_with("250000"));
    guest.leave();

    guest.connect("cat log; cu").find("reply").expect("the record went on");
    guest.qemu("device_del ftdi");
    assert!(guest.exits(4).contains("line lost"));
}

#[test]
fn an_adapter_without_a_serial_number_is_awaited_in_its_socket() {
    // What the adapter sends goes to the file `name`.
    fn plug_in(guest: &mut Guest, name: &str, socket: u32) {
        guest.qemu(&format!("chardev-add file,id={name},path={name}"));
        let adapter = "usb-serial,always-plugged=on,serial=";
        guest.qemu(&format!("device_add {adapter},id={name},chardev={name},port={socket}"));
    }
    const AWAIT_PORT: &str = "until [ -e /dev/ttyUSB1 ]; do sleep 0.1; done";
    let mut guest = Guest::boot();
    plug_in(&mut guest, "ours", 2);
    guest.connect(&format!("{AWAIT_PORT}; cu -l ttyUSB1 --reconnect"));
    guest.qemu("device_del ours");
    guest.see("[waiting");
    guest.types("~!while [ -e /dev/ttyUSB1 ]; do sleep 0.1; done; echo $((6 * 7))\r");
    guest.see("42");
    plug_in(&mut guest, "twin", 3);
    guest.see("[back ");
    guest.types(&format!("~!{AWAIT_PORT}\r"));
    guest.see("[back ");
    plug_in(&mut guest, "again", 2);
    guest.types("hello");
    guest.machine.folder.expect("again", "hello");
    assert_eq!(guest.machine.folder.read("twin"), b"");
}
