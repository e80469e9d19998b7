//! Messages, prompts and echo, which all go to stderr; and `answer`, for output such as `--help`, which goes to
//! stdout.
//!
//! This module tracks whether the terminal's cursor is in the middle of a line, so that a message always starts on
//! a fresh one. In this file a line is always a text line.

use super::sink::Sink;
use crate::error::{About, Error, Result};
use crate::sys::{STDERR, STDOUT, time};
use crate::text;
use crate::text::Piece;
use std::cell::Cell;

/// How long a message waits for a terminal that accepts no output. Then it is dropped, so that keys go on working.
const TIMEOUT: time::Millis = 400;

thread_local! {
    static APPLET: Cell<&'static str> = const { Cell::new("no-frills") };
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
    static SINK: Cell<Option<Sink>> = const { Cell::new(None) };
    /// A write has timed out. Later ones do not wait, until one succeeds.
    static STALLED: Cell<bool> = const { Cell::new(false) };
    static MID_LINE: Cell<bool> = const { Cell::new(false) };
    /// The length of the status line that is on the screen, or 0.
    static STATUS_WIDTH: Cell<usize> = const { Cell::new(0) };
}

/// Prints a message on a line of its own. The arguments are as for `text!`.
#[macro_export]
macro_rules! say {
    ($($all:tt)*) => { $crate::fill!($crate::user::report::say, $($all)*) };
}

/// Like `say!`, with the applet's name in front, as in `cu: ...`.
#[macro_export]
macro_rules! warn {
    ($($all:tt)*) => { $crate::fill!($crate::user::report::warn, $($all)*) };
}

/// Like `say!`, for information that is neither a warning nor asked for. `quiet` suppresses it.
#[macro_export]
macro_rules! note {
    ($($all:tt)*) => { $crate::fill!($crate::user::report::note, $($all)*) };
}

pub(crate) fn set_quiet(is_quiet: bool) {
    IS_QUIET.set(is_quiet);
}

pub fn say(template: &str, pieces: &[Piece]) {
    line(false, template, pieces);
}

pub fn warn(template: &str, pieces: &[Piece]) {
    line(true, template, pieces);
}

pub fn note(template: &str, pieces: &[Piece]) {
    if !IS_QUIET.get() {
        line(false, template, pieces);
    }
}

/// The width of the terminal that messages go to, or 80 if it reports none, as a serial console often does.
pub(crate) fn columns() -> usize {
    STDERR.window_size().ok().filter(|size| size.1 > 0).map_or(80, |size| size.1 as usize)
}

pub fn set_applet(name: &'static str) {
    APPLET.set(name);
}

/// Prints a message, with the applet's name in front if `named`. Every message passes here and has its control
/// characters spelled out, so that no text from a file or the far end can control the terminal.
pub fn line(named: bool, template: &str, pieces: &[Piece]) {
    end_line();
    let mut line = if named { text!("{}: ", APPLET.get()) } else { Vec::new() };
    text::push_visible(&mut line, &text::compose(template, pieces));
    line.extend_from_slice(newline());
    write(&line);
}

/// Prints the error's message, unless it is a silent error.
pub fn error(error: &Error) {
    if !error.message.is_empty() {
        warn!("{}", error.message);
    }
}

fn newline() -> &'static [u8] {
    if STDERR.modes().is_ok_and(|modes| modes.c_oflag & libc::OPOST == 0) { b"\r\n" } else { b"\n" }
}

/// Moves to a fresh line, unless the cursor is on one.
pub fn end_line() {
    if MID_LINE.get() {
        write(newline());
    }
}

/// Call this before anything is written to the terminal. It erases the status line, and records whether `written`
/// leaves the cursor in the middle of a line.
pub fn follow_cursor(written: &[u8]) {
    let Some(&last) = written.last() else { return };
    if let width @ 1.. = STATUS_WIDTH.replace(0) {
        write(&text!("\r{}\r", vec![b' '; width]));
    }
    MID_LINE.set(last != b'\n');
}

/// Shows a status line, such as a progress meter, until the next write to the terminal. It is skipped if the cursor
/// is in the middle of a line.
pub fn status(line: &[u8]) {
    if !MID_LINE.get() && STDERR.is_terminal() {
        write(line);
        MID_LINE.set(false);
        STATUS_WIDTH.set(line.len());
    }
}

/// Writes part of a line, with its control characters spelled out.
pub fn echo(text: &[u8]) {
    let mut shown = Vec::new();
    text::push_visible(&mut shown, text);
    write(&shown);
}

/// Erases the `echo` of `text`, counting one column for each character shown.
pub fn erase(text: &[u8]) {
    for_each_column(text, b"\x08 \x08");
}

/// Moves the cursor back over the `echo` of `text`.
pub(crate) fn move_back(text: &[u8]) {
    for_each_column(text, b"\x08");
}

/// Writes `keys` once for each character that `echo` shows for `text`. UTF-8 continuation bytes do not count.
fn for_each_column(text: &[u8], keys: &[u8]) {
    let mut shown = Vec::new();
    text::push_visible(&mut shown, text);
    write(&keys.repeat(shown.iter().filter(|byte| !(0x80..0xc0).contains(*byte)).count()));
}

/// The local echo of a half-duplex line, where Return also starts a new line.
pub fn echo_keys(keys: &[u8]) {
    for run in keys.split_inclusive(|&key| key == b'\r') {
        write(run);
        if run.ends_with(b"\r") {
            write(b"\n");
        }
    }
}

/// Writes bytes as they are. They must be the program's own, or typed by the user.
pub fn write(mut bytes: &[u8]) {
    follow_cursor(bytes);
    let sink = SINK.get().unwrap_or_else(|| Sink::open(STDERR));
    SINK.set(Some(sink));
    while !bytes.is_empty() {
        match sink.offer(bytes) {
            Ok(0) if !STALLED.get() => STALLED.set(!sink.handle.ready(libc::POLLOUT, time::after(TIMEOUT))),
            Ok(0) | Err(_) => return,
            Ok(count) => {
                STALLED.set(false);
                bytes = &bytes[count..];
            }
        }
    }
}

/// Prints what an option such as `--help` asked for.
pub fn answer(text: &[u8]) -> Result {
    STDOUT.write_all(text).about(b"standard output")
}
