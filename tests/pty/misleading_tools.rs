//! Far ends whose tools print something else than is usual, and replies that are broken into.

use crate::rig::trips::{BOTH_WAYS, ends};
use crate::rig::*;
use std::fs;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, UNIX_EPOCH};

#[test]
fn block_size_does_not_make_a_longer_file_pass_for_the_same() {
    let (mut shell, setup, data) = (Shell::sh(), Setup::cu(&["--put", "file"]), Random(1).bytes(4 << 20));
    shell.run("export BLOCK_SIZE=1k");
    shell.home.write("file", &data);
    setup.home.write("file", &data[..4096]);
    setup.run_against(&shell).succeeded();
    assert!(shell.home.read("file") == data[..4096]);
}

#[test]
fn block_size_does_not_cut_a_growing_log_short() {
    let (mut shell, setup, data) = (Shell::sh(), Setup::cu(&["--take", "log"]), Random(1).bytes(160_000));
    shell.run("export BLOCK_SIZE=1k");
    let mut log = fs::File::options().append(true).open(shell.home.write("log", &data)).unwrap();
    let grow: Tamper = Box::new(move |_| log.write_all(&[b'x'; 200]).unwrap());
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), grow);
    setup.run().succeeded();
    let taken = setup.home.read("log");
    assert!(taken.starts_with(&data) && shell.home.read("log").starts_with(&taken), "{} bytes", taken.len());
}

#[test]
fn preserve_bears_a_date_that_takes_a_name_for_seconds() {
    // FreeBSD's date, and a stat that has no -c.
    let date =
        r#"[ "$1" = -r ] && case $2 in *[!0-9]*) ;; *) exec "$real" -d "@$2" "$3";; esac; exec "$real" "$@""#;
    let tools = Tools::new().wrap("date", date).wrap("stat", "exit 1");
    let shell = tools.first(&["sh"]);
    let setup = Setup::cu(&["--preserve", "--recursive", "--take", "2024", "--take", "d"]);
    let (names, time) = (["2024", "d/2024"], UNIX_EPOCH + Duration::from_secs(1_000_000_000));
    for name in names {
        fs::File::open(shell.home.write(name, "x")).unwrap().set_modified(time).unwrap();
    }
    setup.run_against(&shell).succeeded();
    assert_eq!(names.map(|name| fs::metadata(setup.home.join(name)).unwrap().modified().unwrap()), [time; 2]);
}

/// Where the text of the first reply in `bytes` starts.
fn start_of_reply(bytes: &[u8]) -> Option<usize> {
    let is_marker =
        |ten: &[u8]| ten[0] == b'N' && ten[9] == b'=' && ten[1..9].iter().all(u8::is_ascii_alphanumeric);
    bytes.windows(11).position(|window| is_marker(window) && window[10].is_ascii_digit()).map(|at| at + 10)
}

#[test]
fn a_kernel_message_inside_each_reply_is_cut_out() {
    for (action, is_put) in BOTH_WAYS {
        let (shell, setup, data) = (Shell::sh(), Setup::cu(&[action, "file"]), Random(1).bytes(20_000));
        let (from, to) = ends(is_put, &setup, &shell);
        from.write("file", &data);
        let count = Arc::new(AtomicUsize::new(0));
        let counter = count.clone();
        let chatter: Tamper = Box::new(move |bytes| {
            let mut lines: Vec<Vec<u8>> =
                bytes.split_inclusive(|&byte| byte == b'\n').map(Vec::from).collect();
            for line in &mut lines {
                if let Some(at) = start_of_reply(line) {
                    let message = format!("[   12.{:06}] eth0: link up\r\n", counter.fetch_add(1, Relaxed));
                    line.splice(at + 1..at + 1, message.bytes());
                }
            }
            *bytes = lines.concat();
        });
        let _wire = Wire::new(&setup.line.master, &shell.console.master, None, Box::new(|_| {}), chatter);
        setup.run().succeeded();
        assert!(to.read("file") == data && count.load(Relaxed) > 3, "{action}");
    }
}
