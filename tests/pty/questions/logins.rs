//! Far ends at which a login or a command must work.

use super::visit::*;
use crate::rig::find;

const LOGIN: &str = "getty; hidden password 'Password: '";
const ASK_FOR_THE_CURSOR: &str = r"stty -echo -icanon; printf '\0337\033[999;999H\033[6n'; word=
    until case $word in *R) ;; *) false ;; esac; do word=$word$(dd bs=1 count=1 2>/dev/null); done
    note cursor; stty echo icanon; printf '\0338'";

#[test]
fn the_password_may_be_asked_for_in_any_language() {
    let cases = [
        ("hidden", "Passwort: "),
        ("hidden", "Пароль: "),
        ("hidden", "密码："),
        ("starred", "Mot de passe : "),
    ];
    each(cases, |(echo, question)| {
        let script = format!("getty; {echo} password '{question}'; shell");
        assert_eq!(visit(log_in(&[]), View::Whole, &script).succeeded(), LOGGED_IN);
    });
}

#[test]
fn the_usual_wordings_of_switches_need_no_option() {
    each(["User: ", "User Name: ", "Login as: ", "Username:"], |prompt| {
        let script = format!("getty '{prompt}'; hidden password 'Password:'; shell");
        assert_eq!(visit(log_in(&[]), View::Whole, &script).succeeded(), LOGGED_IN);
        assert_eq!(texts(visit(log_in(&[]), View::Late, &script).succeeded()), LOGGED_IN);
    });
}

#[test]
fn any_other_wording_is_named_by_its_end_and_blanks_do_not_count() {
    let script = "getty 'Who goes there >  '; shown password 'Watchword >'; shell";
    let setup = log_in(&["--loginprompt=there >", "--passwordprompt=word >  "]);
    assert_eq!(visit(setup, View::Whole, script).succeeded(), LOGGED_IN);
}

#[test]
fn lines_may_end_in_a_return_alone() {
    let script = format!("echo Welcome; {LOGIN}; echo 'Last login: today'; shell");
    assert_eq!(visit(log_in(&[]), View::NoLineFeeds, &script).succeeded(), LOGGED_IN);
}

#[test]
fn a_profile_that_asks_for_the_cursor_is_answered() {
    let entered =
        visit(log_in(&[]), View::Whole, &format!("{LOGIN}; {ASK_FOR_THE_CURSOR}; shell")).succeeded();
    let [name, password, cursor, ran] = &entered[..] else { panic!("{entered:?}") };
    assert_eq!([name, password, ran], LOGGED_IN);
    let place = cursor.strip_prefix("cursor=\x1b[").and_then(|rest| rest.strip_suffix('R')?.split_once(';'));
    let is_place = |(row, column): (&str, &str)| [row, column].iter().all(|it| it.parse().unwrap_or(0) > 0);
    assert!(place.is_some_and(is_place), "{cursor:?}");
}

#[test]
fn printable_forbids_that_answer() {
    let script = format!(r"{LOGIN}; printf '\033[6n'; sleep 2; shell");
    let visit = visit(log_in(&["--printable", "--passwordprompt=Password:"]), View::Whole, &script);
    assert_eq!(visit.succeeded(), LOGGED_IN);
    assert!(!visit.sent.contains(&0x1b), "{}", visit.sent.escape_ascii());
}

#[test]
fn a_service_may_print_a_line_each_second() {
    let script = format!("while sleep 1; do echo 'sensor: 21 degrees'; done & {LOGIN}; shell");
    each([View::Whole, View::Late], |view| {
        assert_eq!(texts(visit(log_in(&[]), view, &script).succeeded()), LOGGED_IN);
    });
}

#[test]
fn a_console_is_activated_after_a_quiet_boot() {
    let script = format!(
        r"drop_keys_for 14; shown enter '\nPlease press Enter to activate this console. '; {LOGIN}; shell"
    );
    let entered = visit(log_in(&[]), View::Whole, &script).succeeded();
    assert_eq!((entered[0].trim_end(), &entered[1..]), ("enter=", &LOGGED_IN.map(String::from)[..]));
}

#[test]
fn words_on_the_screen_decide_nothing() {
    let script = "printf 'U-Boot 2023.01\\n=> boot\\nlogin: root\\nPassword: \\n'; shell 'catfish: ~ $ '";
    each([run, log_in], |action| {
        each([View::Whole, View::Late], |view| {
            assert_eq!(visit(action(&[]), view, script).succeeded(), ["ran="]);
        });
    });
}

#[test]
fn the_record_has_the_boot_and_the_login_but_not_the_password() {
    let boot = r"printf 'U-Boot 2023.01\n[    0.000000] Linux version 6.1\nStarting sshd\n'";
    each(["hidden", "starred", "shown"], |echo| {
        let script = format!("{boot}; getty; {echo} password 'Password: '; echo Welcome; shell");
        let visit = visit(log_in(&["--record=log", "--passwordprompt=Password:"]), View::Whole, &script);
        assert_eq!(visit.succeeded(), LOGGED_IN);
        let record = visit.file("log");
        let mut rest = record.as_str();
        let boot = ["U-Boot 2023.01", "[    0.000000] Linux version 6.1", "Starting sshd"];
        for part in boot.into_iter().chain(["board login: ", "root", "Password: ", "Welcome", "# ", "done"]) {
            rest = rest.split_once(part).unwrap_or_else(|| panic!("{part:?} in {record:?}")).1;
        }
        for word in PASSWORD.split(' ') {
            assert_eq!(find(record.as_bytes(), word), None, "{record:?}");
        }
        assert_eq!(visit.output, "done\n");
    });
}
