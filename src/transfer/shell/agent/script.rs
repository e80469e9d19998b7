//! The functions of the `.sh` files, as `build.rs` has squeezed them.

use crate::{append, text};

// `Function` has a variant for each function. `ROWS` has a line for each, with its short name and its
// body. `CALLS` has the numbers of the functions that each calls, and then 255. `variable` has the variables'
// short names.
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

fn calls(index: usize) -> &'static [u8] {
    text::nth(CALLS, u8::MAX, index)
}

/// The numbers of the functions that a far end knows.
#[derive(Default)]
pub struct Defined(Vec<u8>);

impl Defined {
    /// Returns the commands that define `function` and all that it calls, but for those that are known.
    pub fn add(&mut self, function: Function) -> Vec<u8> {
        self.add_all(&[function as u8])
    }

    /// The same for what `function` calls, followed by its body.
    pub fn inline(&mut self, function: Function) -> Vec<u8> {
        text!("{}{}", self.add_all(calls(function as usize)), function.body())
    }

    fn add_all(&mut self, wanted: &[u8]) -> Vec<u8> {
        let mut script = Vec::new();
        for &number in wanted {
            if !self.0.contains(&number) {
                self.0.push(number);
                let (name, body) = row(number.into());
                append!(&mut script, "{}(){ {};};{}", name, body, self.add_all(calls(number.into())));
            }
        }
        script
    }
}
