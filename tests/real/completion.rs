//! The completion scripts, installed by make, in the real shells.

use crate::rig::*;
use std::process::Command;

/// `start` is the command that starts the shell. That reads `settings` from `file`, and they turn completion on.
fn completes(start: &str, file: &str, settings: &str) {
    let mut shell = Shell::sh();
    shell.home.write(file, settings);
    shell.home.write("remote", "workbench:dv=/dev/a:\nw$(touch ran):dc:\n");
    shell.home.write("sys/class/tty/ttyUSB7/device/uevent", "");
    let mut make = Command::new("make");
    make.args(["-s", "-C", env!("CARGO_MANIFEST_DIR"), "install"]);
    make.arg(format!("PREFIX={}/usr", shell.home.path().display()));
    assert!(make.arg(format!("BINARY={}", binary().to_string_lossy())).status().unwrap().success());
    shell.run("export PATH=$PWD/usr/bin:$PATH REMOTE=$PWD/remote PORTS_ROOT=$PWD HOME=$PWD TERM=vt100");
    // The shells redraw the line as they please, so cu is made to tell what it was given.
    shell.run("mkdir spy; PATH=$PWD/spy:$PATH");
    for applet in ["cu", "tip"] {
        let spy = format!(
            "#!/bin/sh\ncase $1 in --list-options | --ports) exec usr/bin/{applet} $1; esac\necho \"got <$*>\"\n"
        );
        shell.home.write(format!("spy/{applet}"), spy);
    }
    shell.run("chmod +x spy/*");
    let console = &mut shell.console.master;
    console.send(format!("{start}\r"));
    console.see("ready$ ");
    let port = format!("-l {}/dev/ttyUSB7", shell.home.path().display());
    for (typed, completed) in [
        ("tip wo", "workbench"),
        ("tip --reconn", "--reconnect"),
        ("tip --capt", "--capture"),
        ("cu --no-hangu", "--no-hangup"),
        ("cu --xonx", "--xonxoff"),
        ("cu --imap=lfcrl", "--imap=lfcrlf"),
        ("cu -s 748", "-s 74880"),
        ("cu --put remo", "--put remote"),
        ("cu -l ", &port),
    ] {
        console.send(format!("{typed}\t\r"));
        console.see("got <");
        assert_eq!(console.see(">"), completed);
        console.see("ready$ ");
    }
    assert!(!shell.home.join("ran").exists());
}

#[test]
fn bash_completes_options_values_ports_and_entries() {
    completes(
        "bash --rcfile .bashrc",
        ".bashrc",
        "PS1='ready$ '; . usr/share/bash-completion/completions/cu",
    );
}

#[test]
fn zsh_completes_them() {
    let settings =
        "PS1='ready$ '; fpath=(~/usr/share/zsh/site-functions $fpath); autoload compinit; compinit -u";
    completes("zsh -d", ".zshrc", settings);
}

#[test]
fn fish_completes_them() {
    let settings = "function fish_prompt; printf 'ready$ '; end
        set -p fish_complete_path ~/usr/share/fish/vendor_completions.d";
    completes("fish -N -i -C 'source settings'", "settings", settings);
}
