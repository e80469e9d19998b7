//! Small stand-ins for `collect` and `extend`. The standard library's are fast, but each use of them adds much code
//! to the binary.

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
