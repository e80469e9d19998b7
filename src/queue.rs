//! A byte queue, for buffering between descriptors.

use crate::sys::{self, Handle};

/// A FIFO whose contents are always one contiguous slice. It has no size limit; callers must keep it bounded.
#[derive(Default)]
pub struct Queue {
    bytes: Vec<u8>,
    /// How many bytes at the front of `bytes` have been consumed.
    start: usize,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.bytes.len() - self.start
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.len() == self.start
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.tail().extend_from_slice(bytes);
    }

    /// Appends what one read(2) from `source` gives.
    pub fn fill(&mut self, source: Handle, max_length: usize) -> sys::Result<usize> {
        source.read(self.tail(), max_length)
    }

    /// The vector to append to. It is compacted only once more than half is consumed, which keeps the cost linear.
    pub fn tail(&mut self) -> &mut Vec<u8> {
        if self.start > self.len() {
            self.bytes.copy_within(self.start.., 0);
            self.bytes.truncate(self.len());
            self.start = 0;
        }
        &mut self.bytes
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
        if self.start >= self.bytes.len() {
            self.clear();
        }
    }

    pub fn pop(&mut self) -> Option<u8> {
        let byte = *self.first()?;
        self.consume(1);
        Some(byte)
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.start = 0;
    }
}

impl std::ops::Deref for Queue {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

impl std::ops::DerefMut for Queue {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[self.start..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_keep_their_order_when_they_are_moved() {
        let mut queue = Queue::default();
        queue.push(b"abcde");
        queue.consume(3);
        queue.push(b"fg");
        assert_eq!((queue.pop(), &queue[..]), (Some(b'd'), &b"efg"[..]));
        queue.consume(9);
        assert_eq!(queue.pop(), None);
    }

    #[test]
    fn a_queue_that_never_empties_does_not_grow() {
        let mut queue = Queue::default();
        queue.push(b"a");
        for _ in 0..1000 {
            queue.push(b"bc");
            queue.consume(2);
        }
        assert!(queue.bytes.len() <= 4);
    }
}
