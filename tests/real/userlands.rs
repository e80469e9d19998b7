//! Each kind of transfer against each userland, and with variables that change what its tools do.

use crate::rig::trips::{BOTH_WAYS, ends};
use crate::rig::*;
use crate::userland::Userland;
use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};
use std::process::Command;
use std::time::{Duration, UNIX_EPOCH};

macro_rules! matrix {
    ($($name:ident: $userland:ident;)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn put_and_take() {
                let tools = Userland::$userland.tools();
                trips::round_trips(&mut Userland::$userland.shell(&tools), "md5sum");
            }

            #[test]
            fn trees_inplace_preserve_and_capture() {
                with_exports(Userland::$userland, "");
            }

            #[test]
            fn with_hostile_variables() {
                HOSTILE.iter().for_each(|exports| with_exports(Userland::$userland, exports));
            }
        }
    )*};
}

matrix! {
    gnu: Gnu;
    openwrt: OpenWrt;
    android: Android;
    uutils: Uutils;
}

/// Some of these hide others, so they come in sets.
const HOSTILE: [&str; 3] = [
    "BLOCK_SIZE=1k TIME_STYLE=long-iso QUOTING_STYLE=c GZIP=--bogus CDPATH=$HOME/decoy IFS=01356789 LC_ALL=C.UTF-8",
    "POSIXLY_CORRECT=1 BLOCKSIZE=1M DF_BLOCK_SIZE=1 QUOTING_STYLE=shell-always GZIP=-d TZ=IST-5:30 IFS=/. COLUMNS=9",
    "LS_BLOCK_SIZE=human-readable 'TIME_STYLE=+a b c d e' VERSION_CONTROL=numbered CLICOLOR_FORCE=1 GLOBIGNORE='*'",
];

fn with_exports(userland: Userland, exports: &str) {
    let tools = userland.tools();
    for check in [large_files, trees, inplace, preserve, capture] {
        let mut shell = userland.shell(&tools);
        // CDPATH leads to these.
        ["decoy/d/decoy", "decoy/tree/decoy"].iter().for_each(|name| _ = shell.home.write(name, ""));
        shell.run(&format!("export TMPDIR {exports}"));
        println!("{userland:?} {exports}");
        check(&shell);
        shell.is_as_it_was();
    }
}

/// Each replaces a longer one that starts the same. The text is worth compressing.
fn large_files(shell: &Shell) {
    for (action, is_put) in BOTH_WAYS {
        let setup = Setup::cu(&[action, "binary", action, "text"]);
        let (from, to) = ends(is_put, &setup, shell);
        let (binary, text) = (Random(1).bytes(1 << 20), "gr\u{fc}n\n".repeat(9000));
        from.write("binary", &binary[..1024]);
        to.write("binary", &binary);
        from.write("text", &text);
        to.write("text", text[..30_000].to_string() + &"old".repeat(20_000));
        setup.run_against(shell).succeeded();
        assert!(to.read("binary") == binary[..1024] && to.read("text") == text.as_bytes(), "{action}");
    }
}

fn trees(shell: &Shell) {
    let setup = Setup::cu(&["--recursive", "--put", "tree", "--take", "tree", "--as", "back"]);
    tree::plant(&setup.home, "tree");
    for contents in ["one", "another"] {
        setup.home.write("tree/deep/changing", contents);
        setup.run_against(shell).succeeded();
        tree::assert_same(setup.home.join("tree"), shell.home.join("tree"));
        tree::assert_same(setup.home.join("tree"), setup.home.join("back"));
    }
}

fn inplace(shell: &Shell) {
    let (setup, mut data) = (Setup::cu(&["--inplace", "--put", "file"]), Random(1).bytes(90_001));
    let inode = fs::metadata(shell.home.write("file", &data[..30_000])).unwrap().ino();
    for length in [90_001, 70_001] {
        data[length / 2] ^= 1;
        setup.home.write("file", &data[..length]);
        setup.run_against(shell).succeeded();
        assert!(shell.home.read("file") == data[..length]);
    }
    assert_eq!(fs::metadata(shell.home.join("file")).unwrap().ino(), inode);
}

fn preserve(shell: &Shell) {
    let setup = Setup::cu(&["--recursive", "--preserve", "--put", "d", "--take", "d", "--as", "back"]);
    let setup =
        setup.args(&["--put", "d/2024", "--take", "2024"]).file("d/2024", "x").file("d/sub/file", "y");
    let time = UNIX_EPOCH + Duration::from_secs(951_782_399);
    for name in ["d/2024", "d/sub/file", "d/sub"] {
        fs::File::open(setup.home.join(name)).unwrap().set_modified(time).unwrap();
    }
    setup.run_against(shell).succeeded();
    let far = ["2024", "d/2024", "d/sub/file", "d/sub"].map(|name| shell.home.join(name));
    let near = ["2024", "back/2024", "back/sub/file", "back/sub"].map(|name| setup.home.join(name));
    for path in far.iter().chain(&near) {
        assert_eq!(fs::metadata(path).unwrap().modified().unwrap(), time, "{path:?}");
    }
}

fn capture(shell: &Shell) {
    let text = "gr\u{fc}n\r\n\0".repeat(3000);
    shell.home.write("text", &text);
    let outcome = Setup::cu(&["--capture", "cat text; echo complaint >&2; exit 37"]).run_against(shell);
    assert!(outcome.status == Some(37) && outcome.errors.contains("complaint\n"), "{}", outcome.errors);
    assert!(outcome.output == text);
}

/// German numbers have dots in them. In GBK, the second byte of a character may be a backslash.
#[test]
fn no_locale_changes_a_result() {
    let locales = Scratch::new();
    for (language, charset) in [("de_DE", "ISO-8859-1"), ("zh_CN", "GBK")] {
        let name = format!("{language}.{charset}");
        let made =
            Command::new("localedef").args(["-i", language, "-f", charset]).arg(locales.join(&name)).status();
        assert!(made.unwrap().success());
        let folder = locales.path().display();
        with_exports(
            Userland::Gnu,
            &format!("LOCPATH={folder} LC_ALL={name} LANGUAGE={language} \"BLOCK_SIZE='1\""),
        );
    }
}

fn plant_small_files(shell: &Shell) {
    (0..100).for_each(|number| _ = shell.home.write(format!("d/{number}"), Random(number).bytes(400)));
}

#[test]
fn a_tree_from_toybox_comes_in_bundles() {
    let cost = |userland: Userland| {
        let tools = userland.tools();
        let (shell, setup) = (userland.shell(&tools), Setup::cu(&["--recursive", "--take", "d"]));
        plant_small_files(&shell);
        let wire = Wire::clean(&setup.line.master, &shell.console.master);
        setup.run().succeeded();
        tree::assert_same(shell.home.join("d"), setup.home.join("d"));
        wire.sent() + wire.received()
    };
    best_of_three(|| below(cost(Userland::Android), cost(Userland::Gnu) * 5 / 4));
}

#[test]
fn a_tree_from_busybox_shows_its_progress() {
    let tools = Userland::OpenWrt.tools();
    let (shell, mut cu) =
        (Userland::OpenWrt.shell(&tools), Setup::cu(&["--recursive", "--take", "d"]).connect());
    plant_small_files(&shell);
    let _wire = Wire::new(&cu.line, &shell.console.master, Some(115_200), Box::new(|_| {}), Box::new(|_| {}));
    let shown = cu.screen.see("Disconnected.");
    cu.exits(0);
    assert!(shown.split('\r').any(|line| line.contains("%  ") && line.contains("/100 files")), "{shown:?}");
}

#[test]
fn without_readlink_a_link_gets_its_right_name_or_none() {
    let (tools, name) = (Userland::OpenWrt.tools().without("readlink"), "caf\u{e9}.txt");
    let shell = Userland::OpenWrt.shell(&tools);
    shell.home.write(format!("d/{name}"), "old");
    symlink(name, shell.home.join("d/link")).unwrap();

    let setup = Setup::cu(&["--recursive", "--take", "d"]);
    let (outcome, link) = (setup.run_against(&shell), fs::read_link(setup.home.join("d/link")).ok());
    assert!(link == Some(name.into()) || link.is_none() && outcome.status == Some(1), "{link:?} {outcome:?}");

    let outcome = Setup::cu(&["--put", "file", "--as", "d/link"]).file("file", "new").run_against(&shell);
    assert_eq!(shell.home.read(format!("d/{name}")), if outcome.status == Some(0) { b"new" } else { b"old" });
    assert_eq!(fs::read_dir(shell.home.join("d")).unwrap().count(), 2);
}

/// The requests take longer than `timeout`, although no command does.
#[test]
fn a_far_end_that_is_slow_to_start_commands_shows_that_it_lives() {
    let names = ["cat", "chmod", "date", "dd", "ls", "md5sum", "mv", "stat", "touch"];
    let slow = |tools: Tools, name| tools.wrap(name, r#"sleep 0.03; exec "$real" "$@""#);
    let tools = names.into_iter().fold(Tools::new(), slow);
    let copy = |(action, is_put)| {
        let setup = Setup::cu(&["--recursive", "--preserve", "--timeout=4", action, "d"]);
        let shell = tools.first(&["dash"]);
        let (from, to) = ends(is_put, &setup, &shell);
        let time = |number: u64| UNIX_EPOCH + Duration::from_secs(1_000_000_000 + number);
        for number in 0..200 {
            fs::File::open(from.write(format!("d/{number}"), "x"))
                .unwrap()
                .set_modified(time(number))
                .unwrap();
        }
        setup.run_against(&shell).succeeded();
        tree::assert_same(from.join("d"), to.join("d"));
        assert_eq!(fs::metadata(to.join("d/199")).unwrap().modified().unwrap(), time(199));
    };
    std::thread::scope(|scope| BOTH_WAYS.into_iter().for_each(|way| _ = scope.spawn(move || copy(way))));
}
