//! The files and words that people write.

use super::scratch;
use no_frills::commands::prompt;
use no_frills::directory::file::{File, MOST_ITEMS};
use no_frills::directory::{Target, phones, remote::Remote, taylor::Taylor, tiprc, uucp::Uucp};
use no_frills::settings::{self, Settings};
use no_frills::text;
use std::os::unix::ffi::OsStrExt;

/// Every kind of file, for one run of the fuzzer.
pub fn settings(input: &[u8]) {
    let Some((&kind, input)) = input.split_first() else { return };
    let kinds = [remote, entries, phones, tiprc, uucp, taylor, directory];
    kinds[usize::from(kind) % kinds.len()](input);
}

/// Entries that lead to `a`, `b` and `c`. The first word on `phones` is final, so no input can name a file to read.
fn guard_entries() -> Vec<u8> {
    let phones = scratch().join("phones");
    ["a", "b", "c"].map(|name| format!("to-{name}:phones={}:tc={name}:\n", phones.display())).concat().into()
}

/// A file is read whole, so what must not matter here is how it was saved.
pub fn remote(input: &[u8]) {
    let resolve = |contents: &[u8]| {
        let mut remote = Remote::of(File::parse(b"remote", contents, true).ok()?);
        let mut results = Vec::new();
        for name in [b"to-a", b"to-b", b"to-c"] {
            match remote.find(name, &mut Vec::new()) {
                Ok(target) => results.extend(target.map(|target| target.describe()).unwrap_or_default()),
                Err(error) => results.extend(&error.message),
            }
        }
        remote.list(&mut results).unwrap();
        Some(results.escape_ascii().to_string())
    };
    let clean = [&guard_entries()[..], b"\n", input, b"\n"].concat();
    let lines: Vec<_> = clean.split(|&byte| byte == b'\n').collect();
    assert_eq!(resolve(&clean), resolve(&[b"\xef\xbb\xbf", &lines.join(&b" \r\n"[..])[..]].concat()));
}

/// The input is a remote file in any encoding, and the phones file too.
fn entries(input: &[u8]) {
    std::fs::write(scratch().join("phones"), input).unwrap();
    let Ok(mut file) = File::parse(b"remote", input, true) else { return };
    assert!(!file.text.contains(&0));
    file.text.splice(..0, guard_entries());
    let mut remote = Remote::of(file);
    if let Ok(Some(target)) = remote.find(b"to-a", &mut Vec::new()) {
        assert_eq!(
            target.settings.text(settings::Var::Phones),
            scratch().join("phones").as_os_str().as_bytes()
        );
        check_target(&target);
    }
    remote.find_dialler("tip", None, &mut Vec::new()).iter().flatten().for_each(check_target);
    remote.advice_on(b"board");
}

/// No file can make the lists huge, or command the terminal through `--dry-run`.
fn check_target(target: &Target) {
    assert!(target.routes.len() <= MOST_ITEMS && target.numbers.len() <= MOST_ITEMS);
    assert_ne!(target.settings.number(settings::Var::Baudrate), 0);
    assert!(!String::from_utf8(target.describe()).unwrap().replace('\n', "").contains(char::is_control));
}

/// No mistake in a `.tiprc` keeps a later line from counting.
fn tiprc(input: &[u8]) {
    let Ok(mut file) = File::parse(b".tiprc", input, false) else { return };
    file.text.extend(b"timeout=77\n");
    let mut settings = Settings::default();
    tiprc::apply(&file, &mut settings, false);
    assert_eq!(settings.number(settings::Var::Timeout), 77);
    assert_ne!(settings.number(settings::Var::Baudrate), 0);
}

/// The input is each of uucp's files at once, of both kinds, with no line of ours around it.
fn directory(input: &[u8]) {
    let folder = scratch().join("uucp");
    if !folder.exists() {
        std::fs::create_dir(&folder).unwrap();
        for name in ["Devices", "Dialcodes", "port", "sys"] {
            std::os::unix::fs::symlink("Systems", folder.join(name)).unwrap();
        }
    }
    std::fs::write(folder.join("Systems"), input).unwrap();
    let uucp = Uucp { directory: folder.as_os_str().as_bytes().into() };
    let (taylor, searched) = (Taylor(&uucp), &mut Vec::new());
    for speed in [None, Some(300)] {
        let found = [
            uucp.system(b"a", speed, searched, &mut |_| true),
            taylor.system(b"a", None, speed, searched),
            taylor.system(b"a", Some(b"a"), speed, searched),
            taylor.port(b"a", speed, true, searched),
            taylor.modems(speed, searched),
        ];
        found.iter().flatten().flatten().for_each(check_target);
    }
}

/// A word sets one variable at most, and none if it is refused.
pub fn words(input: &[u8]) {
    let mut settings = Settings::default();
    // Queries would print.
    for word in text::words(input).filter(|word| !word.ends_with(b"?") && word != b"all") {
        let before = settings.clone();
        let is_taken = settings.obey(word).is_ok();
        let changed = settings::ALL.iter().filter(|&&var| settings.differ(&before, &[var]));
        assert!(changed.count() <= usize::from(is_taken));
        // Times on the wire are divided by it.
        assert_ne!(settings.number(settings::Var::Baudrate), 0);
    }
}

/// The lines of the input are names, which come back from each way of quoting them.
pub fn names(input: &[u8]) {
    let names: Vec<_> = text::parts(input, b"\n").collect();
    let replace = |name: &[u8], special: &[u8], by: &dyn Fn(u8) -> Vec<u8>| -> Vec<u8> {
        name.iter().flat_map(|&byte| if special.contains(&byte) { by(byte) } else { vec![byte] }).collect()
    };
    let quote = |(index, name): (usize, &&[u8])| match (index + input.len()) % 3 {
        0 => replace(name, b" \t'\"\\", &|byte| vec![b'\\', byte]),
        1 => [&b"'"[..], &replace(name, b"'", &|_| b"'\\''".into()), b"'"].concat(),
        _ => [&b"\""[..], &replace(name, b"\"\\", &|byte| vec![b'\\', byte]), b"\""].concat(),
    };
    let line = names.iter().enumerate().map(quote).collect::<Vec<_>>().join(&b" \t"[..]);
    assert_eq!(prompt::split_names(&line).unwrap(), names);
    assert!(prompt::split_names(&[&line[..], b" 'open"].concat()).is_err());
}

/// Whatever stands before it, a name's line gives its numbers and no others.
pub fn phones(input: &[u8]) {
    let others: Vec<_> = input.iter().copied().filter(|byte| !b"z\0".contains(byte)).collect();
    let contents = [b"#\n", &others[..], b"\nz 555 0100,,5550101 # home\nzz 5550102\n"].concat();
    let (file, mut numbers) = (File::parse(b"phones", &contents, false).unwrap(), Vec::new());
    phones::push_listed(&mut numbers, &file, &[b"z"]).unwrap();
    assert_eq!(numbers, [b"5550100", b"5550101"]);
    numbers.clear();
    let _ = phones::push_listed(&mut numbers, &file, &[b"a"]);
    assert!(numbers.iter().all(|number| !number.is_empty()));
}

/// The login script of an entry is never shown.
pub fn uucp(input: &[u8]) {
    let with_script = [input, b"\na Any ACU 300 c555 ogin: \x01secret\n"].concat();
    for name in ["L.sys", "L-devices", "L-dialcodes"] {
        std::fs::write(scratch().join(name), if name == "L.sys" { &with_script } else { input }).unwrap();
    }
    let uucp = Uucp { directory: scratch().as_os_str().as_bytes().into() };
    let mut shown = Vec::new();
    let outcome = uucp.system(b"a", None, &mut Vec::new(), &mut |entry| {
        shown.extend(entry.describe());
        false
    });
    shown.extend(outcome.err().map(|error| error.message.clone()).unwrap_or_default());
    assert!(text::contains(input, b"secret") || !text::contains(&shown, b"secret"));
}

/// The input is the rest of other entries, whose mistakes must not touch the one that is asked for.
pub fn taylor(input: &[u8]) {
    let others: Vec<_> = input.iter().copied().filter(|byte| !b"z\0".contains(byte)).collect();
    let write = |name: &str, first: &str, last: &str| {
        let contents = [first.as_bytes(), &others, b"\n\n", last.as_bytes()].concat();
        std::fs::write(scratch().join(name), contents).unwrap()
    };
    write("port", "port a\n", "port z\ntype direct\ndevice \\\n /none/z\nspeed 1200\n");
    write("sys", "system a\n", "system zz\nalias z\nport z\n");
    let uucp = Uucp { directory: scratch().as_os_str().as_bytes().into() };
    let target = Taylor(&uucp).system(b"z", None, None, &mut Vec::new()).unwrap().unwrap();
    assert_eq!(String::from_utf8(target.describe()).unwrap(), "system: z\nline: /none/z\nspeed: 1200\n");
    // Of the others, only that they cause no panic is asked.
    let _ = Taylor(&uucp).system(b"a", None, None, &mut Vec::new());
    let _ = Taylor(&uucp).port(b"a", Some(300), false, &mut Vec::new());
}
