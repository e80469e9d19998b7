//! Telling a receiver that asks for a file again and again from a text that has a few `C`s in it.

/// A request counts once it has come this often.
const ENOUGH: u32 = 3;
/// The most other bytes between two requests.
const LONGEST_GAP: u32 = 100;

#[derive(Default)]
pub struct Repeats {
    count: u32,
    /// The bytes since the last request.
    gap: u32,
}

impl Repeats {
    /// Takes the next byte, and tells if it is a request that has now come often enough.
    pub fn note(&mut self, previous: u8, byte: u8, may_be_request: bool) -> bool {
        // As in "(C) 2024" and "Ctrl-C".
        if may_be_request && !b"(-+^".contains(&previous) {
            (self.count, self.gap) = (self.count + 1, 0);
            return self.count >= ENOUGH;
        }
        self.gap += 1;
        let began_a_word = self.gap == 1 && byte.is_ascii_alphanumeric();
        if began_a_word || self.gap > LONGEST_GAP {
            *self = Repeats::default();
        }
        false
    }
}
