//! What `--pipe` must do in any shell.

use super::{Outcome, Random, Setup, Shell, Wire, assert_same_bytes, find, noise, wait_until};

/// What `--pipe` needs beyond `Shell::ROUTER_TOOLS`, and what the commands of these tests run.
pub const TOOLS: &[&str] = &["mkfifo", "tr", "printf", "tee", "touch", "sleep", "flock", "yes"];

/// A shell with the tools of a router, and `more`.
pub fn router(command: &[&str], more: &[&str]) -> Shell {
    Shell::start(command, Some(&[Shell::ROUTER_TOOLS, TOOLS, more].concat()))
}

/// Runs `cu` as a part of a local `pipeline`, where "$@" stands for it.
pub fn within(pipeline: &str, options: &[&str]) -> Setup {
    Setup::cu(options).under(&["sh", "-c", pipeline, "sh"])
}

/// Sends `data` to a command that gives it back on both of its outputs. `connect` makes the wire.
#[track_caller]
pub fn round_trip(shell: &Shell, data: &[u8], options: &[&str], connect: impl Fn(&Setup) -> Wire) {
    assert_eq!(round_trip_with_warnings(shell, data, options, connect), "");
}

/// The same, for a wire that cu may warn of. Returns the warnings, which share standard error with the data.
#[track_caller]
pub fn round_trip_with_warnings(
    shell: &Shell,
    data: &[u8],
    options: &[&str],
    connect: impl Fn(&Setup) -> Wire,
) -> String {
    let command = "echo >>runs; tee copy; cat copy >&2; rm copy; exit 9";
    let setup = within(r#"cat in | "$@" >out 2>err"#, &["--quiet", "--pipe", command]).args(options);
    setup.home.write("in", data);
    shell.home.write("runs", "");
    let _wire = connect(&setup);
    let Outcome { status, .. } = setup.run();
    let mut errors = setup.home.read("err");
    assert_eq!(status, Some(9), "{}", errors[errors.len().saturating_sub(200)..].escape_ascii());
    let mut warnings = Vec::new();
    while let Some(start) = find(&errors, "cu: ") {
        warnings.extend(errors.drain(start..=start + find(&errors[start..], "\n").unwrap()));
    }
    assert_same_bytes(&setup.home.read("out"), data);
    assert_same_bytes(&errors, data);
    assert_eq!(shell.home.read("runs"), b"\n");
    std::fs::remove_file(shell.home.join("runs")).unwrap();
    String::from_utf8(warnings).unwrap()
}

pub fn works(shell: &mut Shell) {
    let names = shell.home.names();
    let data = [Random(1).bytes(100_000), noise::dangerous_data(2, 1000)].concat();
    round_trip(shell, &data, &[], |setup| Wire::clean(&setup.line.master, &shell.console.master));
    shell.is_as_it_was();

    let outcome = within(r#"yes | "$@""#, &["--pipe", "head -n 2"]).run_against(shell);
    assert_eq!(outcome.succeeded(), "y\ny\n");
    shell.is_as_it_was();
    for command in ["yes", "while :; do echo y; done"] {
        let outcome = within(r#""$@" | head -n 2"#, &["--quiet", "--pipe", command]).run_against(shell);
        assert_eq!((outcome.succeeded(), outcome.errors.as_str()), ("y\ny\n", ""));
        shell.is_as_it_was();
    }

    // The program itself makes the file, since a shell can miss a signal while it starts one.
    let mut cu = Setup::cu(&["--pipe", "flock started sleep 600"]).start();
    let wire = Wire::clean(&cu.line, &shell.console.master);
    wait_until("the command runs", || shell.home.join("started").exists());
    cu.keyboard.send("\x03");
    assert!(!cu.wait().success());
    drop(wire);
    shell.is_as_it_was();
    std::fs::remove_file(shell.home.join("started")).unwrap();
    assert_eq!(shell.home.names(), names);
}
