//! RFC 2217: the settings and signals of a serial port at a telnet server.

use super::parser::{IAC, SB, SE, push_escaped};
use crate::line::transport::Wiring;
use crate::settings::{Settings, Var};
use crate::warn;
use std::ffi::c_int;

pub const OPTION: u8 = 44;

const SET_SPEED: u8 = 1;
const SET_DATA_BITS: u8 = 2;
const SET_PARITY: u8 = 3;
const SET_STOP_BITS: u8 = 4;
const SET_CONTROL: u8 = 5;
/// The server's own commands are ours plus 100.
const SPEED_IS: u8 = 101;
const SIGNALS_ARE: u8 = 107;

/// The values of `SET_CONTROL`. The one after each `_ON` turns that off.
const NO_FLOW: u8 = 1;
const SOFTWARE_FLOW: u8 = 2;
const HARDWARE_FLOW: u8 = 3;
const BREAK_ON: u8 = 5;
const DTR_ON: u8 = 8;
const RTS_ON: u8 = 11;

pub struct Port {
    /// Commands that wait to be sent.
    pub commands: Vec<u8>,
    /// What was last asked for. Settings that the user did not choose keep the server's values.
    asked_speed: Option<u32>,
    asked_format: Vec<u8>,
    asked_flow: u8,
    /// How many speeds the server has yet to confirm.
    unconfirmed: u32,
    /// As the server last reported it, or 0.
    pub speed: u32,
    /// `TIOCM_` bits.
    pub signals: c_int,
    /// Another process has used the port, so DTR and RTS may not be as `signals` says.
    pub doubts_signals: bool,
}

impl Port {
    pub fn new() -> Port {
        Port {
            commands: Vec::new(),
            asked_speed: None,
            asked_format: Vec::new(),
            asked_flow: 0,
            unconfirmed: 0,
            speed: 0,
            signals: libc::TIOCM_DTR | libc::TIOCM_RTS,
            doubts_signals: false,
        }
    }

    fn command(&mut self, command: u8, value: &[u8]) {
        self.commands.extend_from_slice(&[IAC, SB, OPTION, command]);
        push_escaped(&mut self.commands, value);
        self.commands.extend_from_slice(&[IAC, SE]);
    }

    /// A speed of 0 only asks what it is.
    fn set_speed(&mut self, speed: u32) {
        (self.asked_speed, self.unconfirmed) = (Some(speed), self.unconfirmed.saturating_add(1));
        self.command(SET_SPEED, &speed.to_be_bytes());
    }

    pub fn configure(&mut self, settings: &Settings, wiring: Wiring) {
        let is_chosen = settings.is_chosen(Var::Baudrate) && !settings.keeps_speed();
        let speed = if is_chosen { settings.number(Var::Baudrate) } else { 0 };
        if self.asked_speed != Some(speed) {
            self.set_speed(speed);
        }
        let format = settings.text(Var::Format);
        let is_new = settings.is_chosen(Var::Format) && self.asked_format != format;
        if let (true, &[data_bits, parity, stop_bits]) = (is_new, format) {
            self.asked_format = format.to_vec();
            self.command(SET_DATA_BITS, &[data_bits - b'0']);
            self.command(
                SET_PARITY,
                &[1 + b"NOEMS".iter().position(|&known| known == parity).unwrap_or(0) as u8],
            );
            self.command(SET_STOP_BITS, &[stop_bits - b'0']);
        }
        let flow = match settings.on(Var::Hardwareflow) {
            true => HARDWARE_FLOW,
            false if settings.on(Var::Softflow) && !wiring.is_transparent => SOFTWARE_FLOW,
            false => NO_FLOW,
        };
        if (settings.is_chosen(Var::Hardwareflow) || settings.is_chosen(Var::Softflow))
            && self.asked_flow != flow
        {
            self.asked_flow = flow;
            self.command(SET_CONTROL, &[flow]);
        }
    }

    /// Someone else has used the port, so all is asked for again, and the speed is put back.
    pub fn forget(&mut self) {
        (self.asked_format, self.asked_flow, self.doubts_signals) = (Vec::new(), 0, true);
        let asked = self.asked_speed;
        self.set_speed(asked.filter(|&asked| asked > 0).unwrap_or(self.speed));
        self.asked_speed = asked;
    }

    pub fn set_break(&mut self, on: bool) {
        self.command(SET_CONTROL, &[BREAK_ON + u8::from(!on)]);
    }

    pub fn set_signals(&mut self, levels: c_int) {
        let sets_both = std::mem::take(&mut self.doubts_signals);
        for (bit, on) in [(libc::TIOCM_DTR, DTR_ON), (libc::TIOCM_RTS, RTS_ON)] {
            if sets_both || (levels ^ self.signals) & bit != 0 {
                self.signals = self.signals & !bit | levels & bit;
                self.command(SET_CONTROL, &[on + u8::from(levels & bit == 0)]);
            }
        }
    }

    /// Takes in one of the server's reports.
    pub fn hear(&mut self, report: &[u8], name: &[u8]) {
        match *report {
            [SPEED_IS, a, b, c, d] => {
                self.speed = u32::from_be_bytes([a, b, c, d]);
                let is_last_answer = self.unconfirmed == 1;
                self.unconfirmed = self.unconfirmed.saturating_sub(1);
                let asked = self.asked_speed.unwrap_or(0);
                if asked > 0 && is_last_answer && self.speed.abs_diff(asked) > asked / 32 {
                    warn!("{}: asked for {} baud, got {}", name, asked, self.speed);
                }
            }
            [SIGNALS_ARE, state] => {
                self.signals &= libc::TIOCM_DTR | libc::TIOCM_RTS;
                for (at, bit) in
                    [libc::TIOCM_CTS, libc::TIOCM_DSR, libc::TIOCM_RI, libc::TIOCM_CD].into_iter().enumerate()
                {
                    self.signals |= if state >> (4 + at) & 1 == 1 { bit } else { 0 };
                }
            }
            _ => {}
        }
    }
}
