//! What compressing, skipping, sharing a start-up and boosting save, beside lrzsz and C-Kermit.

use crate::judge;
use crate::rig::*;
use std::process::Command;
use std::time::Instant;

const BAUD: u32 = 115_200;
const SIZE: usize = 300_000;

/// Made-up lines that compress as a kernel's log does, to about a tenth.
fn kernel_log() -> Vec<u8> {
    let messages = [
        "usb 1-1: new high-speed USB device number # using xhci_hcd",
        "pci 0000:00:0#.0: BAR 0: assigned [mem 0xfebd0000-0xfebd0fff]",
        "eth#: link becomes ready, 1000 Mbit/s, full duplex, flow control rx/tx",
        "EXT4-fs (mmcblk0p#): mounted filesystem with ordered data mode. Quota mode: none.",
    ];
    let (mut random, mut log, mut microseconds) = (Random(1), Vec::new(), 0);
    while log.len() < SIZE {
        microseconds += random.below(2000);
        let message = random.pick(&messages).replace('#', &random.below(4).to_string());
        log.extend(
            format!("[{:5}.{:06}] {message}\n", microseconds / 1_000_000, microseconds % 1_000_000).bytes(),
        );
    }
    log
}

/// Runs `command` in a folder with `data` as `file`, against dash with `old` as its `file`. For a take it is
/// the other way round. Returns the wire's bytes in the file's direction, for each byte of the file.
fn cost(command: &str, is_put: bool, data: &[u8], old: Option<&[u8]>) -> f64 {
    let (shell, setup) = (Shell::start(&["dash"], None), Setup::new(&[]).env("LINE", "{line}"));
    let (from, to) = if is_put { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
    from.write("file", data);
    old.inspect(|old| _ = to.write("file", old));
    let wire = Wire::clean(&setup.line.master, &shell.console.master);
    setup.shell(command);
    wait_until(command, || std::fs::read(to.join("file")).is_ok_and(|copy| copy == data));
    (if is_put { wire.sent() } else { wire.received() }) as f64 / data.len() as f64
}

fn wire_bytes() {
    let ours = |action| format!("{} cu -l $LINE {action} file", crate::static_binary().to_string_lossy());
    let kermit = "kermit -Y -C \"set line $LINE, set carrier-watch off, output kermit -Y -i -w -r\\13, send /binary file, exit\"";
    let senders = [
        (ours("--put"), true),
        (ours("--take"), false),
        ("printf 'rz -y\\r' >$LINE; sz file <$LINE >$LINE".into(), true),
        (kermit.into(), true),
    ];
    let program = std::fs::read("/bin/bash").unwrap()[200_000..][..SIZE].to_vec();
    let random = Random(1).bytes(SIZE);
    let mut changed = random.clone();
    [1000, 150_000, 290_000].iter().for_each(|&at| changed[at] ^= 1);
    let other = Random(2).bytes(SIZE);
    let cases: [(_, &[u8], Option<&[u8]>, _); 7] = [
        ("a program", &program, None, 0.60),
        ("a kernel log", &kernel_log(), None, 0.16),
        ("random bytes", &random, None, 1.03),
        ("random, over other bytes", &random, Some(&other), 1.03),
        ("the same file again", &random, Some(&random), 0.015),
        ("three bytes changed", &changed, Some(&random), 0.15),
        ("1,000 bytes added", &random, Some(&random[..SIZE - 1000]), 0.15),
    ];
    println!(
        "{:26}{:>8}{:>8}{:>8}{:>10}{:>8}",
        "wire bytes a byte", "put", "take", "lrzsz", "C-Kermit", "gzip"
    );
    let mut verdicts = Vec::new();
    for (name, data, old, target) in cases {
        let [put, take, lrzsz, kermit] =
            senders.each_ref().map(|(command, is_put)| cost(command, *is_put, data, old));
        let folder = Scratch::new();
        let packed = Command::new("gzip").arg("-c").arg(folder.write("file", data)).output().unwrap().stdout;
        println!(
            "{name:26}{put:8.3}{take:8.3}{lrzsz:8.3}{kermit:10.3}{:8.3}",
            packed.len() as f64 / data.len() as f64
        );
        verdicts.push((name, put.max(take), target));
    }
    verdicts.into_iter().for_each(|(name, worse, target)| judge(name, worse, 0.0..=target));
}

/// Puts files of random bytes through a wire that follows the speeds. Returns the seconds and the bytes sent.
fn timed_put(count: usize, size: usize, option: &str) -> (f64, usize) {
    let (mut shell, mut setup) = (Shell::start(&["dash"], None), Setup::cu(&[option]));
    shell.run(&format!("stty {BAUD}"));
    for number in 0..count {
        setup.home.write(number.to_string(), Random(number as u64).bytes(size));
        setup = setup.arg("--put").arg(number.to_string());
    }
    let wire = match option.starts_with("--boost") {
        true => follow_speeds(&setup.line, &shell.console, u32::MAX),
        false => Wire::new(
            &setup.line.master,
            &shell.console.master,
            Some(BAUD),
            Box::new(|_| {}),
            Box::new(|_| {}),
        ),
    };
    let start = Instant::now();
    setup.run().succeeded();
    (start.elapsed().as_secs_f64(), wire.sent())
}

pub fn measure() {
    wire_bytes();
    judge("twenty files of 500 random bytes, seconds", timed_put(20, 500, "--verbose").0, 0.0..=3.0);
    judge("one file of 10 bytes, bytes sent", timed_put(1, 10, "--verbose").1 as f64, 0.0..=4000.0);
    let (plain, boosted) = (400_000.0 * 10.0 / f64::from(BAUD), timed_put(1, 400_000, "--boost=921600").0);
    judge("400 KB with --boost=921600, times as fast as the bare wire", plain / boosted, 5.0..=8.0);
}
