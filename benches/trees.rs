//! A tree of small files, beside `tar -czf -` of it over the same wire.

use crate::judge;
use crate::rig::*;
use std::process::Command;
use std::time::{Duration, Instant};

const BAUD: u32 = 115_200;

fn plant(home: &Scratch) {
    for number in 0..200 {
        home.write(format!("tree/file{number:03}"), Random(number).bytes(200));
    }
}

/// The seconds until the archive has arrived, unchecked.
fn baseline(round_trip: Duration) -> f64 {
    let (home, near, far) = (Scratch::new(), Pty::cooked(), Pty::cooked());
    plant(&home);
    near.change(|modes| modes.make_raw());
    far.change(|modes| modes.make_raw());
    let wire = Wire::delayed(&near.master, &far.master, BAUD, round_trip);
    let start = Instant::now();
    let archive =
        Command::new("tar").args(["-czf", "-", "tree"]).current_dir(home.path()).output().unwrap().stdout;
    let (mut input, mut output) = (&near.slave, &far.slave);
    std::thread::scope(|scope| {
        scope.spawn(|| std::io::Write::write_all(&mut input, &archive).unwrap());
        std::io::Read::read_exact(&mut output, &mut vec![0; archive.len()]).unwrap();
    });
    drop(wire);
    start.elapsed().as_secs_f64()
}

fn seconds(action: &str, round_trip: Duration, is_there: bool) -> f64 {
    let shell = Shell::start(&["busybox", "ash"], None);
    let setup = Setup::cu(&["-s", "115200", "--recursive", action, "tree"]);
    let (from, to) = if action == "--put" { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
    plant(from);
    if is_there {
        plant(to);
    }
    let _wire = Wire::delayed(&setup.line.master, &shell.console.master, BAUD, round_trip);
    let start = Instant::now();
    setup.run().succeeded();
    let took = start.elapsed().as_secs_f64();
    tree::assert_same(from.join("tree"), to.join("tree"));
    took
}

pub fn measure() {
    for (milliseconds, is_there, target) in
        [(0, false, 1.5), (50, false, 1.75), (200, false, 2.5), (0, true, 1.0)]
    {
        let round_trip = Duration::from_millis(milliseconds);
        let tar = baseline(round_trip);
        let case = if is_there { "the same tree again" } else { "200 files of 200 random bytes" };
        println!("{case}, a round trip of {milliseconds} ms; tar takes {tar:.2} s");
        for action in ["--put", "--take"] {
            judge(
                &format!("{action}, times as long"),
                seconds(action, round_trip, is_there) / tar,
                0.0..=target,
            );
        }
    }
}
