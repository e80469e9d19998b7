//! An input read as a row of decisions, for the checks that build their own cases.

/// Once the input is used up, every decision is the first or smallest.
pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn below(&mut self, limit: usize) -> usize {
        let width = (usize::BITS - (limit - 1).leading_zeros()).div_ceil(8) as usize;
        let bytes;
        (bytes, self.0) = self.0.split_at(width.min(self.0.len()));
        bytes.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)) % limit
    }

    /// Both ends are included.
    pub fn between(&mut self, least: i64, most: i64) -> i64 {
        least + self.below((most - least + 1) as usize) as i64
    }

    pub fn flag(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}
