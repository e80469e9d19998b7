//! Files and names that transfers get wrong, and their way to a shell and back.

use super::{Random, Scratch, Setup, Shell};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

pub const BOTH_WAYS: [(&str, bool); 2] = [("--put", true), ("--take", false)];

/// The source's folder and the target's.
pub fn ends<'a>(is_put: bool, setup: &'a Setup, shell: &'a Shell) -> (&'a Scratch, &'a Scratch) {
    if is_put { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) }
}

pub fn awkward_files() -> Vec<(&'static [u8], Vec<u8>)> {
    let controls: Vec<u8> = (0..32).chain([127]).flat_map(|byte| [byte, byte, b'\n', byte]).collect();
    let markers =
        "N00000000=1 goN00000000=1 goN00000000=\n#no-frills:quit\ntouch ran\n~.\n~>file\n\x04\nexit\n";
    vec![
        (b"empty", Vec::new()),
        (b"no final newline", b"one\ntwo".to_vec()),
        (b"-rf", [&b"x".repeat(9000)[..], b"\n"].concat()),
        (b"it's \"quoted\" \\n %s", b"one\r\ntwo\r\r\n\r".to_vec()),
        (b"$(touch ran);`touch ran`|*&", controls),
        (b"line\nbreak\x03\n", markers.repeat(3).into_bytes()),
        ("grüße 世界".as_bytes(), "grüße 世界\n".repeat(50).into_bytes()),
        (b"\xff\xfe !#", Random(1).bytes(70_001)),
        (b"a -> b", Random(2).bytes(512)),
    ]
}

/// Puts each file and takes it back. Each must be exact at both ends, and be reported with `check`.
pub fn round_trips(shell: &mut Shell, check: &str) {
    let (mut setup, mut files) = (Setup::cu(&[]), awkward_files());
    // yash can hold only text that is valid in its locale.
    files.retain(|(name, _)| shell.name != "yash" || std::str::from_utf8(name).is_ok());
    std::fs::create_dir(setup.home.join("back")).unwrap();
    for (name, contents) in &files {
        let name = OsStr::from_bytes(name);
        setup.home.write(name, contents);
        setup = setup.arg("--put").arg(name).arg("--take").arg(name).args(&["--as", "back"]);
    }
    let outcome = setup.run_against(shell);
    assert_eq!(outcome.succeeded(), "");
    assert_eq!(outcome.errors.matches(check).count(), 2 * files.len(), "{outcome:?}");
    for (name, contents) in &files {
        let name = std::path::Path::new(OsStr::from_bytes(name));
        assert!(shell.home.read(name) == *contents, "put of {name:?}");
        assert!(setup.home.read(std::path::Path::new("back").join(name)) == *contents, "take of {name:?}");
    }
    shell.is_as_it_was();
    assert_eq!(shell.home.names().len(), files.len(), "{:?}", shell.home.names());
}
