//! Making vectors of iterators. The standard library's `collect` and `extend` are fast, but each use has large
//! code of its own.

pub trait Gather: Iterator + Sized {
    /// Like `collect`.
    fn gather(self) -> Vec<Self::Item> {
        let mut list = Vec::new();
        self.push_onto(&mut list);
        list
    }

    /// Like `list.extend(self)`.
    fn push_onto(self, list: &mut Vec<Self::Item>) {
        for item in self {
            list.push(item);
        }
    }
}

impl<T: Iterator> Gather for T {}
