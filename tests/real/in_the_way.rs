//! Transfers with other programs between us and the far shell, or in its place.

use crate::rig::*;
use std::process::Command;

/// Starts `command` at a shell's prompt, and waits for the shell that it starts in turn.
fn behind(command: &str) -> Shell {
    let mut shell = Shell::sh();
    shell.console.master.send(format!("{command}\r"));
    shell.console.master.see("inner$");
    shell
}

/// What each of these programs would act on, and then run.
fn provocation() -> Vec<u8> {
    let keys = b"\x02c\ntouch ran\n\x01c\ntouch ran\n~.\r~.\n\x05c.\ntouch ran\n";
    [&keys[..], &Random(1).bytes(30_000), keys].concat()
}

/// The far shell does not know what is in front of it.
const INNER: &str = "env -u TMUX -u STY -u SSH_TTY -u SSH_CONNECTION TERM=vt100 PS1=inner\\$\\  sh";

/// It uses a folder of links, which lies outside the far end's own.
const HIDE_STTY: &str = "mkdir FOLDER/bin; for tool in cat dd head tr gzip md5sum wc mv rm chmod ls; do \
                         ln -s $(command -v $tool) FOLDER/bin; done; PATH=FOLDER/bin;";

#[test]
fn behind_ssh_every_file_is_exact() {
    let keys = Scratch::new();
    for name in ["host", "user"] {
        let made =
            Command::new("ssh-keygen").args(["-qt", "ed25519", "-N", "", "-f"]).arg(keys.join(name)).status();
        assert!(made.unwrap().success());
    }
    // sshd needs this only when root runs it.
    let _ = std::fs::create_dir("/run/sshd");
    let folder = keys.path().display();
    let server = format!(
        "/usr/sbin/sshd -i -f /dev/null -h {folder}/host -o StrictModes=no -o AuthorizedKeysFile={folder}/user.pub"
    );
    let options =
        "-F /dev/null -tt -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -o IdentityAgent=none";
    for hide_tools in ["", HIDE_STTY] {
        let shell = behind(&format!(
            "ssh {options} -i {folder}/user -o 'ProxyCommand={server}' far \"cd $PWD;\" '{INNER}'"
        ));
        let setup = Setup::cu(&[
            "--run",
            &format!("{hide_tools} true").replace("FOLDER", &folder.to_string()),
            "--put",
            "file",
            "--take",
            "file",
            "--as",
            "back",
        ]);
        setup.home.write("file", provocation());
        setup.run_against(&shell).succeeded();
        assert!(setup.home.read("back") == provocation());
        assert_eq!(shell.home.names(), ["file"]);
    }
}

#[test]
fn inside_tmux_and_screen_a_put_is_exact_and_a_take_is_refused() {
    let own = Scratch::new();
    // Each server ends when its terminal closes.
    own.write("tmux.conf", "set -g destroy-unattached on\n");
    own.write("screenrc", "autodetach off\nstartup_message off\n");
    let folder = own.path().display();
    for command in [
        format!("tmux -S {folder}/socket -f {folder}/tmux.conf new '{INNER}'"),
        format!(
            "mkdir -m 700 {folder}/screens; SCREENDIR={folder}/screens screen -c {folder}/screenrc {INNER}"
        ),
    ] {
        let shell = behind(&command);
        for (name, option) in [("found", "--verbose"), ("asked", "--printable")] {
            let setup = Setup::cu(&["--put", "file", "--as", name, option]);
            setup.home.write("file", provocation());
            setup.run_against(&shell).succeeded();
            assert!(shell.home.read(name) == provocation(), "{command}");
        }
        for words in [["--take", "found"], ["--capture", "touch ran"]] {
            let setup = Setup::cu(&words);
            setup.run_against(&shell).failed("inside tmux, screen");
            assert_eq!(setup.home.names(), [""; 0]);
        }
        assert_eq!(shell.home.names(), ["asked", "found"]);
    }
}

#[test]
fn an_editor_and_a_pager_come_to_no_harm() {
    for (command, keys_to_leave) in
        [("vim.tiny -u NONE -n text", ":q\r"), ("busybox vi text", ":q\r"), ("less text", "q")]
    {
        let (mut shell, text) = (Shell::sh(), "first line\n".repeat(100));
        shell.home.write("text", &text);
        shell.console.master.send(format!("LESSHISTFILE=- {command}; echo left=$((6 * 7))\r"));
        shell.console.master.see("first line");
        let setup = Setup::cu(&["--put", "file", "--timeout=8"]).file("file", "data");
        let wire = Wire::clean(&setup.line.master, &shell.console.master);
        setup.run().failed("no shell answers");
        assert!(wire.sent() <= 200, "{command}: {}", wire.sent());
        drop(wire);
        // An editor would not leave like this if its text had changed.
        shell.console.master.send(format!("\r{keys_to_leave}"));
        shell.console.master.see("left=42");
        assert_eq!((shell.home.names(), shell.home.read("text")), (vec!["text".into()], text.into()));
    }
}
