//! `--pipe` at 115200 baud, against BusyBox's ash.

use crate::judge;
use crate::rig::piping::within;
use crate::rig::*;
use std::time::{Duration, Instant};

const BAUD: u32 = 115_200;
const BYTES_A_SECOND: f64 = BAUD as f64 / 10.0;

fn board() -> Shell {
    Shell::start(&["busybox", "ash"], None)
}

fn connect(near: &End, shell: &Shell) -> Wire {
    Wire::new(near, &shell.console.master, Some(BAUD), Box::new(|_| {}), Box::new(|_| {}))
}

fn share(command: &str, is_outward: bool) -> f64 {
    let (shell, data) = (board(), Random(1).bytes(150_000));
    let setup = within(r#""$@" <in >out"#, &["-s115200", "--pipe", command]);
    let (from, to) = if is_outward { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
    setup.home.write("in", "");
    from.write("in", &data);
    let (_wire, start) = (connect(&setup.line.master, &shell), Instant::now());
    setup.run().succeeded();
    assert!(to.read("out") == data);
    data.len() as f64 / start.elapsed().as_secs_f64() / BYTES_A_SECOND
}

fn echo_and_idleness() {
    let (shell, mut cu) = (board(), Setup::cu(&["-s115200", "--pipe", "cat"]).piped_input().start());
    let wire = connect(&cu.line, &shell);
    let mut times: Vec<_> = (0..22)
        .map(|round| {
            // Each line meets the polls at another point.
            std::thread::sleep(Duration::from_millis(37 * round));
            let start = Instant::now();
            cu.keyboard.send("a line of text\n");
            cu.screen.see("a line of text\r\n");
            start.elapsed().as_secs_f64() * 1000.0
        })
        // The first has waited for the start-up.
        .skip(1)
        .collect();
    times.sort_by(f64::total_cmp);
    judge("a line through cat, median ms", times[times.len() / 2], 0.0..=150.0);
    println!("  the slowest: {:.0} ms", times[times.len() - 1]);
    std::thread::sleep(Duration::from_secs(1));
    let before = wire.sent() + wire.received();
    std::thread::sleep(Duration::from_secs(10));
    let idle = (wire.sent() + wire.received() - before) as f64 / 10.0 / BYTES_A_SECOND;
    judge("idle, both directions together, share of the wire", idle, 0.0..=0.05);
    cu.keyboard.close();
    cu.exits(0);
}

fn rsync() {
    let (shell, old) = (board(), Random(1).bytes(256 * 1024));
    let like_ssh =
        format!("shift; exec {} cu -l {{line}} -s115200 --pipe \"$*\"", binary().to_string_lossy());
    let (setup, new) =
        (Setup::new(&[]).file("like-ssh", &like_ssh), [&old[..999], &[0; 16], &old[999..]].concat());
    shell.home.write("file", &old);
    setup.home.write("file", &new);
    let wire = connect(&setup.line.master, &shell);
    assert!(
        setup.shell("rsync -e 'sh like-ssh' file board:file").success() && shell.home.read("file") == new
    );
    judge("rsync of 256 KiB with 16 bytes inserted, KB sent", wire.sent() as f64 / 1000.0, 0.0..=30.0);
}

pub fn measure() {
    judge("150 KB in, share of the wire's rate", share("cat >out", true), 0.85..=1.0);
    judge("150 KB out, share of the wire's rate", share("cat in", false), 0.85..=1.0);
    echo_and_idleness();
    rsync();
}
