//! A real Linux console at the far end.

use crate::machine::{Image, Machine};
use crate::rig::*;

#[test]
fn both_applets_run_a_command_on_a_linux_console() {
    let machine = Machine::linux();
    for applet in [&["cu", "-s", "115200", "-l"][..], &["tip", "-115200"]] {
        let mut rig = machine.dial(applet).connect();
        rig.keyboard.send("echo $(uname -s) $((6 * 7))\r");
        rig.screen.see("Linux 42\r\n");
        rig.leave();
    }
}

#[test]
fn a_binary_goes_there_and_back_while_the_kernel_prints() {
    let machine = Machine::linux();
    let chatter = "(while sleep 1; do echo '<0>chatter from the kernel' >/dev/kmsg; done &)";
    let data = Random(1).bytes(300_000);
    let setup =
        machine.dial(&["cu", "-l"]).args(&["--send", &format!(r"{chatter}\r"), "--expect", "] chatter"]);
    let setup =
        setup.args(&["--put", "binary", "--take", "binary", "--as", "back", "--take", "/proc/version"]);
    setup.home.write("binary", &data);
    setup.run().succeeded();
    assert!(setup.home.read("back") == data && setup.home.read("version").starts_with(b"Linux version"));
}

#[test]
fn a_full_file_system_and_a_read_only_one_keep_the_old_file() {
    let machine = Machine::linux();
    let cu =
        |words: &[&str]| machine.dial(&["cu", "-l"]).args(words).file("file", &"x".repeat(200_000)).run();
    cu(&["--run", "mkdir /small && mount -t tmpfs -o size=64k none /small && cd /small && echo old >file"])
        .succeeded();
    cu(&["--put", "file"]).failed("No space left on device: 196 KiB are needed");
    cu(&[
        "--run",
        "touch /tmp/bound && mount -o bind file /tmp/bound",
        "--put",
        "file",
        "--as",
        "/tmp/bound",
    ])
    .failed("a mount point");
    cu(&["--run", "umount /tmp/bound"]).succeeded();
    cu(&["--run", "mount -o remount,ro /small", "--put", "file"]).failed("remote file: ");
    assert_eq!(cu(&["--take", "file", "--run", "ls -A | cat; cat file"]).succeeded(), "file\nold\n");
}

#[test]
fn it_logs_in_at_a_getty_while_the_kernel_prints() {
    let script = "mkdir /etc /root\n\
                  echo \"root:$(busybox mkpasswd -m md5 'open sesame'):0:0::/root:/bin/sh\" >/etc/passwd\n\
                  echo guest::1:1::/tmp:/bin/sh >>/etc/passwd\nprintf 'root::0:\\nguest::1:\\n' >/etc/group\n\
                  while sleep 1; do echo '<0>chatter from the kernel' >/dev/kmsg; done &\n\
                  while :; do setsid getty -L 115200 ttyS0 vt100; done";
    let mut machine = Machine::boot(Image::busybox(script), "", |_| {});
    machine.console.see("login: ");
    let data = Random(1).bytes(50_000);
    let cu = |password: &str, words: &[&str]| {
        let setup = machine.dial(&["cu", "-l"]).env("NO_FRILLS_PASSWORD", password).args(words);
        setup.home.write("file", &data);
        (setup.run(), setup)
    };
    cu("", &["--run", "true", "--timeout=8"]).0.failed("use --login");
    cu("wrong", &["--login", "root"]).0.failed("was refused");
    let (outcome, setup) =
        cu("open sesame", &["--login", "root", "--put", "file", "--capture", "md5sum file"]);
    setup.home.write("sum", outcome.succeeded());
    assert!(setup.shell("md5sum -c sum").success(), "{outcome:?}");
    let words = [
        "--login",
        "nobody",
        "--capture",
        "id -u",
        "--send",
        r"exit\r",
        "--login",
        "guest",
        "--run",
        "id -u",
    ];
    let outcome = cu("unused", &words).0;
    assert!(outcome.succeeded().starts_with("0\n") && outcome.output.contains("1\n"), "{outcome:?}");
}

#[test]
fn a_program_is_compressed_and_then_skipped_and_a_directory_comes_back_unchanged() {
    let (machine, program) = (Machine::linux(), std::fs::read(Machine::static_binary()).unwrap());
    let through_a_paced_wire = |setup: &Setup| {
        let wire = Wire::new(
            &setup.line.master,
            &machine.console,
            Some(115_200),
            Box::new(|_| {}),
            Box::new(|_| {}),
        );
        let outcome = setup.run();
        println!("{outcome:?}");
        outcome.succeeded();
        wire.sent()
    };
    let setup = Setup::cu(&["--put", "program"]);
    setup.home.write("program", &program);
    assert!(through_a_paced_wire(&setup) < program.len() * 3 / 4);
    assert!(through_a_paced_wire(&setup) < 4000);

    let setup =
        machine.dial(&["cu", "-l"]).args(&["--recursive", "--put", "tree", "--take", "tree", "--as", "back"]);
    tree::plant(&setup.home, "tree");
    setup.run().succeeded();
    tree::assert_same(setup.home.join("tree"), setup.home.join("back"));
}

#[test]
fn the_classic_build_copies_a_text_both_ways() {
    let machine = Machine::linux();
    let text = "one\ttwo\n~.\ngr\u{fc}n $HOME `id`\n".repeat(300);
    let classic = Machine::static_build("x86_64-classic");
    let mut tip = machine.dial(&["tip"]).with_binary(&classic).file("text", &text).connect();
    for command in ["~ptext\r", "~ttext back\r"] {
        tip.keyboard.send(command);
        tip.screen.see("900 lines transferred in ");
        tip.screen.see("unchecked");
        tip.screen.see(PROMPT);
    }
    tip.keyboard.send("wc -c <text\r");
    tip.screen.see(format!("{}\r\n", text.len()));
    assert_eq!(tip.home.read("back"), text.as_bytes());
}
