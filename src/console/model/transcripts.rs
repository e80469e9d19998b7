//! The model, on transcripts.

use super::*;

/// A console on which each run of bytes comes a second after the last.
struct Transcript {
    model: Model,
    now: Millis,
}

fn feed(text: &str) -> Transcript {
    Transcript { model: Model::new(&Settings::default()), now: 0 }.feed(text)
}

impl Transcript {
    fn feed(mut self, text: &str) -> Transcript {
        self.now += 1000;
        self.model.feed(text.as_bytes(), self.now);
        self
    }

    fn typed(mut self, typed: LastInput) -> Transcript {
        self.model.note_input(typed);
        self
    }

    /// Runs the echo test, to which the far end answers with `echo`.
    fn space(mut self, echo: &str) -> Transcript {
        self.model.begin_echo_test();
        self = self.feed(echo);
        self.model.end_echo_test();
        self
    }

    #[track_caller]
    fn is(self, state: FarEnd, prompt: &str) -> Transcript {
        assert_eq!((self.model.state(self.now + 500), self.model.prompt()), (state, prompt.as_bytes()));
        self
    }
}

#[test]
fn only_the_last_unfinished_line_counts() {
    feed("board login: root\r\nPasswort: ").is(FarEnd::Question(PromptKind::AsksPassword), "Passwort:");
    feed("Password: \r\nlogin: \r\n").is(FarEnd::NoPrompt, "");
    feed("Welcome\rbox login: ").is(FarEnd::Question(PromptKind::AsksName), "box login:");
    feed("Unknown command\r\n\x1b[1mcatfish: ~ $\x1b[m ")
        .is(FarEnd::Prompt(PromptKind::Shell), "catfish: ~ $");
}

#[test]
fn kernel_messages_are_not_there() {
    feed("log[    2.0] eth0: up\r\nin: [  2.")
        .feed("1] eth1")
        .is(FarEnd::Question(PromptKind::AsksName), "login:");
    feed("[root@box ~]# ").is(FarEnd::Prompt(PromptKind::Shell), "[root@box ~]#");
}

#[test]
fn moving_output_and_a_countdown_are_unsettled() {
    let moving = feed("Starting kernel\r\n");
    assert_eq!(moving.model.state(moving.now + 100), FarEnd::Unsettled);
    feed("stop autoboot:  2 ").feed("\x08\x08\x08 1 ").is(FarEnd::Unsettled, "stop autoboot:  1");
}

#[test]
fn lines_that_repeat_are_no_progress() {
    let chatter = feed("sensor: 20 C\r\n").feed("sensor: 21 C\r\n");
    assert_eq!(
        (chatter.model.activity().progress_at, chatter.model.state(chatter.now)),
        (1000, FarEnd::NoPrompt)
    );
}

#[test]
fn the_echo_makes_a_question_of_any_prompt() {
    feed("PIN ").space(" ").is(FarEnd::Prompt(PromptKind::Other), "PIN");
    feed("PIN ").space("").is(FarEnd::Question(PromptKind::Other), "PIN");
    feed("$ ").space("").is(FarEnd::Prompt(PromptKind::Shell), "$");
    feed("$ ").space("\u{2022}").feed("\x08 \x08").is(FarEnd::Question(PromptKind::Shell), "$");
    feed("").space("*").is(FarEnd::Question(PromptKind::Empty), "");
    feed("\u{276f} ").space("\r\u{276f} \x1b[C").is(FarEnd::Prompt(PromptKind::Other), "\u{276f}");
    feed("").space("\u{276f} ").is(FarEnd::Prompt(PromptKind::Other), "\u{276f}");
    assert_eq!(feed("PIN ").space("").feed("\r\nName ").model.echo(), Echo::Untested);
}

#[test]
fn other_output_does_not_end_a_question() {
    feed("Erase? ")
        .feed("tick\r\n")
        .feed("tock\r\n")
        .is(FarEnd::Question(PromptKind::OtherQuestion), "Erase?");
    feed("")
        .typed(LastInput::Wakeup)
        .feed("\r\nbox login: tick\r\n")
        .is(FarEnd::Question(PromptKind::AsksName), "box login:");
    let after_name = || feed("login: ").typed(LastInput::Answer(b"root".into()));
    after_name()
        .feed("root\r\nPassword: tick\r\n")
        .is(FarEnd::Question(PromptKind::AsksPassword), "Password:");
    after_name().feed("root\r\nLast login: today\r\n").is(FarEnd::NoPrompt, "");
    after_name().feed("ro").is(FarEnd::NoPrompt, "");
}

#[test]
fn known_chatter_is_cut_off_however_closely_it_follows() {
    let chatter = || feed("sensor: 20 C\r\nsensor: 21 C\r\n");
    chatter().feed("box # sensor: 22 C\r\n").is(FarEnd::Prompt(PromptKind::Shell), "box #");
    chatter().feed("密码：sensor: 22 C\r\n").is(FarEnd::Question(PromptKind::OtherQuestion), "密码：");
    chatter().feed("Mounting... sensor: 22 C\r\ndone\r\n").is(FarEnd::NoPrompt, "");
    let starred = chatter().feed("PIN> sensor: 22 C\r\n").space("*sensor: 23 C\r\n");
    starred.is(FarEnd::Question(PromptKind::AngleBracket), "PIN>");
    assert!(chatter().feed("\x1b[6nsensor: 22 C\r\n").model.is_asked_for_cursor());
}

#[test]
fn a_prompt_that_is_saved_at_once_must_settle_like_any_other() {
    let answered = feed("Please press Enter to activate this console. \r\n");
    assert_eq!(answered.model.state(answered.now + 100), FarEnd::Unsettled);
}

#[test]
fn output_that_our_interrupt_has_cut_short_is_no_prompt() {
    feed("").typed(LastInput::Wakeup).feed("copying fi^C").is(FarEnd::NoPrompt, "");
    feed("").typed(LastInput::Wakeup).feed("\r\n$ ^C").is(FarEnd::Prompt(PromptKind::Shell), "$");
}

#[test]
fn a_mask_character_counts_though_a_line_follows_it() {
    let mut asked = feed("PIN: ");
    asked.model.begin_echo_test();
    let asked = asked.feed("*").feed("tick\r\n").is(FarEnd::Question(PromptKind::OtherQuestion), "PIN:");
    assert_eq!(asked.model.echo(), Echo::Masked);
}

#[test]
fn a_command_ends_a_prompt_that_our_keys_did_not_bring() {
    feed("$ ").feed("passwd\r\n").is(FarEnd::NoPrompt, "");
    feed("")
        .typed(LastInput::Wakeup)
        .feed("\r\n$ ")
        .feed("tick\r\n")
        .is(FarEnd::Prompt(PromptKind::Shell), "$");
}

#[test]
fn a_boot_loader_is_known_by_its_answer_until_it_boots() {
    let stopped =
        feed("").typed(LastInput::Wakeup).feed("<INTERRUPT>\r\nbox # ").is(FarEnd::BootLoader, "box #");
    stopped.feed("boot\r\nLinux\r\n# ").is(FarEnd::Prompt(PromptKind::Shell), "#");
}

#[test]
fn only_a_far_end_that_waits_for_the_cursor_is_told() {
    assert!(feed("\x1b7\x1b[999;999H\x1b[6n").model.is_asked_for_cursor());
    assert!(
        !feed("/ # \x1b[6n").model.is_asked_for_cursor() && !feed("\x1b[6nlogin").model.is_asked_for_cursor()
    );
}
