//! `text!` and `append!`, which format byte strings. `format!` knows only UTF-8, and its code is large.

/// One argument of `text!`, which fills one `{}`. It has nothing to do with the pieces of a transfer.
#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Bytes(&'a [u8]),
    Number(u64),
}

pub trait AsPiece {
    fn as_piece(&self) -> Piece<'_>;
}

impl AsPiece for [u8] {
    fn as_piece(&self) -> Piece<'_> {
        Piece::Bytes(self)
    }
}

impl AsPiece for str {
    fn as_piece(&self) -> Piece<'_> {
        Piece::Bytes(self.as_bytes())
    }
}

macro_rules! numbers_are_pieces {
    ($($type:ty),*) => {$(
        impl AsPiece for $type {
            fn as_piece(&self) -> Piece<'_> {
                Piece::Number(*self as u64)
            }
        }
    )*};
}
numbers_are_pieces!(u32, u64, usize);

/// How many `{}`s a template has.
pub const fn placeholders(template: &str) -> usize {
    let (mut rest, mut count) = (template.as_bytes(), 0);
    while let [first, after @ ..] = rest {
        count += (*first == b'{' && matches!(after, [b'}', ..])) as usize;
        rest = after;
    }
    count
}

/// Checks at compile time that a literal template has one `{}` for each piece. Other templates are not checked.
#[doc(hidden)]
#[macro_export]
macro_rules! template {
    ($template:literal $(, $piece:expr)*) => {{
        const _: () = assert!(
            $crate::text::placeholders($template) == <[&str]>::len(&[$(stringify!($piece)),*]),
            "the template must have one placeholder for each piece"
        );
        $template
    }};
    ($template:expr $(, $piece:expr)*) => {
        $template
    };
}

/// Calls `$function` with its leading arguments, then a template and the pieces for its `{}`s.
#[macro_export]
macro_rules! with_pieces {
    ($function:expr, $($leading:expr,)* ; $template:expr $(, $piece:expr)* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::text::AsPiece as _;
        $function($($leading,)* $crate::template!($template $(, $piece)*), &[$($piece.as_piece()),*])
    }};
}

/// Like `with_pieces!`, in less code: up to two pieces go in registers.
#[doc(hidden)]
#[macro_export]
macro_rules! fill {
    ($consumer:expr, $template:expr, $first:expr, $second:expr $(, $piece:expr)+ $(,)?) => {
        $crate::with_pieces!($consumer, ; $template, $first, $second $(, $piece)+)
    };
    ($consumer:expr, $template:expr $(, $piece:expr)* $(,)?) => {{
        #[allow(unused_imports)]
        use $crate::text::{Arguments as _, ByReference as _};
        ($($piece.by_reference(),)*).pass_to($consumer, $crate::template!($template $(, $piece)*))
    }};
}

/// Uses the auto-deref of a method call to reduce `T`, `&T` or `&Vec<u8>` to one reference to an `AsPiece`.
#[doc(hidden)]
pub trait ByReference: AsPiece {
    #[inline(always)]
    fn by_reference(&self) -> &Self {
        self
    }
}

impl<T: AsPiece + ?Sized> ByReference for T {}

/// A tuple of references to pieces. One shared function for each combination of types builds the array of pieces,
/// which each of the hundreds of call sites would otherwise build inline.
#[doc(hidden)]
pub trait Arguments {
    fn pass_to<T>(self, consumer: impl FnOnce(&str, &[Piece]) -> T, template: &str) -> T;
}

macro_rules! tuples_are_arguments {
    ($(($($name:ident $type:ident)*))*) => {$(
        impl<$($type: AsPiece + ?Sized),*> Arguments for ($(&$type,)*) {
            #[inline(always)]
            fn pass_to<T>(self, consumer: impl FnOnce(&str, &[Piece]) -> T, template: &str) -> T {
                #[inline(never)]
                fn call<T, $($type: AsPiece + ?Sized),*>(
                    consumer: impl FnOnce(&str, &[Piece]) -> T,
                    $($name: &$type,)*
                    template: &str,
                ) -> T {
                    consumer(template, &[$($name.as_piece()),*])
                }
                let ($($name,)*) = self;
                call(consumer, $($name,)* template)
            }
        }
    )*};
}
tuples_are_arguments!(() (a A) (a A b B));

/// Like `format!`, for bytes and unsigned numbers.
#[macro_export]
macro_rules! text {
    ($($all:tt)*) => { $crate::fill!($crate::text::compose, $($all)*) };
}

/// Appends `text!(…)` to a vector.
#[macro_export]
macro_rules! append {
    ($to:expr, $($all:tt)*) => { $crate::fill!($crate::text::appender($to), $($all)*) };
}

#[doc(hidden)]
#[inline(always)]
pub fn appender(text: &mut Vec<u8>) -> impl FnOnce(&str, &[Piece]) {
    move |template, pieces| append(text, template, pieces)
}

/// Returns `template` with each `{}` replaced by the next of `pieces`.
pub fn compose(template: &str, pieces: &[Piece]) -> Vec<u8> {
    let mut text = Vec::new();
    append(&mut text, template, pieces);
    text
}

pub fn append(text: &mut Vec<u8>, template: &str, mut pieces: &[Piece]) {
    let mut template = template.as_bytes();
    loop {
        match (template, pieces) {
            ([b'{', b'}', rest @ ..], [piece, others @ ..]) => {
                match *piece {
                    Piece::Bytes(bytes) => text.extend_from_slice(bytes),
                    Piece::Number(number) => push_digits(text, number, 10, 1),
                }
                (template, pieces) = (rest, others);
            }
            ([byte, rest @ ..], _) => {
                text.push(*byte);
                template = rest;
            }
            ([], _) => return,
        }
    }
}

/// Appends `number`, with zeroes in front up to `width`.
pub fn push_digits(text: &mut Vec<u8>, number: u64, radix: u64, width: usize) {
    if number >= radix || width > 1 {
        push_digits(text, number / radix, radix, width.saturating_sub(1));
    }
    text.push(b"0123456789abcdef"[(number % radix) as usize & 15]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_are_counted_as_they_are_filled() {
        assert_eq!([placeholders(""), placeholders("{} {x} {}"), placeholders("${{}%/*}")], [0, 2, 1]);
        assert_eq!(text!("${{}%/*} {}", "a", 10u32), b"${a%/*} 10");
    }
}
