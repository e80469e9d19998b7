//! What a simulated transfer has to put up with, and what it carries.

use super::choices::Choices;
use crate::random::Random;
use crate::simulation::link::{Mishap, Simulation};
use crate::simulation::wire::Wire;
use crate::simulation::{MILLISECOND, Micros, SECOND};

/// Every file has this word all through it, so that a part of one is known wherever it turns up.
pub const MARK: &[u8] = b"PAYLOAD";

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Condition {
    Clean,
    /// Nothing is lost, but the wire and the far end take their time, and the wire pauses.
    Slow,
    LightDamage,
    HeavyDamage,
    /// It happens on a clean wire.
    Mishap(Mishap),
}

impl Condition {
    pub fn choose(choices: &mut Choices) -> Condition {
        use Condition::{Clean, HeavyDamage, LightDamage, Slow};
        let [cut, interrupt] = [Mishap::Cut, Mishap::Interrupt].map(Condition::Mishap);
        choices.pick(&[Clean, Slow, LightDamage, HeavyDamage, cut, interrupt])
    }

    pub fn is_damaging(self) -> bool {
        matches!(self, Condition::LightDamage | Condition::HeavyDamage)
    }

    pub fn wire(self, choices: &mut Choices) -> Wire {
        let (speed, delay) =
            (choices.pick(&[115_200, 9600, 921_600]), choices.pick(&[0, 2, 40]) * MILLISECOND);
        let clean = Wire { speed, delay, fault_distance: None, pause_distance: None };
        match self {
            Condition::Clean | Condition::Mishap(_) => clean,
            Condition::Slow => Wire {
                speed: choices.pick(&[1200, 9600, 115_200]),
                delay: choices.pick(&[0, 100, 700]) * MILLISECOND,
                pause_distance: choices.pick(&[None, Some(5000)]),
                ..clean
            },
            Condition::LightDamage => {
                Wire { fault_distance: Some(5000), pause_distance: Some(20_000), ..clean }
            }
            Condition::HeavyDamage => Wire { fault_distance: Some(500), pause_distance: Some(3000), ..clean },
        }
    }

    /// Sets the mishap and the time limit, for a transfer that takes about `count` bytes on a clean wire.
    pub fn impose(self, simulation: &mut Simulation, wire: Wire, count: usize, choices: &mut Choices) {
        if let Condition::Mishap(mishap) = self {
            simulation.mishap = Some((mishap, choices.below(count)));
        }
        // Where there are faults, each of the smallest pieces may take all of `timeout`.
        let per_piece = match self {
            Condition::LightDamage | Condition::HeavyDamage => 30 * SECOND,
            Condition::Slow => 4 * SECOND,
            Condition::Clean | Condition::Mishap(_) => 4 * wire.delay,
        };
        simulation.time_limit = 60 * SECOND + 5 * wire.time_for(count) + (count / 128) as Micros * per_piece;
    }

    /// What holds for the end of any transfer.
    pub fn check_end(self, simulation: &Simulation, outcome: Result<(), &no_frills::error::Error>) {
        if let Err(error) = outcome {
            let has_cause = self.is_damaging() || simulation.mishap_at.is_some();
            assert!(has_cause, "{:?}: {}", error.kind, error.message.escape_ascii());
        }
        if let Some(mishap_at) = simulation.mishap_at {
            // A cut is known when `timeout` has passed.
            let most = if self == Condition::Mishap(Mishap::Cut) { 60 } else { 20 };
            assert!(simulation.time() - mishap_at <= most * SECOND, "it ends too long after the mishap");
        }
    }
}

/// Text or binary data, with what would do harm at a terminal, at a prompt and in the agent.
pub fn contents(size: usize, choices: &mut Choices) -> Vec<u8> {
    const TRAPS: &[&[u8]] = &[
        b"\n",
        b"\r\n",
        b"\n~.",
        b"\x04\x04",
        b"\x03",
        b"\x13",
        b"\x16\x7f",
        b"\n#)",
        b"\n-%s\\1 \n",
        b"\0",
    ];
    let (mut random, longest_binary) = (Random(choices.below(1 << 16) as u64), choices.pick(&[1, 60]));
    let mut bytes = Vec::new();
    while bytes.len() < size {
        bytes.extend(random.pick(TRAPS));
        if random.below(200) == 0 {
            bytes.extend(b"\n#no-frills:quit\n");
        }
        bytes.extend([b"touch ", MARK, b" "].concat());
        let count = random.below(longest_binary);
        bytes.extend(random.bytes(count));
    }
    bytes.truncate(size);
    bytes
}
