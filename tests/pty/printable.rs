//! A take and `--capture` with `printable`.

use crate::rig::*;

fn router_with(more: &[&str]) -> Shell {
    Shell::start(&["sh"], Some(&[Shell::ROUTER_TOOLS, more].concat()))
}

/// Takes and captures a file that holds every byte and long repeats. The wire has seven bits, and keeps only text.
fn is_exact_as_text(shell: &Shell, options: &[&str]) {
    let data = [Random(1).bytes(20_001), vec![0; 20_000]].concat();
    shell.home.write("file", &data);
    let setup = Setup::cu(&["--printable", "--take", "file", "--capture", "cat file"]).args(options);
    let output = std::fs::File::create(setup.home.join("output")).unwrap();
    let setup = setup.output_to(output);
    // The test for tmux has a ^A.
    let is_kept = |byte: &u8| matches!(byte, b' '..=b'~' | b'\r' | b'\n' | 0x01);
    let keep = || -> Tamper {
        Box::new(move |bytes| *bytes = bytes.iter().map(|byte| byte & 0x7f).filter(is_kept).collect())
    };
    let _wire = Wire::new(&setup.line.master, &shell.console.master, None, keep(), keep());
    let mut cu = setup.start();
    assert!(cu.wait().success());
    assert!(cu.home.read("file") == data && cu.home.read("output") == data);
}

#[test]
fn each_printer_gets_past_a_wire_that_eats_xon_and_xoff() {
    for tools in [&["base64"][..], &["hexdump", "stty"], &["od"], &["base64", "gzip", "stty"]] {
        is_exact_as_text(&router_with(tools), &[]);
    }
}

#[test]
fn any_file_comes_over_seven_bits() {
    let mut shell = Shell::sh();
    shell.run("stty istrip");
    is_exact_as_text(&shell, &["--parity=mark"]);
}

#[test]
fn it_needs_no_dd() {
    is_exact_as_text(&Shell::start(&["sh"], Some(&["cat", "md5sum", "wc", "ls", "rm", "base64"])), &[]);
}

#[test]
fn without_a_printer_that_works_there_is_one_warning() {
    let (mut shell, data) = (router_with(&[]), Random(1).bytes(3000));
    shell.home.write("file", &data);
    shell.run("base64() { cat; }");
    let setup = Setup::cu(&["--printable", "--take", "file", "--take", "file", "--as", "again"]);
    let outcome = setup.run_against(&shell);
    outcome.succeeded();
    assert_eq!(outcome.errors.matches("no base64, hexdump or od").count(), 1, "{outcome:?}");
    assert!(setup.home.read("again") == data);
}
