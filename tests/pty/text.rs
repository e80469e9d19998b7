//! The classic text transfers.

use crate::rig::*;

const TEXT: &str = "one\ttwo\r\n\x07gr\u{fc}n\x7f\n~.\nlast";

#[test]
fn a_text_is_filtered_and_ends_with_eofwrite() {
    let cases: [(&[&str], &str); 4] = [
        (&[], "one\ttwo\rgrün\r~.\rlast"),
        (&["--eofwrite=^D"], "one\ttwo\rgrün\r~.\rlast\r\x04"),
        (&["--tabexpand"], "one        two\rgrün\r~.\rlast"),
        (&["--rawftp", "--eofwrite=^Z"], "one\ttwo\r\n\x07grün\x7f\n~.\nlast\x1a"),
    ];
    for (options, sent) in cases {
        let mut tip = Setup::tip(options).file("text", TEXT).connect();
        tip.keyboard.send("~>text\r");
        tip.line.expect(sent);
        tip.screen.see("~> Filename: text\r\n");
        tip.screen.see("3 lines transferred in ");
        tip.nothing_was_sent();
    }
}

#[test]
fn cu_sends_a_file_as_if_typed() {
    let mut cu = Setup::cu(&["--eofwrite=^D"]).file("text", TEXT).connect();
    cu.keyboard.send("~<~/text\r");
    cu.line.expect("one\ttwo\r\x07grün\x7f\r~.\rlast");
    cu.nothing_was_sent();
}

#[test]
fn what_cannot_be_read_sends_nothing() {
    let mut tip = Rig::tip(&["--eofwrite=^D"]);
    tip.keyboard.send("~>missing\r~>/\r");
    tip.screen.see("missing: No such file");
    tip.screen.see("/: Is a directory");
    tip.nothing_was_sent();
}

#[test]
fn echocheck_waits_for_the_prompt_and_gives_up_after_etimeout() {
    let mut tip =
        Setup::tip(&["--echocheck", "--prompt=>", "--etimeout=2"]).file("text", "a\nb\nc\n").connect();
    tip.keyboard.send("~>text\r");
    tip.line.expect("a\r");
    tip.line.send("a\r\n>");
    tip.line.expect("b\r");
    tip.line.send("b\r\n");
    tip.screen.see("timed out waiting for the echo of line 2");
    tip.nothing_was_sent();
}

#[test]
fn the_count_runs_and_an_interrupt_stops_the_sending() {
    let mut tip =
        Setup::tip(&["--linedelay=50", "--eofwrite=^D"]).file("text", &"line\n".repeat(5000)).connect();
    tip.keyboard.send("~>text\r");
    tip.screen.see(" lines, ");
    tip.screen.see(" left");
    tip.keyboard.send("\x03");
    tip.screen.see("interrupted");
    assert!(tip.line.until("\x04").len() < 20_000);
    tip.nothing_was_sent();
}

fn start_receiving(options: &[&str]) -> Rig {
    let mut tip = Rig::tip(options);
    tip.keyboard.send("~<got\rlist\r");
    tip.screen.see("~< Filename: got\r\nList command for remote host: list\r\n");
    tip.line.expect("list\r");
    tip
}

#[test]
fn a_control_character_ends_a_received_text_at_once() {
    let mut tip = start_receiving(&["--eofread=^Z$", "--prompt=;"]);
    tip.line.send("li\r\r\nst\r\na;b;\r\nc\x1aafter");
    tip.screen.see("2 lines transferred");
    tip.screen.see("after");
    assert_eq!(tip.home.read("got"), b"a;b;\nc");
}

#[test]
fn a_printable_character_ends_it_only_as_part_of_a_prompt() {
    let mut tip = start_receiving(&["--eofread=$"]);
    tip.line.send("list\r\n\x1b[?2004l\rit costs $5\r\n$\r\nboard$ ");
    tip.screen.see("2 lines transferred");
    tip.screen.see("board$ ");
    assert_eq!(tip.home.read("got"), b"it costs $5\n$\n");
}

#[test]
fn a_far_end_without_echo_loses_no_line() {
    let mut tip = start_receiving(&["--eofread=^Z"]);
    tip.line.send("one\r\ntwo\r\n\x1a");
    tip.screen.see("2 lines transferred");
    assert_eq!(tip.home.read("got"), b"one\ntwo\n");
}

#[test]
fn framesize_sets_when_text_is_written_and_an_interrupt_keeps_the_rest() {
    let mut tip = start_receiving(&["--framesize=8"]);
    tip.line.send("list\r\n123\r\n567\r\nab\r\n");
    tip.home.expect("got", "123\n567\n");
    tip.keyboard.send("\x03");
    tip.screen.see("3 lines transferred");
    assert_eq!(tip.home.read("got"), b"123\n567\nab\n");
}

#[test]
fn a_local_command_that_stops_reading_is_no_failure() {
    let mut tip = Rig::tip(&["--eofread=^Z"]);
    tip.keyboard.send("~|head -n 1\rlist\r");
    tip.line.expect("list\r");
    tip.line.send(format!("list\r\nfirst\r\n{}\x1aafter", "more\r\n".repeat(50_000)));
    assert!(tip.screen.see("after").ends_with("first\r\n"));
}

#[test]
fn the_example_of_the_manual_replays_against_a_shell() {
    let (shell, program) = (Shell::sh(), "int main(void)\n{\n\treturn 0;\n}\n");
    shell.home.write("reply.c", program.repeat(2));
    let mut tip = Setup::entry("ie=%$:oe=^D").file("sylvester.c", program).connect();
    let _wire = tip.attach(&shell);
    tip.keyboard.send("cat > sylvester.c\r");
    wait_until("cat has started", || shell.home.join("sylvester.c").exists());
    tip.keyboard.send("~>sylvester.c\r");
    tip.screen.see("4 lines transferred in ");
    tip.keyboard.send("echo $((6 * 7))\r");
    tip.screen.see(format!("42\r\n{PROMPT}"));
    assert_eq!(shell.home.read("sylvester.c"), program.as_bytes());
    tip.keyboard.send("~<reply.c\rcat reply.c\r");
    tip.screen.see("8 lines transferred in ");
    assert_eq!(tip.home.read("reply.c"), program.repeat(2).as_bytes());
    tip.keyboard.send("~|tr a-z A-Z\rcat sylvester.c\r");
    tip.screen.see("~|Local command: tr a-z A-Z\r\nList command for remote host: cat sylvester.c\r\n");
    tip.screen.see("INT MAIN(VOID)\r\n");
    tip.screen.see(PROMPT);
    tip.keyboard.send("~\x04");
    tip.screen.see("[EOT]");
}
