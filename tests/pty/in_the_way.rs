//! Which bytes a transfer sends, for the sake of the programs between us and the far shell.

use crate::rig::*;
use std::sync::{Arc, Mutex};

/// Runs with `edit` in the way of what is sent, and returns all that was sent.
fn sent_by(setup: &Setup, shell: &Shell, mut edit: impl FnMut(&mut Vec<u8>) + Send + 'static) -> Vec<u8> {
    let sent = Arc::new(Mutex::new(Vec::new()));
    let copy = sent.clone();
    let outward: Tamper = Box::new(move |bytes| {
        copy.lock().unwrap().extend_from_slice(bytes);
        edit(bytes);
    });
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, outward, Box::new(|_| {}));
    setup.run().succeeded();
    sent.lock().unwrap().clone()
}

/// Every pair of bytes, after a tilde that starts the file.
fn all_pairs() -> Vec<u8> {
    let pairs = (0..=u16::MAX).flat_map(u16::to_be_bytes);
    b"~.\n~.\r~.A~".iter().copied().chain(pairs).chain(Random(1).bytes(40_000)).collect()
}

#[test]
fn no_bare_tilde_follows_a_control_character() {
    for shell in [Shell::sh(), Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS))] {
        let setup = Setup::cu(&["--put", "file"]);
        setup.home.write("file", all_pairs());
        let sent = sent_by(&setup, &shell, |_| {});
        assert!(shell.home.read("file") == all_pairs());
        // Where the far terminal edits lines, ^V quotes the tilde.
        let is_quote = |byte| byte == 0x16 && !shell.has("stty");
        let bare = sent
            .windows(2)
            .position(|pair| pair[0].is_ascii_control() && !is_quote(pair[0]) && pair[1] == b'~');
        assert_eq!(bare, None);
    }
}

#[test]
fn printable_sends_only_text_with_or_without_base64() {
    for mut shell in [Shell::sh(), Shell::start(&["sh"], Some(Shell::ROUTER_TOOLS))] {
        let name = "gr\u{fc}n \x1d";
        let setup =
            Setup::cu(&["--printable", "--put", name, "--take", name, "--as", "back", "--run", "true"]);
        let data = [&b"-n %s \\c \n#no-frills:quit \n"[..], &all_pairs()[60_000..]].concat();
        setup.home.write(name, &data);
        let sent = sent_by(&setup, &shell, |_| {});
        assert!(setup.home.read("back") == data);
        let other: Vec<_> = sent.iter().filter(|byte| !matches!(byte, b' '..=b'~' | b'\r' | b'\n')).collect();
        assert!(other.iter().all(|&&byte| byte == 0x03), "{other:?}");
        shell.is_as_it_was();
    }
}

#[test]
fn a_program_that_acts_on_a_prefix_key_is_found_before_the_data_goes() {
    for (prefix, test_keys) in [(0x02, 2), (0x01, 1), (0x05, 1)] {
        let (shell, setup, data) = (Shell::sh(), Setup::cu(&["--put", "file"]), Random(1).bytes(20_000));
        setup.home.write("file", &data);
        let sent = sent_by(&setup, &shell, move |bytes| bytes.retain(|&byte| byte != prefix));
        assert!(shell.home.read("file") == data);
        // The test is made twice.
        assert_eq!(sent.iter().filter(|&&byte| byte == prefix).count(), 2 * test_keys);
    }
}

#[test]
fn printable_carries_any_file_over_a_7_bit_line() {
    let (mut shell, data) = (Shell::sh(), Random(1).bytes(3000));
    shell.run("stty istrip");
    let setup = Setup::cu(&["--parity=mark", "--printable", "--put", "file"]);
    setup.home.write("file", &data);
    setup.run_against(&shell).succeeded();
    assert!(shell.home.read("file") == data);
}

#[test]
fn on_a_clear_way_the_keys_are_tested_once() {
    let sent = sent_by(&Setup::cu(&["--put", "file"]).file("file", "data"), &Shell::sh(), |_| {});
    assert_eq!(sent.iter().filter(|&&byte| byte == 0x02).count(), 2);
}
