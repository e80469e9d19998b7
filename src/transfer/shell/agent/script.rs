//! The functions of the `.sh` files, as `build.rs` has squeezed them.

use crate::{append, text};

// `Function` has a variant for each function. `ROWS` has a line for each, with its short name and its
// body. `CALLS` has a bit for each function that it calls. `variable` has the variables' short names.
include!(concat!(env!("OUT_DIR"), "/functions.rs"));

impl Function {
    pub fn name(self) -> &'static [u8] {
        row(self as usize).0
    }

    /// Its commands, on one line. What runs only once is sent like this, and never defined.
    pub fn body(self) -> &'static [u8] {
        row(self as usize).1
    }
}

fn row(index: usize) -> (&'static [u8], &'static [u8]) {
    text::cut(text::nth(ROWS.as_bytes(), b'\n', index), b' ')
}

/// The functions that a far end knows.
#[derive(Default)]
pub struct Defined(u128);

impl Defined {
    /// Returns the commands that define `function` and all that it calls, but for those that are known.
    pub fn add(&mut self, function: Function) -> Vec<u8> {
        self.add_all(1 << function as u32)
    }

    /// The same for what `function` calls, followed by its body.
    pub fn inline(&mut self, function: Function) -> Vec<u8> {
        text!("{}{}", self.add_all(CALLS[function as usize]), function.body())
    }

    fn add_all(&mut self, mut wanted: u128) -> Vec<u8> {
        let mut script = Vec::new();
        while wanted & !self.0 != 0 {
            let index = (wanted & !self.0).trailing_zeros() as usize;
            self.0 |= 1 << index;
            wanted |= CALLS[index];
            append!(&mut script, "{}(){ {};};", row(index).0, row(index).1);
        }
        script
    }
}
