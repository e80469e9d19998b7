//! Editing and cancelling at a prompt.

use crate::rig::*;

#[test]
fn erase_kill_and_word_erase_edit_the_answer() {
    let mut tip = Rig::tip(&[]);
    tip.keyboard.send("~sjunk\x15 et=4 more junk\x17\x17fr=7xé\x7f\x08\r");
    assert_eq!(tip.set("et? fr?"), "etimeout=4\r\nframesize=7\r\n");
    tip.nothing_was_sent();
}

#[test]
fn erasing_takes_back_what_was_shown() {
    let mut tip = Rig::tip(&[]);
    tip.keyboard.send("~sé\x01");
    tip.screen.expect("~[set] é^A");
    tip.keyboard.send("\x7f\x7f\x7fx");
    tip.screen.expect("\x08 \x08\x08 \x08\x08 \x08x");
}

#[test]
fn an_empty_line_or_an_interrupt_cancels_and_leaves_files_alone() {
    let mut tip = Setup::tip(&[]).file("old", "precious").connect();
    for keys in [
        "~<\r",
        "~<old\x03",
        "~<old\r\r",
        "~<old\rcat x\x03",
        "~<new\r\r",
        "~|touch new\r\x03",
        "~$touch new\x03",
        "~t\r",
        "~%\r",
    ] {
        tip.keyboard.send(keys);
        tip.nothing_was_sent();
    }
    assert_eq!((tip.home.names(), tip.home.read("old")), (vec!["old".to_string()], b"precious".to_vec()));
}

#[test]
fn the_line_is_shown_during_a_prompt() {
    let mut tip = Rig::tip(&[]);
    tip.keyboard.send("~>");
    tip.screen.expect("~> Filename: ");
    tip.line.send("news");
    tip.screen.expect("news");
}

#[test]
fn an_answer_that_is_too_long_is_refused_whole() {
    let mut tip = Rig::tip(&[]);
    tip.keyboard.send(format!("~sraise{}x\r", " ".repeat(5000)));
    tip.screen.see("longer than the limit of 4096 bytes");
    assert_eq!(tip.set("raise?"), "!raise\r\n");
}

#[test]
fn a_script_answers_prompts_with_either_line_end() {
    let mut cu = Setup::cu(&["--linger=0"]).file("text", "body\n").piped_input().connect();
    cu.keyboard.send("~sraise\r\n~>text\nend\n~>missing\n");
    cu.keyboard.close();
    cu.exits(1);
    assert_eq!(cu.line.rest(), b"BODY\rEND\n");
}

#[test]
fn a_script_learns_of_a_bad_word_from_the_status() {
    let mut cu = Setup::cu(&[]).piped_input().connect();
    cu.keyboard.send("~sbogus\n~.");
    cu.exits(1);
}

#[test]
fn the_arrow_keys_home_end_and_delete_move_and_edit() {
    let mut tip = Rig::tip(&[]);
    for (keys, value) in [
        ("i=ac\x1b[Db\x1b[Hd\x1b[F\u{e9}", "abc\u{e9}"),
        ("di=\u{e9}x\x1bOD\x1bOD\x1b[3~\x1b[Cy\x1b[1~\x1b[4~\x1b[24;9R\x1b[5~z", "xyz"),
        ("\x1b[200~di=pasted\r\x1b[201~\x7f!", "pasted!"),
    ] {
        tip.keyboard.send(format!("~s{keys}\r"));
        tip.screen.see("\r\n");
        assert_eq!(tip.set("di?"), format!("disconnect={value}\r\n"));
    }
    tip.nothing_was_sent();
}

#[test]
fn up_brings_earlier_answers_back() {
    let mut tip = Rig::tip(&[]);
    tip.keyboard.send("~%send one\r~%send two\r~%\x1b[A\x1b[A\x1b[A\r~%send new\x1b[A\x1b[B\r");
    tip.line.expect("onetwoonenew");
}

#[test]
fn tab_completes_a_local_name() {
    let mut tip = Setup::tip(&[]).file("some dir/first", "1").file("some dir/firm ware", "2").connect();
    tip.keyboard.send("~>so\t\t\t");
    let listed = tip.screen.see("~> Filename: some\\ dir/fir");
    assert!(listed.contains("first") && listed.contains("firm ware"), "{listed}");
    tip.keyboard.send("m\t\r~>'some dir/firs\t'\r");
    tip.line.expect("21");
}

#[test]
fn tab_inside_quotes_completes_a_name_that_holds_that_quote() {
    let setup = Setup::tip(&[]).file("say \"a\"", "2").file("say a", "x");
    let mut tip = setup.file("o'clock", "3").connect();
    tip.keyboard.send("~>'o\t'\r");
    tip.line.expect("3");
    tip.keyboard.send("~>\"say \\\"\t\"\r");
    tip.line.expect("2");
}
