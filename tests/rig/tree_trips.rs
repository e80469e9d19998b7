//! Copies of directories, to and from the shell that `command` starts with a router's tools.

use super::trips::{BOTH_WAYS, ends};
use super::{Random, Setup, Shell, Wire, below, best_of_three, tree};
use std::fs;
use std::os::unix::fs::PermissionsExt;

fn router(command: &[&str], more: &[&str]) -> Shell {
    Shell::start(command, Some(&[Shell::ROUTER_TOOLS, &["mkdir", "ln"], more].concat()))
}

/// A second copy sends only the file that differs.
pub fn small_files_travel_together(command: &[&str]) {
    best_of_three(|| {
        for (action, is_put) in BOTH_WAYS {
            let (shell, setup) = (router(command, &[]), Setup::cu(&[action, "d", "--recursive"]));
            let (from, to) = ends(is_put, &setup, &shell);
            let cost = || {
                let wire = Wire::clean(&setup.line.master, &shell.console.master);
                setup.run().succeeded();
                tree::assert_same(from.join("d"), to.join("d"));
                wire.sent() + wire.received()
            };
            for number in 0..250 {
                from.write(format!("d/{number}"), [&[0], &Random(number).bytes(399)[..]].concat());
            }
            // The files hold 100,000 bytes. A far end without stty echoes a put.
            below(cost(), if is_put { 300_000 } else { 150_000 })?;
            for home in [from, to] {
                fs::set_permissions(home.join("d/7"), fs::Permissions::from_mode(0o750)).unwrap();
            }
            from.write("d/7", Random(1000).bytes(400));
            below(cost(), 50_000)?;
        }
        Ok(())
    });
}

/// The two ends are in different time zones.
pub fn times_are_preserved(command: &[&str]) {
    let names = ["file", "d/small", "d/same", "d/odd\nname", "d/sub/file", "d/sub", "d"];
    let time =
        |index: u64| std::time::UNIX_EPOCH + std::time::Duration::from_secs(951_782_399 + 9_000_001 * index);
    for (action, is_put) in BOTH_WAYS {
        let words = ["--recursive", "--preserve", action, "d", action, "file"];
        let (mut shell, setup) =
            (router(command, &["touch", "date"]), Setup::cu(&words).env("TZ", "EST5EDT"));
        shell.run("export TZ=IST-5:30");
        let (from, to) = ends(is_put, &setup, &shell);
        names[..5].iter().for_each(|name| _ = from.write(name, "x"));
        to.write("d/same", "x");
        for (index, name) in (0..).zip(names) {
            fs::File::open(from.join(name)).unwrap().set_modified(time(index)).unwrap();
        }
        setup.run_against(&shell).succeeded();
        for (index, name) in (0..).zip(names) {
            assert_eq!(
                fs::metadata(to.join(name)).unwrap().modified().unwrap(),
                time(index),
                "{action} {name}"
            );
        }
    }
}
