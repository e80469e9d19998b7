//! Calls, through modems that the tests play.

use crate::rig::*;
use rustix::termios::ControlModes;

/// How a Hayes modem is set.
#[derive(Clone, Copy)]
struct Hayes {
    echoes: bool,
    uses_digits: bool,
}

const PLAIN: Hayes = Hayes { echoes: true, uses_digits: false };

impl Hayes {
    #[track_caller]
    fn hears(self, line: &mut End, command: &str) {
        line.expect(command);
        if self.echoes {
            line.send(command);
        }
    }

    fn says(self, line: &End, word: &str, digit: &str) {
        line.send(if self.uses_digits { format!("{digit}\r") } else { format!("\r\n{word}\r\n") });
    }

    #[track_caller]
    fn is_dialled(self, line: &mut End, command: &str) {
        self.hears(line, "ATQ0S0=1\r");
        self.says(line, "OK", "0");
        if self.uses_digits {
            self.hears(line, "ATV1\r");
            PLAIN.says(line, "OK", "");
        }
        self.hears(line, command);
    }
}

fn ventel_is_dialled(line: &mut End, number: &str) {
    line.expect("\r\r");
    line.send("\r\nVENTEL MD212\r\n$");
    line.until("k");
    line.send("k\r\nDIAL: ");
    line.expect(number);
    line.send(format!("{number}\nDIALING...\r\n"));
}

/// Each applet's way to call `numbers` with this kind of modem.
pub fn callers(dialer: &str, number: &str) -> [Setup; 2] {
    let cu = Setup::new(&["cu", "-s", "1200", number])
        .file("L-devices", &format!("ACU {{line}} 0 1200 {dialer}\n"));
    [Setup::entry(&format!("du:at={dialer}:pn={number}")), cu]
}

fn reaches_a_shell(mut rig: Rig) {
    rig.screen.see("[connected]");
    assert!(!rig.line_modes().control_modes.contains(ControlModes::CLOCAL));
    let shell = Shell::sh();
    let _wire = rig.attach(&shell);
    rig.keyboard.send("echo $((6 * 7))\r");
    rig.screen.see("42\r\n");
    rig.leave();
    assert!(rig.line_modes().control_modes.contains(ControlModes::CLOCAL));
}

#[test]
fn a_modem_that_keeps_to_digits_is_still_understood() {
    let (mut tip, modem) = (Setup::entry("du:pn=1").start(), Hayes { echoes: false, uses_digits: true });
    for command in ["ATQ0S0=1\r", "ATV1\r"] {
        modem.hears(&mut tip.line, command);
        modem.says(&tip.line, "", "0");
    }
    modem.hears(&mut tip.line, "ATDT1\r");
    modem.says(&tip.line, "", "12");
    reaches_a_shell(tip);
}

#[test]
fn a_service_code_is_dialled_as_it_is() {
    for mut rig in callers("hayes", "*99***1#").into_iter().map(Setup::start) {
        PLAIN.is_dialled(&mut rig.line, "ATDT*99***1#\r");
    }
}

#[test]
fn a_number_falls_back_on_the_entry_for_300_baud() {
    for applet in ["tip", "cu"] {
        let setup = Setup::new(&[applet, "--dry-run", "5550100"])
            .file("remote", &format!("{applet}300:dv=/dev/a:du:"));
        assert_eq!(setup.run().succeeded(), "number: 5550100\nline: /dev/a\nspeed: 300\n");
    }
}

#[test]
fn a_slip_on_the_command_line_is_not_dialled() {
    for (word, advice) in [
        ("-reconnect", "write --reconnect"),
        ("-record=x1", "write --record=x1"),
        ("-reconect", "two dashes"),
        ("74880", "-s 74880"),
    ] {
        let mut setup = Setup::cu(&[word]);
        setup.run().refused(2, &[advice]);
        assert_eq!(setup.line.master.rest(), b"");
    }
    let mut setup = Setup::cu(&["--send", "-reconnect", "--linger=0"]);
    setup.run().succeeded();
    setup.line.master.expect("-reconnect");
}

#[test]
fn hayes_modems_of_every_habit_hand_over_to_a_shell() {
    for (echoes, uses_digits) in [(true, false), (false, false), (true, true), (false, true)] {
        for mut rig in callers("hayes", "9w555-1212=3*4").into_iter().map(Setup::start) {
            let modem = Hayes { echoes, uses_digits };
            modem.is_dialled(&mut rig.line, "ATDT9W5551212W3W4\r");
            PLAIN.says(&rig.line, "RING", "2");
            PLAIN.says(&rig.line, "CONNECT 9600/ARQ", "12");
            reaches_a_shell(rig);
        }
    }
}

#[test]
fn a_ventel_hands_over_to_a_shell() {
    for mut rig in callers("ventel", "9w5=1%").into_iter().map(Setup::start) {
        ventel_is_dialled(&mut rig.line, "9&5&1%\r");
        rig.line.send("ONLINE!\r\n");
        reaches_a_shell(rig);
    }
}

#[test]
fn bytes_after_the_connect_reply_are_the_users() {
    let mut tip = Setup::entry("du:pn=S0=0DT555-1212:nv:cm=hi").start();
    PLAIN.is_dialled(&mut tip.line, "ATS0=0DT555-1212\r");
    tip.line.send("\r\nCONNECT\r\n\nlogin: ");
    tip.screen.expect("[connected]\r\n\nlogin: ");
    tip.line.expect("hi");
}

#[test]
fn each_number_is_tried_in_turn_and_logged() {
    let setup = Setup::entry("du:at=hayespulse:pn=@:log=calls").file("phones", "board 1\nboard 2\nboard 3\n");
    let mut tip = setup.file("calls", "").start();
    for (number, word) in [(1, "BUSY"), (2, "NO CARRIER")] {
        PLAIN.is_dialled(&mut tip.line, &format!("ATDP{number}\r"));
        PLAIN.says(&tip.line, word, "");
        tip.screen.see(format!("{number}: {word}"));
    }
    PLAIN.is_dialled(&mut tip.line, "ATDP3\r");
    PLAIN.says(&tip.line, "CONNECT", "");
    tip.screen.see("[connected]");
    tip.leave();
    let log = String::from_utf8(tip.home.read("calls")).unwrap();
    let events: Vec<_> = log.lines().map(|line| line.split_once(") <board, ").unwrap()).collect();
    let expected = [
        "1, hayespulse> call failed",
        "2, hayespulse> call failed",
        "3, hayespulse> call completed",
        "3, hayespulse> call terminated",
    ];
    assert_eq!(events.iter().map(|event| event.1).collect::<Vec<_>>(), expected);
    assert_eq!(events[0].0.split_once(" (").unwrap().1.len(), "Mon Jan  1 00:00:00 2001".len());
}

#[test]
fn a_busy_modem_fails_and_no_log_is_created() {
    let mut tip = Setup::entry("du:at=ventel:pn=1:log=calls").start();
    ventel_is_dialled(&mut tip.line, "1\r");
    tip.line.send("BUSY\r\n$");
    tip.exits(1);
    tip.screen.see("1: BUSY\r\ntip: call failed");
    assert_eq!(tip.home.names(), ["remote"]);
}

#[test]
fn a_silent_or_babbling_modem_fails_within_the_timeout() {
    for (dialer, babble) in [("hayes", ""), ("ventel", ""), ("hayes", "noise\r\n"), ("ventel", "xxxxxxxx")] {
        let mut rig = Setup::entry(&format!("du:at={dialer}:pn=1:dialtimeout#1")).start();
        wait_until("it gives up", || {
            rig.line.offer(babble.repeat(100).as_bytes(), std::time::Duration::ZERO);
            rig.child.try_wait().unwrap().is_some()
        });
        rig.exits(1);
        rig.screen.see(format!("no {dialer} modem answers"));
    }
}

#[test]
fn a_call_that_no_one_answers_ends_at_dialtimeout_or_an_interrupt() {
    for (seconds, key, message, event) in
        [(3, "", "no answer within dialtimeout", "failed"), (60, "\x03", "interrupted", "aborted")]
    {
        let mut tip =
            Setup::entry(&format!("du:pn=1:log=calls:dialtimeout#{seconds}")).file("calls", "").start();
        PLAIN.is_dialled(&mut tip.line, "ATDT1\r");
        tip.keyboard.send(key);
        tip.line.expect("\r");
        tip.exits(1);
        tip.screen.see(message);
        assert!(tip.home.read("calls").ends_with(format!("call {event}\n").as_bytes()));
    }
}

#[test]
fn the_next_device_is_tried_when_one_is_missing_or_unknown() {
    let devices = "ACU /dev/no-such-line 0 300 hayes\nACU {line} 0 300 dn11\nACU {line} 0 300 courier\n";
    let mut cu = Setup::new(&["cu", "5551212"]).file("L-devices", devices).start();
    PLAIN.is_dialled(&mut cu.line, "ATDT5551212\r");
    cu.screen.see("no such device");
    cu.screen.see("dn11: unknown dialer; the known ones are hayes");
}

#[test]
fn a_separate_call_unit_dials_and_the_line_talks() {
    let mut unit = Pty::raw();
    let mut cu = Setup::cu(&["-a", &unit.path, "5551212"]).start();
    PLAIN.is_dialled(&mut unit.master, "ATDT5551212\r");
    cu.line.send("early");
    PLAIN.says(&unit.master, "CONNECT", "");
    cu.screen.see("early");
    assert_eq!(cu.locks.names().len(), 2);
    cu.nothing_was_sent();
    cu.leave();
}

#[test]
fn a_lost_call_ends_with_status_4_even_with_reconnect() {
    let mut cu = Setup::cu(&["--reconnect", "5551212"]).start();
    PLAIN.is_dialled(&mut cu.line, "ATDT5551212\r");
    PLAIN.says(&cu.line, "CONNECT", "");
    cu.screen.see("[connected]");
    cu.line.close();
    cu.exits(4);
    cu.screen.see("no carrier");
}

#[test]
fn what_cannot_be_dialled_is_refused() {
    Setup::entry("du:pn=@").run().refused(1, &["no phone number", "/etc/phones"]);
    Setup::entry("du:pn=1:at=vadic").run().refused(1, &["vadic", "hayes", "ventel"]);
    Setup::cu(&["-c", "1\rATZ"]).run().refused(1, &["1^MATZ: not a phone number"]);
}
