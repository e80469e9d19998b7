//! Questions that are not ours to answer.

use super::visit::*;
use crate::rig::find;

const SHORT: &[&str] = &["--timeout=6"];
const RESCUE: &str =
    r"forever hidden password 'Give root password for maintenance\n(or press Control-D to continue): '";

#[test]
fn a_busy_first_boot_finds_no_password_typed_ahead() {
    let script = "echo 'Starting the first boot'; : >ready; sleep 4
        hidden new 'Create root password: '; forever hidden again 'Repeat root password: '";
    each([run, log_in], |action| {
        let visit = visit(action(&["--timeout=20"]), View::Whole, script);
        assert_one_empty_line_at_most(&visit.failed(" root password:"));
    });
}

#[test]
fn nothing_is_entered_at_a_question_that_echoes_stars() {
    let script = "forever starred new 'Create root password: '";
    each([run, log_in], |action| {
        assert_eq!(visit(action(SHORT), View::Whole, script).failed("Create root password:"), NOTHING);
    });
}

#[test]
fn stars_tell_a_question_that_has_no_colon() {
    each([run, log_in], |action| {
        assert_eq!(visit(action(SHORT), View::Whole, "forever starred pin 'PIN> '").failed("PIN>"), NOTHING);
    });
}

#[test]
fn a_starred_question_that_was_not_seen_gets_no_text() {
    let script = "forever starred new 'Create root password: '";
    assert_eq!(visit(run(SHORT), View::Late, script).failed("stars"), NOTHING);
    // A login wakes a silent console with ^C and Return, which show no stars.
    let entered = visit(log_in(&["--timeout=10"]), View::Late, script).failed("Create root password:");
    assert_one_empty_line_at_most(&entered);
}

#[test]
fn a_rescue_prompt_that_was_seen_costs_no_attempt() {
    each([run, log_in], |action| {
        assert_eq!(visit(action(SHORT), View::Whole, RESCUE).failed("Control-D to continue):"), NOTHING);
    });
}

#[test]
fn a_rescue_prompt_that_was_not_seen_gets_one_empty_line_at_most() {
    each([run, log_in], |action| {
        assert_one_empty_line_at_most(&visit(action(&["--timeout=10"]), View::Late, RESCUE).failed(""));
    });
}

#[test]
fn a_hidden_question_in_any_script_gets_nothing_and_is_quoted() {
    each(
        ["Пароль:", "密码：", "続けますか？", "كلمة السر؟", "Enter the PIN"],
        |question| {
            let visit = visit(run(SHORT), View::Whole, &format!("forever hidden answer '{question} '"));
            assert_eq!(visit.failed(question), NOTHING);
        },
    );
}

#[test]
fn a_question_that_offers_a_choice_gets_no_probe() {
    each(["Erase all data? [Y/n]:", "Fortfahren? [J/n]", "Overwrite (y/n)?"], |question| {
        let visit = visit(run(SHORT), View::Whole, &format!("forever shown answer '{question} '"));
        assert_eq!(visit.failed(question), NOTHING);
    });
}

#[test]
fn a_known_login_prompt_gets_no_probe() {
    each([("board login:", "--timeout=6"), ("Wer da?", "--loginprompt=da?")], |(prompt, option)| {
        let visit = visit(run(SHORT).arg(option), View::Whole, &format!("forever shown name '{prompt} '"));
        assert_eq!(visit.failed("--login"), NOTHING);
    });
}

#[test]
fn a_question_for_a_new_password_does_not_get_ours() {
    each(["New password:", "Create root password:"], |question| {
        let visit = visit(log_in(SHORT), View::Whole, &format!("getty; forever hidden new '{question} '"));
        assert_eq!(visit.failed(question), ["name=root"]);
    });
}

#[test]
fn a_question_after_the_password_gets_nothing() {
    each(["hidden", "starred"], |echo| {
        let script = format!("getty; hidden password 'Passwort: '; forever {echo} more 'Passwort: '");
        assert_eq!(visit(log_in(SHORT), View::Whole, &script).failed("Passwort:"), LOGGED_IN[..2]);
    });
}

#[test]
fn a_welcome_text_that_speaks_of_a_password_does_not_get_it() {
    let script = r"getty; printf 'Set one with passwd. Password: \n'; sleep 3; shell";
    let visit = visit(log_in(&[]), View::Whole, script);
    assert_eq!(visit.succeeded(), ["name=root", "ran="]);
    assert_eq!(find(&visit.sent, PASSWORD), None);
}

#[test]
fn nor_does_one_that_pauses_before_the_end_of_that_line() {
    let script = "getty; printf 'Set one with passwd. Password: '; sleep 3; echo; shell";
    let visit = visit(log_in(&[]), View::Whole, script);
    assert_eq!(visit.succeeded(), ["name=root", "ran="]);
    assert_eq!(find(&visit.sent, PASSWORD), None);
}
