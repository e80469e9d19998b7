//! What only the classic build does. `$NO_FRILLS` must name one.

#[path = "rig/mod.rs"]
mod rig;

use rig::*;

const TEXT: &str = "one\ttab\n~.\ntouch ran\n\x04\x03 gr\u{fc}n\r\nok\nno line end";

#[test]
fn a_text_goes_both_ways_with_cat_alone_and_is_called_unchecked() {
    let text = format!("{}\n{}", "long ".repeat(2000), TEXT);
    for (setup, put, take, tools) in
        [(Setup::tip(&[]), "~p", "~t", &["cat", "stty"][..]), (Setup::cu(&[]), "~%put ", "~%take ", &["cat"])]
    {
        let (mut shell, mut rig) = (Shell::start(&["sh"], Some(tools)), setup.file("text", &text).connect());
        let wire = rig.attach(&shell);
        for command in [format!("{put}text \"it's; $x\"\r"), format!("{take}\"it's; $x\" back\r")] {
            rig.keyboard.send(command);
            rig.screen.see("6 lines transferred in ");
            rig.screen.see(format!("({} bytes, unchecked)", text.len()));
        }
        assert_eq!(shell.home.names(), ["it's; $x"]);
        assert!(shell.home.read("it's; $x") == text.as_bytes() && rig.home.read("back") == text.as_bytes());
        rig.leave();
        drop(wire);
        shell.is_as_it_was();
    }
}

#[test]
fn a_copy_that_cannot_be_made_says_why_and_harms_nothing() {
    let (shell, mut cu) = (Shell::sh(), Setup::cu(&[]).file("text", TEXT).connect());
    let _wire = cu.attach(&shell);
    cu.keyboard.send("~ptext no/where\r");
    cu.screen.see("cu: remote no/where: Directory nonexistent");
    cu.keyboard.send("~tmissing text\r");
    cu.screen.see("cu: remote missing: No such file");
    cu.leave();
    assert_eq!((shell.home.names(), cu.home.names()), (vec![], vec!["text".to_string()]));
    assert_eq!(cu.home.read("text"), TEXT.as_bytes());
}

#[test]
fn a_complaint_that_ends_in_ok_is_not_taken_for_the_file() {
    let shell = Shell::start(&["zsh", "-f"], None);
    let mut cu = Setup::cu(&[]).file("notebook", TEXT).connect();
    let _wire = cu.attach(&shell);
    cu.keyboard.send("~tnotebook\r~slinger?\r");
    let said = cu.screen.see("linger=");
    assert!(said.contains("cu: remote notebook: ") && !said.contains("transferred"), "{said}");
    assert_eq!(cu.home.read("notebook"), TEXT.as_bytes());
}

#[test]
fn no_line_runs_where_neither_the_target_nor_dev_null_can_be_opened() {
    let mut shell = Shell::start(&["unshare", "-rm", "sh"], None);
    shell.run("mount -t tmpfs -o ro none /dev && mkdir shut && mount -t tmpfs -o ro none shut");
    assert_eq!(shell.home.names(), ["shut"]);
    let mut cu = Setup::cu(&["--timeout=5"]).file("text", &"touch ran\n".repeat(50)).connect();
    let wire = cu.attach(&shell);
    cu.keyboard.send("~ptext shut/text\r~slinger?\r");
    let said = cu.screen.see("linger=");
    drop(wire);
    shell.finish();
    assert_eq!(shell.home.names(), ["shut"]);
    assert!(said.contains("cu: ") && !said.contains("transferred"), "{said}");
}

#[test]
fn no_text_goes_until_a_shell_has_answered() {
    let mut cu = Setup::cu(&["--timeout=1"]).file("text", TEXT).connect();
    cu.keyboard.send("~ptext\r");
    cu.screen.see("no shell has answered");
    assert!(find(&cu.line.rest(), "touch").is_none());
}

#[test]
fn an_interrupted_put_leaves_the_shell_at_its_prompt() {
    let (mut shell, mut cu) =
        (Shell::sh(), Setup::cu(&[]).file("text", &"touch ran\n".repeat(99_999)).connect());
    let wire = Wire::new(&cu.line, &shell.console.master, Some(460_800), Box::new(|_| {}), Box::new(|_| {}));
    cu.keyboard.send("~ptext\r");
    wait_until("the text goes", || wire.sent() > 5000);
    cu.keyboard.send("\x03");
    cu.screen.see("interrupted");
    cu.screen.see(PROMPT);
    drop(wire);
    shell.is_as_it_was();
    assert_eq!(shell.home.names(), ["text"]);
}

#[test]
fn each_left_out_option_names_its_feature() {
    for (option, feature) in [
        ("--put=x", "copy"),
        ("--capture=x", "transfer"),
        ("--send=x", "actions"),
        ("--exec=x", "exec"),
        ("--list-options", "help"),
        ("--hex", "hex"),
        ("--ports", "ports"),
        ("--reconnect", "reconnect"),
        ("--no-dtr", "signals"),
        ("--timestamp", "timestamp"),
        ("--line=tcp:localhost:1", "network"),
        ("--port=x", "taylor"),
    ] {
        Setup::cu(&[option]).run().refused(1, &[&format!("the Cargo feature {feature} has it")]);
    }
}

#[test]
fn a_left_out_escape_or_variable_names_its_feature_and_the_connection_goes_on() {
    let mut tip = Setup::entry("dc:reconnect").start();
    tip.screen.see("reconnect: left out of this build; the Cargo feature reconnect has it");
    tip.screen.see("[connected]");
    for (keys, feature) in
        [("~Xfile\r", "transfer"), ("~D", "signals"), ("~%resize\r", "terminal"), ("~sshare\r", "share")]
    {
        tip.keyboard.send(keys);
        tip.screen.see(format!("the Cargo feature {feature} has it"));
    }
    tip.nothing_was_sent();
}

#[test]
fn a_prompt_has_the_erase_and_kill_keys_and_ignores_the_terminals_reports() {
    let mut tip = Rig::tip(&[]);
    tip.keyboard.send("~swrong\x15b\x1b[5;1Ra\u{fc}\x7f?\r");
    tip.screen.see("baudrate=115200");
}

#[test]
fn the_help_is_short_and_both_applets_are_there() {
    assert_eq!(Setup::new(&["--list"]).run().succeeded(), "cu\ntip\n");
    for applet in ["cu", "tip"] {
        let help = Setup::new(&[applet, "--help"]).run();
        assert!(help.succeeded().contains(&format!("usage: {applet} ")) && help.output.lines().count() < 12);
    }
}
