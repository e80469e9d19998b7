//! RFC 2217, the telnet COM-PORT option: the speed, format and modem signals of a server's serial port.

use super::options::COM_PORT;
use super::parser::{IAC, SB, SE, push_escaped};
use crate::line::transport::Wiring;
use crate::settings::{Settings, Var};
use crate::sys::time::{Millis, NEVER};
use crate::warn;
use std::ffi::c_int;

/// The longest that we wait for an answer.
pub const ANSWER_TIMEOUT: Millis = 1500;

/// The RFC's command codes, as a client sends them, start here.
const SIGNATURE: u8 = 0;
const SET_SPEED: u8 = 1;
const SET_DATA_BITS: u8 = 2;
const SET_PARITY: u8 = 3;
const SET_STOP_BITS: u8 = 4;
const SET_CONTROL: u8 = 5;
const NOTIFY_SIGNALS: u8 = 7;
const SUSPEND: u8 = 8;
const RESUME: u8 = 9;
/// The server's command codes are the client's plus this.
const FROM_SERVER: u8 = 100;

/// The values of `SET_CONTROL` start here. Each `_ON` value plus one is its "off".
const NO_FLOW: u8 = 1;
const SOFTWARE_FLOW: u8 = 2;
const HARDWARE_FLOW: u8 = 3;
const BREAK_ON: u8 = 5;
const DTR_ON: u8 = 8;
const RTS_ON: u8 = 11;

/// A start bit, eight data bits, parity and two stop bits.
const MAX_BITS_PER_BYTE: u64 = 12;
/// Beyond this, commands for a server that reads nothing are dropped.
const MAX_COMMANDS: usize = 4096;

/// An estimate of the bytes that the server's port is still transmitting. RFC 2217 has no way to ask, so it is
/// worked out from the speed and the time.
#[derive(Default)]
struct Backlog {
    count: u64,
    since: Millis,
}

#[derive(Default)]
pub struct Port {
    /// Commands that wait to be sent. No data may overtake them.
    commands: Vec<u8>,
    /// One of `commands` changes the speed or the format, and so must wait for the backlog to drain.
    has_mode_change: bool,
    backlog: Backlog,
    /// A transfer is running. Its far end answers only once our bytes have arrived, so any input means that the
    /// backlog is gone.
    input_implies_drained: bool,
    /// The speed last requested, where 0 only asks for the server's. Settings that the user did not choose keep the
    /// server's values.
    asked_speed: Option<u32>,
    /// Data bits, parity and stop bits as last requested, in the RFC's codes; zeroes if never.
    asked_format: [u8; 3],
    /// The flow control last requested; 0 if never.
    asked_flow: u8,
    /// How many answers are still to come for the speed, and for each part of the format.
    unanswered: [u32; 4],
    /// When we stop waiting for those answers.
    answers_due_at: Millis,
    /// The speed that the server last reported or was last told to set; 0 if unknown.
    pub speed: u32,
    /// `TIOCM_` bits.
    pub signals: c_int,
    /// Another process has used the port, so DTR and RTS may not be as `signals` says.
    pub signals_may_be_stale: bool,
    /// The server has asked us to send neither data nor commands.
    pub is_suspended: bool,
}

fn subnegotiation(command: u8, value: &[u8]) -> Vec<u8> {
    let mut bytes = vec![IAC, SB, COM_PORT, command];
    push_escaped(&mut bytes, value);
    bytes.extend_from_slice(&[IAC, SE]);
    bytes
}

/// Queuing commands.
impl Port {
    pub fn new() -> Port {
        Port { signals: libc::TIOCM_DTR | libc::TIOCM_RTS, ..Port::default() }
    }

    fn command(&mut self, command: u8, value: &[u8]) {
        if self.commands.len() < MAX_COMMANDS {
            self.commands.extend_from_slice(&subnegotiation(command, value));
        }
    }

    /// Queues a command for the speed or the format, which every server answers. A value of 0 only queries.
    fn set(&mut self, command: u8, value: &[u8]) {
        let unanswered = &mut self.unanswered[usize::from(command - SET_SPEED)];
        *unanswered = unanswered.saturating_add(1);
        self.has_mode_change |= value.iter().any(|&byte| byte != 0);
        self.command(command, value);
    }

    pub fn configure(&mut self, settings: &Settings, wiring: Wiring) {
        self.input_implies_drained = wiring.is_transparent;
        let is_chosen = settings.is_chosen(Var::Baudrate) && !settings.keeps_speed();
        let speed = if is_chosen { settings.number(Var::Baudrate) } else { 0 };
        if self.asked_speed.replace(speed) != Some(speed) {
            self.set(SET_SPEED, &speed.to_be_bytes());
        }
        if let (true, &[data_bits, parity, stop_bits]) =
            (settings.is_chosen(Var::Format), settings.text(Var::Format))
        {
            // The RFC numbers none, odd, even, mark and space from 1.
            let parity = 1 + b"NOEMS".iter().position(|&known| known == parity).unwrap_or(0) as u8;
            let format = [data_bits - b'0', parity, stop_bits - b'0'];
            if std::mem::replace(&mut self.asked_format, format) != format {
                for (command, value) in [SET_DATA_BITS, SET_PARITY, SET_STOP_BITS].into_iter().zip(format) {
                    self.set(command, &[value]);
                }
            }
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

    /// Call this after another process has used the port. It restores the speed, and has the other settings sent
    /// again.
    pub fn resynchronize(&mut self) {
        (self.asked_format, self.asked_flow, self.signals_may_be_stale) = ([0; 3], 0, true);
        // The other process has read what the server said meanwhile.
        (self.unanswered, self.is_suspended) = ([0; 4], false);
        let speed = self.asked_speed.filter(|&asked| asked > 0).unwrap_or(self.speed);
        self.set(SET_SPEED, &speed.to_be_bytes());
    }

    pub fn set_break(&mut self, on: bool) {
        self.command(SET_CONTROL, &[BREAK_ON + u8::from(!on)]);
    }

    pub fn set_signals(&mut self, levels: c_int) {
        let sets_both = std::mem::take(&mut self.signals_may_be_stale);
        for (bit, on) in [(libc::TIOCM_DTR, DTR_ON), (libc::TIOCM_RTS, RTS_ON)] {
            if sets_both || (levels ^ self.signals) & bit != 0 {
                self.signals = self.signals & !bit | levels & bit;
                self.command(SET_CONTROL, &[on + u8::from(levels & bit == 0)]);
            }
        }
    }
}

/// Timing: when commands and data may be sent.
impl Port {
    /// When the backlog will have drained. While the speed is unknown, this is the deadline for the server to
    /// report it.
    fn idle_at(&self) -> Millis {
        match self.backlog {
            Backlog { count: 0, .. } => 0,
            _ if self.speed == 0 => self.answers_due_at,
            Backlog { count, since } => {
                since + (count * MAX_BITS_PER_BYTE * 1000).div_ceil(self.speed.into())
            }
        }
    }

    pub fn note_data_sent(&mut self, count: usize, now: Millis) {
        if now >= self.idle_at() {
            self.backlog = Backlog { count: 0, since: now };
        }
        self.backlog.count += count as u64;
    }

    pub fn note_data_received(&mut self) {
        if self.input_implies_drained && !self.has_mode_change {
            self.backlog.count = 0;
        }
    }

    fn commands_due_at(&self) -> Millis {
        if self.has_mode_change { self.idle_at() } else { 0 }
    }

    /// Removes and returns the queued commands, if they may be sent now.
    pub fn take_commands(&mut self, now: Millis) -> Vec<u8> {
        if !self.has_commands() || self.is_suspended || now < self.commands_due_at() {
            return Vec::new();
        }
        if std::mem::take(&mut self.has_mode_change) {
            self.backlog.count = 0;
            self.speed = self.asked_speed.filter(|&asked| asked > 0).unwrap_or(self.speed);
        }
        self.answers_due_at = now + ANSWER_TIMEOUT;
        std::mem::take(&mut self.commands)
    }

    pub fn has_commands(&self) -> bool {
        !self.commands.is_empty()
    }

    pub fn has_unsent_change(&self) -> bool {
        self.has_mode_change
    }

    /// Whether data may be sent.
    pub fn is_ready(&self) -> bool {
        !self.has_commands() && !self.is_suspended
    }

    /// When the commands will be due, or else when their answers will be overdue.
    pub fn negotiation_deadline(&self, now: Millis) -> Millis {
        match self.has_commands() {
            true if !self.is_suspended => self.commands_due_at(),
            false if self.unanswered != [0; 4] && now < self.answers_due_at => self.answers_due_at,
            _ => NEVER,
        }
    }
}

/// Receiving.
impl Port {
    /// Handles one RFC 2217 command from the server. Returns our answer, which is usually empty.
    pub fn receive(&mut self, report: &[u8], name: &[u8]) -> Vec<u8> {
        let Some((command, value)) = report.split_first() else { return Vec::new() };
        match (command.checked_sub(FROM_SERVER), value) {
            // An empty SIGNATURE asks for ours. The RFC gives it one code for both sides, and servers differ.
            (_, []) if command % FROM_SERVER == SIGNATURE => return subnegotiation(SIGNATURE, b"no-frills"),
            (Some(SET_SPEED), &[a, b, c, d]) => {
                self.speed = u32::from_be_bytes([a, b, c, d]);
                let asked = self.asked_speed.unwrap_or(0);
                if self.is_last_answer(SET_SPEED) && asked > 0 && self.speed.abs_diff(asked) > asked / 32 {
                    warn!("{}: asked for {} baud, got {}", name, asked, self.speed);
                }
            }
            (Some(command @ SET_DATA_BITS..=SET_STOP_BITS), &[value]) => {
                let part = usize::from(command - SET_DATA_BITS);
                if self.is_last_answer(command) && value != self.asked_format[part] {
                    warn!(
                        "{}: the server's port has not taken the {}",
                        name,
                        ["data bits", "parity", "stop bits"][part]
                    );
                }
            }
            (Some(NOTIFY_SIGNALS), &[state]) => {
                self.signals &= libc::TIOCM_DTR | libc::TIOCM_RTS;
                // These are bits 4 to 7 of the modem state.
                for (at, bit) in
                    [libc::TIOCM_CTS, libc::TIOCM_DSR, libc::TIOCM_RI, libc::TIOCM_CD].into_iter().enumerate()
                {
                    self.signals |= if state >> (4 + at) & 1 == 1 { bit } else { 0 };
                }
            }
            (Some(command @ (SUSPEND | RESUME)), _) => self.is_suspended = command == SUSPEND,
            _ => {}
        }
        Vec::new()
    }

    /// Counts an answer. Returns whether it is the one to our latest request of that kind.
    fn is_last_answer(&mut self, command: u8) -> bool {
        let unanswered = &mut self.unanswered[usize::from(command - SET_SPEED)];
        std::mem::replace(unanswered, unanswered.saturating_sub(1)) == 1
    }
}
