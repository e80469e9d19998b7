//! Which Cargo features this build has. No other file uses `cfg(feature)`.
//!
//! All code is compiled in every build, so every set of features type-checks, and the library's items are always
//! there. A feature is left out by making its code unreachable, so that the linker drops it. There are three ways.
//!
//! - **Tables.** Each row of the tables of options, variables and escapes names its feature. If that is off, the
//!   row leads only to an error message.
//! - **`is_built()`** is a compile-time constant. In `if Feature::Hex.is_built() && …`, in an early return, or in
//!   `.filter(|_| Feature::Hex.is_built())`, it lets the compiler remove the code that it guards. Such a test often
//!   looks redundant, since without the feature the case could not arise at run time. But the compiler cannot know
//!   that, and without the test the small builds would keep the code and outgrow their size limits.
//! - **`Optional<T, { Feature::Hex.slots() }>`** is an `Option<T>` for a field that only one feature uses.
//!   `slots()` is 1 if the feature is built, and 0 if not. With 0 the field takes no room and is always `None`, so
//!   the code that would use or drop a `T` goes too. It stands in for `#[cfg]` on the field and on each of its
//!   uses.

use crate::error::{Error, Result};
use crate::{error, text};

macro_rules! features {
    ($($(#[$doc:meta])* $feature:ident $name:literal $is_built:expr;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        #[non_exhaustive]
        pub enum Feature { $($(#[$doc])* $feature),* }

        const NAMES: &str = concat!($($name, " "),*);
        /// One bit for each `Feature`, by its discriminant.
        const BUILT: u32 = 0 $(| ((cfg!(feature = $name) || $is_built) as u32) << Feature::$feature as u32)*;
    };
}

/// `console` is the smallest set of features that makes a program. Other features can be added to it.
const IS_CONSOLE: bool = cfg!(feature = "console");
/// The sets `console` and `classic` have both applets, but no comforts.
const IS_SMALL: bool = IS_CONSOLE || cfg!(feature = "classic");
/// The comforts are the conveniences that the classic tip and cu lack, such as `--help` and `--reconnect`. Every
/// build but a small one has them, even a build of the library with no applet.
const HAS_COMFORTS: bool = !IS_SMALL;

features! {
    // Each row has the variant, its Cargo feature, and the condition on which it is built even without that.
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
    /// Trees, `--capture` and the rest of `transfer/shell/`; `transfer/xmodem/` and `console/login.rs`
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

    // The comforts. They must stay together, from `Actions` to `Timestamp`, for `is_comfort`.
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
    /// Returns whether this build has the feature. Inlined, so that the compiler drops what a `false` guards.
    #[inline(always)]
    pub const fn is_built(self) -> bool {
        BUILT >> self as u32 & 1 == 1
    }

    /// The array length for an `Optional` of this feature: 1 if it is built, and 0 if not.
    pub(crate) const fn slots(self) -> usize {
        self.is_built() as usize
    }

    /// Fails unless the feature is built. `subject` is what the user has asked for, and starts the message.
    #[inline(always)]
    pub fn require(self, subject: &[u8]) -> Result {
        if self.is_built() { Ok(()) } else { Err(self.absence(subject)) }
    }

    /// The error that says that `subject` needs this feature, and that the build lacks it.
    pub fn absence(self, subject: &[u8]) -> Error {
        let name = text::nth(NAMES.as_bytes(), b' ', self as usize);
        error!(Failed, "{}: left out of this build; the Cargo feature {} has it", subject, name)
    }

    /// Whether any feature that has actions is built.
    pub const fn has_any_action() -> bool {
        Feature::Actions.is_built() || Feature::Exec.is_built() || Feature::Copy.is_built()
    }

    /// Whether this is a comfort: a feature that `tip` and `cu` turn on, and `classic` does not.
    pub fn is_comfort(self) -> bool {
        (Feature::Actions as u32..=Feature::Timestamp as u32).contains(&(self as u32))
    }

    /// Whether it is an error, and not just a warning, to give an option for one of this feature's variables in a
    /// build that lacks the feature. Scripts written for `classic`, `tip` and `cu` count on a warning. A comfort is
    /// always refused, since to go on without `--no-dtr` could reset a board.
    pub fn refuses_variables(self) -> bool {
        IS_CONSOLE || self.is_comfort()
    }
}

/// An `Option` that is always `None`, and takes no room, in a build without its feature. `SLOTS` is that feature's
/// `slots()`.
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

    /// Like `mem::replace`: returns the old value. Without the feature, `value` is dropped.
    #[inline(always)]
    pub fn set(&mut self, value: Option<T>) -> Option<T> {
        std::mem::replace(self.0.first_mut()?, value)
    }
}
