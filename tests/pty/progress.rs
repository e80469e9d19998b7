//! What a transfer shows while it runs, and at its end.

use crate::rig::*;
use rustix::termios::{Winsize, tcsetwinsize};

fn with_columns(setup: Setup, columns: u16) -> Setup {
    let size = Winsize { ws_row: 24, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
    tcsetwinsize(&setup.terminal.slave, size).unwrap();
    setup
}

/// Each line that has stood on the terminal during a copy over a paced wire.
fn lines_shown(setup: Setup, shell: &Shell) -> Vec<String> {
    let mut cu = setup.connect();
    let _wire = Wire::new(&cu.line, &shell.console.master, Some(115200), Box::new(|_| {}), Box::new(|_| {}));
    let shown = cu.screen.see("Disconnected.");
    cu.exits(0);
    shown.split(['\r', '\n']).filter(|line| !line.is_empty()).map(String::from).collect()
}

/// One of `lines` has all of `parts`, in that order.
#[track_caller]
fn assert_one_has(lines: &[String], parts: &[&str]) {
    let has_all = |line: &String| {
        parts.iter().try_fold(&line[..], |rest, part| Some(rest.split_once(part)?.1)).is_some()
    };
    assert!(lines.iter().any(has_all), "{parts:?} in {lines:#?}");
}

#[test]
fn a_binary_has_its_name_percent_rate_and_time_left_and_no_lines() {
    for action in ["--put", "--take"] {
        let (shell, setup) = (Shell::sh(), with_columns(Setup::cu(&[action, "./firmware.bin"]), 80));
        [&shell.home, &setup.home][usize::from(action == "--put")]
            .write("firmware.bin", Random(1).bytes(40_000));
        let lines = lines_shown(setup, &shell);
        assert_one_has(&lines, &["firmware.bin  ", "%  ", "B/s  0:0", " left"]);
        assert_one_has(&lines, &["firmware.bin transferred in ", " (40000 bytes, checked by md5sum)"]);
        assert!(lines.iter().all(|line| line.len() <= 80 && !line.contains("line")), "{lines:#?}");
    }
}

#[test]
fn a_long_name_gives_way_and_cannot_command_the_terminal() {
    let name = format!("{}\x1b[2J.bin", "long".repeat(30));
    let setup = with_columns(Setup::cu(&["--put", &name]), 72);
    setup.home.write(&name, Random(1).bytes(40_000));
    let lines = lines_shown(setup, &Shell::sh());
    assert_one_has(&lines, &["...", "long^[[2J.bin  ", "%  "]);
    assert_one_has(&lines, &["...", ".bin transferred in ", "(40000 bytes, checked by md5sum)"]);
    assert!(lines.iter().all(|line| line.len() <= 72 && !line.contains('\x1b')), "{lines:#?}");
}

#[test]
fn a_tree_counts_its_files() {
    for action in ["--put", "--take"] {
        let (shell, setup) = (Shell::sh(), Setup::cu(&["--recursive", action, "site/"]));
        let source = [&shell.home, &setup.home][usize::from(action == "--put")];
        source.write("site/.small", "text\n");
        // A listing of this name must not be taken for a size.
        source.write("site/sub\n- 1 2 3 a[$(touch ran)] b/empty", "");
        source.write("site/z/large", Random(1).bytes(40_000));
        let lines = lines_shown(setup, &shell);
        assert_one_has(&lines, &["site  ", "%  ", "/3 files  ", "B/s", " left"]);
        assert_one_has(&lines, &["site: 3 files transferred in ", "(40005 bytes, checked by md5sum)"]);
        assert_eq!(shell.home.names(), ["site"]);
    }
}

#[test]
fn off_a_terminal_there_is_only_the_last_message_which_counts_the_lines_of_a_text() {
    best_of_three(|| {
        let (shell, setup) = (Shell::sh(), Setup::cu(&["--put", "notes", "--no-compress"]));
        setup.home.write("notes", "l\u{ed}ne\n".repeat(2000));
        let _wire = Wire::new(
            &setup.line.master,
            &shell.console.master,
            Some(115200),
            Box::new(|_| {}),
            Box::new(|_| {}),
        );
        let errors = setup.run().errors;
        if errors.contains("pieces arrive damaged") {
            // This machine has stalled in the middle of several.
            return Err(errors);
        }
        assert!(errors.starts_with("[connected]\nnotes: 2000 lines transferred in "), "{errors}");
        assert!(errors.ends_with(" bytes on the wire\n[EOT]\n") && !errors.contains(['%', '\r']), "{errors}");
        Ok(())
    });
}

#[test]
fn a_consoles_log_is_a_text_in_spite_of_the_stray_bytes_of_a_reset() {
    let shell = Shell::sh();
    let setup = Setup::cu(&["--put", "log", "--take", "log", "--put", "image"]);
    setup.home.write("log", b"\0\xffU-Boot\r\nDRAM: 64 MiB\r\n");
    setup.home.write("image", b"\x7fELF\n\0\0");
    let errors = setup.run_against(&shell).errors;
    assert_eq!(errors.matches("\nlog: 2 lines transferred in ").count(), 2, "{errors}");
    assert!(errors.contains("\nimage transferred in "), "{errors}");
}

#[test]
fn quiet_leaves_only_warnings_and_errors() {
    let (shell, setup) = (Shell::sh(), Setup::cu(&["--quiet", "--put", "file", "--take", "missing"]));
    setup.home.write("file", Random(1).bytes(10_000));
    let mut cu = setup.start();
    let _wire = Wire::new(&cu.line, &shell.console.master, Some(115200), Box::new(|_| {}), Box::new(|_| {}));
    cu.screen.expect("cu: remote missing: No such file");
    cu.exits(1);
    assert_eq!(shell.home.read("file").len(), 10_000);
}
