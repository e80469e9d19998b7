//! util-linux's agetty and sulogin, and shadow's login with PAM, with accounts of their own.

use crate::rig::*;

pub const PASSWORD: &str = "open sesame";
pub const NAMESPACES: [&str; 7] =
    ["unshare", "--net", "--mount", "--pid", "--fork", "--mount-proc", "--kill-child"];
pub const AGETTY: &str = "agetty -L --noclear - 115200 vt100";
/// Each locale, and how PAM asks for the password in it.
const LANGUAGES: [(&str, &str); 4] =
    [("en_US", "Password:"), ("de_DE", "Passwort:"), ("ru_RU", "Пароль:"), ("zh_CN", "密码：")];

pub fn start(locale: &str, command: &str) -> Board {
    assert!(rustix::process::geteuid().is_root(), "login sets its groups, so this test needs root");
    let accounts = include_str!("accounts.sh");
    let script = format!("{accounts}speak {locale}\nwhile :; do setsid -c -w {command} || :; done");
    Board::start(&NAMESPACES, &script)
}

/// Runs to the end. It is listening by the time that `shown` and all later output reach it.
fn watch(board: &Board, shown: &str, password: &str, words: &[&str]) -> Rig {
    let mut cu = Setup::cu(&["--record=log"]).args(words).env("NO_FRILLS_PASSWORD", password).start();
    cu.screen.see("[connected]");
    cu.line.send(shown);
    let _wire = Wire::clean(&cu.line, &board.console.master);
    cu.wait();
    cu
}

fn log_in_in_each_language(command: &str) {
    for (locale, question) in LANGUAGES {
        let board = start(locale, command);
        let mut cu = watch(&board, "", PASSWORD, &["--login", "root", "--run", "echo $LOGNAME >name"]);
        cu.exits(0);
        assert_eq!((board.lines("name"), board.lines("failures")), (vec!["root".into()], vec![]));
        let record = String::from_utf8(cu.home.read("log")).unwrap();
        assert!(record.contains(question) && !record.contains(PASSWORD), "{locale}: {record:?}");
    }
}

#[test]
fn it_logs_in_through_agetty_in_each_language() {
    log_in_in_each_language(AGETTY);
}

#[test]
fn it_knows_the_prompt_of_login_itself_in_each_language() {
    log_in_in_each_language("login");
}

#[test]
fn a_wrong_password_costs_one_attempt_in_each_language() {
    for (locale, _) in LANGUAGES {
        let board = start(locale, AGETTY);
        let mut cu = watch(&board, "", "wrong", &["--login", "root"]);
        cu.exits(1);
        cu.screen.see("was refused");
        assert_eq!(board.lines("failures").len(), 1, "{locale}");
    }
}

#[test]
fn a_sulogin_whose_question_was_seen_costs_no_attempt() {
    const END: &str = "(or press Control-D to continue):";
    for words in [["--run", "true", "--timeout=6"], ["--login", "root", "--timeout=6"]] {
        let mut board = start("en_US", "sulogin \"$terminal\"");
        let question = board.console.master.see(END) + END;
        let mut cu = watch(&board, &question, PASSWORD, &words);
        cu.exits(1);
        cu.screen.see(END);
        // After an attempt it would complain, and after a key that is left it would refuse this.
        let console = &mut board.console.master;
        console.send(format!("{PASSWORD}\r"));
        let said = console.see("# ") + &String::from_utf8_lossy(&cu.home.read("log"));
        assert!(!said.contains("incorrect"), "{said:?}");
    }
}
