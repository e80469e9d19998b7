//! What this build holds. This is the only file that asks Cargo.
//!
//! All code is compiled in every build, so every set of features type-checks, and the library's items are
//! always there. Each row of the tables of options, variables and escapes names its feature. The row of a
//! feature that is off leads only to a message. Nothing then reaches the feature's module, and the linker
//! leaves it out. A module that no row leads to, such as the prompt's editor, has a caller that asks `is_built`.

use crate::error::{Error, Result};
use crate::{error, text};

macro_rules! features {
    ($($(#[$doc:meta])* $feature:ident $name:literal $is_built:expr;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[non_exhaustive]
        pub enum Feature { $($(#[$doc])* $feature),* }

        const NAMES: &str = concat!($($name, " "),*);
        const BUILT: u32 = 0 $(| ((cfg!(feature = $name) || $is_built) as u32) << Feature::$feature as u32)*;
    };
}

/// `console` is the least that makes a program. Other features can add to it.
const IS_CONSOLE: bool = cfg!(feature = "console");
/// Both of these sets have both applets, and lack the comforts, which are what the classic manuals lack.
/// Any other build has the comforts, even a library for which no applet is asked for.
const IS_SMALL: bool = IS_CONSOLE || cfg!(feature = "classic");
const HAS_COMFORTS: bool = !IS_SMALL;

features! {
    //          name        built even without that name
    /// What every build has.
    Core        "default"   true;
    /// `transfer/shell/plain.rs`, and both applets.
    Classic     "classic"   false;
    /// `applets/tip.rs`
    Tip         "tip"       IS_SMALL;
    /// `applets/cu.rs`
    Cu          "cu"        IS_SMALL;
    /// `dial/`
    Dial        "dial"      false;
    /// Trees, `--capture` and the other ways of `transfer/shell/`; `transfer/xmodem/` and `console/login.rs`
    Transfer    "transfer"  false;
    /// `directory/taylor.rs`
    Taylor      "taylor"    false;
    /// `line/network.rs`, and what that opens
    Network     "network"   false;
    /// `console/script.rs`, `--fail-on` and `--finally`
    Scripts     "scripts"   false;
    /// `transfer/uboot/` and `console/boot_loader.rs`
    Uboot       "uboot"     false;
    /// `local/share.rs`
    Share       "share"     false;

    // The comforts, in a row as `is_comfort` expects.
    /// `--send`, `--expect` and the like, and `console/expect.rs`
    Actions     "actions"   HAS_COMFORTS;
    /// `local/exec.rs`
    Exec        "exec"      HAS_COMFORTS;
    /// `applets/help.rs`, `applets/mistakes.rs` and `spelling.rs`
    Help        "help"      HAS_COMFORTS;
    /// `screen/hex.rs`
    Hex         "hex"       HAS_COMFORTS;
    /// `directory/ports.rs`
    Ports       "ports"     HAS_COMFORTS;
    /// `session/retry.rs`
    Reconnect   "reconnect" HAS_COMFORTS;
    /// `commands/signals.rs`, and the variables `dtr`, `rts` and `rs485`
    Signals     "signals"   HAS_COMFORTS;
    /// `commands/editor.rs` and `screen/modes.rs`
    Terminal    "terminal"  HAS_COMFORTS;
    /// `screen/stamp.rs` and `zone.rs`
    Timestamp   "timestamp" HAS_COMFORTS;

    /// `transfer/shell/`: put and take of one file, and `--run`
    Copy        "copy"      false;
    /// `~p` and `~t`, checked or not
    Put         "copy"      cfg!(feature = "classic");
    /// `screen/divert.rs`
    Divert      "divert"    !IS_CONSOLE;
    /// `directory/uucp.rs`
    Uucp        "uucp"      !IS_CONSOLE;
    /// `directory/phones.rs`, and numbers as operands. Even without a dialer, `--dry-run` shows them.
    Numbers     "dial"      !IS_CONSOLE || cfg!(any(feature = "tip", feature = "cu"));
}

impl Feature {
    /// Inlined, so that the compiler drops what a constant `false` guards.
    #[inline(always)]
    pub const fn is_built(self) -> bool {
        BUILT >> self as u32 & 1 == 1
    }

    /// For `Optional`.
    pub(crate) const fn slots(self) -> usize {
        self.is_built() as usize
    }

    /// Fails unless it is built. `subject` is what the user has asked for.
    #[inline(always)]
    pub fn require(self, subject: &[u8]) -> Result {
        if self.is_built() { Ok(()) } else { Err(self.absence(subject)) }
    }

    pub fn absence(self, subject: &[u8]) -> Error {
        let name = text::nth(NAMES.as_bytes(), b' ', self as usize);
        error!(Failed, "{}: left out of this build; the Cargo feature {} has it", subject, name)
    }

    /// Whether any feature that has actions is built.
    pub const fn has_any_action() -> bool {
        Feature::Actions.is_built() || Feature::Exec.is_built() || Feature::Copy.is_built()
    }

    /// Whether `tip` and `cu` bring it, and `classic` does not.
    pub fn is_comfort(self) -> bool {
        (Feature::Actions as u32..=Feature::Timestamp as u32).contains(&(self as u32))
    }

    /// Whether the option for one of its variables is refused, if it is left out. Scripts for `classic`, `tip`
    /// and `cu` count on a warning instead, except for a comfort: to go on without `--no-dtr` could reset a board.
    pub fn refuses_variables(self) -> bool {
        IS_CONSOLE || self.is_comfort()
    }
}

/// An `Option` for what only one feature needs. Without that feature it is always None and takes no room, so
/// the code that would use or drop its value goes too. `SLOTS` is that feature's `slots()`.
pub(crate) struct Optional<T, const SLOTS: usize>([Option<T>; SLOTS]);

impl<T, const SLOTS: usize> Default for Optional<T, SLOTS> {
    fn default() -> Self {
        Optional([const { None }; SLOTS])
    }
}

impl<T, const SLOTS: usize> Optional<T, SLOTS> {
    #[inline(always)]
    pub fn as_ref(&self) -> Option<&T> {
        self.0.first()?.as_ref()
    }

    #[inline(always)]
    pub fn as_mut(&mut self) -> Option<&mut T> {
        self.0.first_mut()?.as_mut()
    }

    /// Returns the old value.
    #[inline(always)]
    pub fn set(&mut self, value: Option<T>) -> Option<T> {
        std::mem::replace(self.0.first_mut()?, value)
    }
}
