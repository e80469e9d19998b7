//! Sending less: compression, skipping what is the same, resuming, and one agent for many files.

use crate::rig::trips::ends;
use crate::rig::*;
use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

const SIZE: usize = 300_000;

/// One direction of a transfer of `file`.
struct Trip {
    shell: Shell,
    setup: Setup,
    is_put: bool,
}

fn each_trip(options: &[&str]) -> Vec<Trip> {
    let ways =
        [(true, None), (false, None), (true, Some(Shell::ROUTER_TOOLS)), (false, Some(Shell::ROUTER_TOOLS))];
    let trip = |(is_put, tools)| Trip {
        shell: Shell::start(&["sh"], tools),
        setup: Setup::cu(&[if is_put { "--put" } else { "--take" }, "file"]).args(options),
        is_put,
    };
    ways.into_iter().map(trip).collect()
}

impl Trip {
    fn source(&self) -> &Scratch {
        ends(self.is_put, &self.setup, &self.shell).0
    }

    fn target(&self) -> &Scratch {
        ends(self.is_put, &self.setup, &self.shell).1
    }

    /// Moves `data`, and returns the wire's bytes in that direction.
    #[track_caller]
    fn cost(&self, data: &[u8]) -> usize {
        self.source().write("file", data);
        let wire = Wire::clean(&self.setup.line.master, &self.shell.console.master);
        let outcome = self.setup.run();
        assert!(outcome.succeeded().is_empty() && outcome.errors.contains(" bytes on the wire"));
        assert!(self.target().read("file") == data);
        assert_eq!(self.target().names(), ["file"]);
        if self.is_put { wire.sent() } else { wire.received() }
    }
}

fn text() -> Vec<u8> {
    (0..SIZE / 30).flat_map(|number| format!("[{number:5}.000000] eth0: link up\n").into_bytes()).collect()
}

#[test]
fn text_is_compressed_unless_that_is_off_or_an_end_lacks_gzip() {
    best_of_three(|| {
        for trip in each_trip(&[]) {
            let cost = trip.cost(&text());
            if trip.shell.has("gzip") { below(cost, SIZE / 5)? } else { assert!(cost >= SIZE / 5) }
        }
        Ok(())
    });
    assert!(each_trip(&["--no-compress"]).iter().all(|trip| trip.cost(&text()) > SIZE - 10_000));
    for mut trip in each_trip(&[]) {
        trip.setup = trip.setup.under(&["env", "PATH=/nonesuch"]);
        assert!(trip.cost(&text()) > SIZE - 10_000);
    }
}

#[test]
fn a_file_may_change_between_text_and_random_bytes() {
    best_of_three(|| {
        let data = [text(), Random(1).bytes(100_000), vec![0; 2 * SIZE]].concat();
        for trip in each_trip(&[]).iter().take(2) {
            below(trip.cost(&data), SIZE + 100_000)?;
        }
        Ok(())
    });
}

#[test]
fn only_what_differs_is_sent() {
    best_of_three(|| {
        let data = Random(1).bytes(SIZE);
        let mut changed = data.clone();
        [0, 70_000, SIZE - 1].iter().for_each(|&at| changed[at] ^= 1);
        for trip in each_trip(&[]) {
            trip.target().write("file", &data);
            let inode = || fs::metadata(trip.target().join("file")).unwrap().ino();
            let before = inode();
            below(trip.cost(&data), 6000)?;
            assert_eq!(inode(), before);
            let longer = [&changed[..], b"more"].concat();
            for next in
                [&changed[..], &longer, &longer[..200_001], &longer[..131_072], &longer[..131_072], &[]]
            {
                below(trip.cost(next), 30_000)?;
            }
        }
        Ok(())
    });
}

#[test]
fn two_files_with_one_md5_are_told_apart() {
    // The text collision that Marc Stevens published in 2024.
    let one = "TEXTCOLLBYfGiJUETHQ4hAcKSMd5zYpgqf1YRDhkmxHkhPWptrkoyz28wnI9V0aHeAuaKnak";
    for trip in each_trip(&[]) {
        trip.target().write("file", one);
        trip.source().write("file", one.replacen("4hAc", "4hEc", 1));
        let sum = |home: &Scratch| {
            std::process::Command::new("md5sum").arg("file").current_dir(home.path()).output().unwrap().stdout
        };
        assert_eq!(sum(trip.source()), sum(trip.target()));
        trip.cost(&trip.source().read("file"));
    }
}

#[test]
fn a_transfer_that_was_interrupted_resumes_with_partial() {
    best_of_three(|| {
        let data = Random(1).bytes(2_000_000);
        for mut trip in each_trip(&["--partial"]) {
            let mut cu = Rig::cu(&["--partial"]);
            let (from, to) =
                if trip.is_put { (&cu.home, &trip.shell.home) } else { (&trip.shell.home, &cu.home) };
            from.write("file", &data);
            let part = to.join("file.part");
            let wire = Wire::new(
                &cu.line,
                &trip.shell.console.master,
                Some(4_000_000),
                Box::new(|_| {}),
                Box::new(|_| {}),
            );
            cu.keyboard.send(if trip.is_put { "~pfile\r" } else { "~tfile\r" });
            wait_until("it is under way", || fs::metadata(&part).is_ok_and(|part| part.len() > 300_000));
            cu.keyboard.send("\x03");
            cu.screen.see("interrupted");
            drop(wire);
            trip.shell.is_as_it_was();
            let kept = fs::read(&part).unwrap();
            assert!(data.starts_with(&kept) && fs::metadata(&part).unwrap().mode() & 0o777 == 0o600);
            fs::rename(part, trip.target().join("file.part")).unwrap();
            let data = &data[..kept.len() + 50_000];
            below(trip.cost(data), 75_000)?;
        }
        Ok(())
    });
}

#[test]
fn a_partial_file_counts_only_as_far_as_it_is_right() {
    best_of_three(|| {
        let data = Random(1).bytes(SIZE);
        let mut damaged = data.clone();
        damaged[200_000] ^= 1;
        let longer = [&data[..], b"more"].concat();
        for trip in each_trip(&["--partial"]) {
            for (part, wanted, most) in [
                (&damaged[..], &data[..], 130_000),
                (&data, &data, 8000),
                (&longer, &data, 12_000),
                (&data, &data[..8192], 8000),
                (b"other", b"new", 8000),
            ] {
                let _ = fs::remove_file(trip.target().join("file"));
                trip.target().write("file.part", part);
                below(trip.cost(wanted), most)?;
            }
        }
        Ok(())
    });
}

#[test]
fn a_partial_file_that_is_not_plainly_ours_is_refused() {
    for trip in each_trip(&["--partial"]) {
        trip.source().write("file", "new");
        let (victim, part) = (trip.target().write("victim", "old"), trip.target().join("file.part"));
        let plants: [&dyn Fn() -> std::io::Result<()>; 4] = [
            &|| symlink(&victim, &part),
            &|| symlink("missing", &part),
            &|| fs::hard_link(&victim, &part),
            &|| fs::create_dir(&part),
        ];
        for plant in plants {
            plant().unwrap();
            trip.setup.run_against(&trip.shell).failed("file.part: not a plain file of our own");
            fs::remove_file(&part).or_else(|_| fs::remove_dir(&part)).unwrap();
            assert_eq!(
                (trip.target().names(), trip.target().read("victim")),
                (vec!["victim".into()], b"old".into())
            );
        }
    }
}

#[test]
fn transfers_in_a_row_share_one_start_up() {
    best_of_three(|| {
        let (shell, mut setup) = (Shell::sh(), Setup::cu(&[]));
        for number in 0..20 {
            setup = setup.file(&format!("{number}"), "data").args(&["--put", &format!("{number}")]);
        }
        let wire = Wire::clean(&setup.line.master, &shell.console.master);
        assert_eq!(setup.run().errors.matches("transferred").count(), 20);
        assert_eq!(shell.home.names().len(), 20);
        below(wire.sent(), 12_000)
    });
}

#[test]
fn a_small_put_sends_at_most_4000_bytes() {
    best_of_three(|| below(each_trip(&[])[0].cost(b"123456789\n"), 4001));
}
