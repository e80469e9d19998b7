//! Where keys are echoed and nothing tells, one probe or password goes after a wait.
//! A variable that names the prompt ends both the wait and the exception.

use super::visit::*;
use crate::rig::find;
use std::time::Duration;

const TIMEOUT: &str = "--timeout=16";
const HALF_OF_IT: Duration = Duration::from_secs(8);
/// The wait with the usual `timeout`.
const LONGEST_WAIT: Duration = Duration::from_secs(15);
const ECHOING_LOGIN: &str = "getty; shown password 'Password: '; shell";

#[test]
fn a_shell_whose_prompt_is_empty_or_like_a_question_is_probed_after_the_wait() {
    each(["", "board: ", "what now? "], |prompt| {
        each([run, log_in], |action| {
            let visit = visit(action(&[TIMEOUT]), View::Whole, &format!("shell '{prompt}'"));
            assert_eq!(visit.succeeded(), ["ran="]);
            assert!(visit.time >= HALF_OF_IT, "{prompt:?}: {:?}", visit.time);
        });
    });
}

#[test]
fn the_wait_ends_after_15_seconds_however_long_the_timeout() {
    let visit = visit(run(&["--timeout=600"]), View::Whole, "shell ''");
    assert_eq!(visit.succeeded(), ["ran="]);
    assert!(visit.time >= LONGEST_WAIT, "{:?}", visit.time);
}

#[test]
fn a_shell_prompt_that_is_named_is_not_waited_at() {
    each([("board: ", "--shellprompt=rd:"), ("what now?", "--shellprompt=now? ")], |(prompt, option)| {
        each([View::Whole, View::Late], |view| {
            let visit = visit(run(&[option]), view, &format!("shell '{prompt}'"));
            assert_eq!(visit.succeeded(), ["ran="]);
            assert!(visit.time < LONGEST_WAIT, "{prompt:?}: {:?}", visit.time);
        });
    });
}

#[test]
fn what_only_looks_like_such_a_shell_gets_one_probe_and_no_second() {
    each(["", "Host name: ", "Erase the disk? "], |prompt| {
        let visit = visit(run(&[TIMEOUT]), View::Whole, &format!("forever shown answer '{prompt}'"));
        let entered = visit.failed(prompt.trim_end());
        assert_eq!(texts(entered.clone()).len(), 1, "{entered:?}");
        assert!(entered.len() <= 1 + usize::from(prompt.is_empty()), "{entered:?}");
    });
}

#[test]
fn with_shellprompt_it_gets_none() {
    each(["", "Host name: ", "Erase the disk? "], |prompt| {
        let setup = run(&["--timeout=6", "--shellprompt=board#"]);
        let visit = visit(setup, View::Whole, &format!("forever shown answer '{prompt}'"));
        let entered = visit.failed(prompt.trim_end());
        assert_one_empty_line_at_most(&entered);
        assert!(entered.is_empty() || prompt.is_empty(), "{entered:?}");
    });
}

#[test]
fn a_password_prompt_that_echoes_is_answered_after_the_wait() {
    let visit = visit(log_in(&[TIMEOUT, "--record=log"]), View::Whole, ECHOING_LOGIN);
    assert_eq!(visit.succeeded(), LOGGED_IN);
    assert!(visit.time >= HALF_OF_IT, "{:?}", visit.time);
    assert!(![visit.file("log"), visit.output, visit.said].concat().contains(PASSWORD));
}

#[test]
fn it_is_answered_once() {
    let visit = visit(log_in(&[TIMEOUT]), View::Whole, "getty; forever shown password 'Password: '");
    assert_eq!(visit.failed("Password:"), LOGGED_IN[..2]);
}

#[test]
fn a_password_prompt_that_is_named_is_not_waited_at() {
    let visit = visit(log_in(&["--passwordprompt=Password:"]), View::Whole, ECHOING_LOGIN);
    assert_eq!(visit.succeeded(), LOGGED_IN);
    assert!(visit.time < LONGEST_WAIT, "{:?}", visit.time);
}

#[test]
fn with_passwordprompt_another_question_that_echoes_gets_no_password() {
    let setup = log_in(&["--timeout=6", "--passwordprompt=Password:", "--shellprompt=board#"]);
    let visit = visit(setup, View::Whole, "getty; forever shown answer 'Terminal type: '");
    assert_eq!(visit.failed("Terminal type:"), ["name=root"]);
    assert_eq!(find(&visit.sent, PASSWORD), None);
}
