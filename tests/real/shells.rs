//! put, take and run against each shell that people have at the far end.

use crate::rig::*;

fn each_tool_set(command: &[&str]) {
    let sets =
        [(None, "md5sum"), (Some(Shell::ROUTER_TOOLS), "md5sum"), (Some(Shell::BARE_TOOLS), "unchecked")];
    for (tools, check) in sets {
        let mut shell = Shell::start(command, tools);
        // Debian's BusyBox runs its applets whatever PATH holds, so functions hide them.
        if let (Some(tools), "busybox") = (tools, command[0]) {
            let hidden = ["stty", "readlink", "chown"].into_iter().filter(|tool| !tools.contains(tool));
            hidden.for_each(|tool| shell.run(&format!("{tool}() {{ return 127; }}")));
            shell
                .run(&format!("type() {{ case ' {} ' in *\" $1 \"*) ;; *) false; esac; }}", tools.join(" ")));
        }
        trips::round_trips(&mut shell, check);
        let outcome = Setup::cu(&["--run", "echo '$x!'; (exit 3)"]).run_against(&shell);
        assert_eq!((outcome.status, outcome.output.as_str()), (Some(3), "$x!\n"));
    }
}

#[test]
fn dash() {
    each_tool_set(&["dash"]);
}

#[test]
fn bash() {
    each_tool_set(&["bash", "--norc"]);
}

#[test]
fn busybox_ash() {
    each_tool_set(&["busybox", "ash"]);
}

#[test]
fn a_text_is_received_past_a_line_editors_codes() {
    for command in [&["bash", "--norc"][..], &["busybox", "ash"]] {
        let (shell, mut tip) = (Shell::start(command, None), Rig::tip(&["--eofread=$"]));
        shell.home.write("text", "one $1\ntwo\n");
        let _wire = tip.attach(&shell);
        tip.keyboard.send(format!("~<got\rcat {}text\r", "./".repeat(100)));
        tip.screen.see("lines transferred");
        assert_eq!(String::from_utf8_lossy(&tip.home.read("got")), "one $1\ntwo\n", "{command:?}");
    }
}

/// The README's line for a router, with this machine's processor.
#[test]
fn it_installs_itself_through_a_console() {
    let (shell, binary) =
        (Shell::start(&["dash"], Some(Shell::ROUTER_TOOLS)), crate::machine::Machine::static_binary());
    let words = [
        "--put",
        binary.to_str().unwrap(),
        "--as",
        "no-frills",
        "--run",
        "./no-frills --install -s . && ./cu --version",
    ];
    assert!(Setup::cu(&words).run_against(&shell).succeeded().starts_with("no-frills "));
}

#[test]
fn an_interrupt_brings_each_shell_back() {
    for command in [&["bash", "--norc"][..], &["busybox", "ash"]] {
        let mut shell = Shell::start(command, None);
        shell.home.write("far", "touch ran\n".repeat(900_000));
        for keys in ["~tfar near\r", "~pnear far\r"] {
            let mut tip = Setup::tip(&[]).file("near", &"touch ran\n".repeat(500_000)).connect();
            let wire = tip.attach(&shell);
            tip.keyboard.send(keys);
            wait_until("it is under way", || wire.sent() + wire.received() > 100_000);
            tip.keyboard.send("\x03");
            tip.screen.see("interrupted");
            drop(wire);
            shell.is_as_it_was();
            assert_eq!(shell.home.names(), ["far"]);
        }
    }
}
