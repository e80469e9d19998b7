//! The model, on transcripts.

use super::*;

/// A console on which each run of bytes comes a second after the last.
struct Transcript {
    model: Model,
    now: Millis,
}

fn hear(text: &str) -> Transcript {
    Transcript { model: Model::new(&Settings::default()), now: 0 }.hear(text)
}

impl Transcript {
    fn hear(mut self, text: &str) -> Transcript {
        self.now += 1000;
        self.model.feed(text.as_bytes(), self.now);
        self
    }

    fn typed(mut self, typed: LastInput) -> Transcript {
        self.model.note_input(typed);
        self
    }

    fn blank(mut self, echo: &str) -> Transcript {
        self.model.begin_test(true);
        self = self.hear(echo);
        self.model.end_test();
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
    hear("board login: root\r\nPasswort: ").is(FarEnd::Question(PromptKind::AsksPassword), "Passwort:");
    hear("Password: \r\nlogin: \r\n").is(FarEnd::NoPrompt, "");
    hear("Welcome\rbox login: ").is(FarEnd::Question(PromptKind::AsksName), "box login:");
    hear("Unknown command\r\n\x1b[1mcatfish: ~ $\x1b[m ")
        .is(FarEnd::Prompt(PromptKind::Shell), "catfish: ~ $");
}

#[test]
fn kernel_messages_are_not_there() {
    hear("log[    2.0] eth0: up\r\nin: [  2.")
        .hear("1] eth1")
        .is(FarEnd::Question(PromptKind::AsksName), "login:");
    hear("[root@box ~]# ").is(FarEnd::Prompt(PromptKind::Shell), "[root@box ~]#");
}

#[test]
fn moving_output_and_a_countdown_are_a_boot() {
    let moving = hear("Starting kernel\r\n");
    assert_eq!(moving.model.state(moving.now + 100), FarEnd::Unsettled);
    hear("stop autoboot:  2 ").hear("\x08\x08\x08 1 ").is(FarEnd::Unsettled, "stop autoboot:  1");
}

#[test]
fn lines_that_repeat_are_no_progress() {
    let chatter = hear("sensor: 20 C\r\n").hear("sensor: 21 C\r\n");
    assert_eq!(
        (chatter.model.activity().progress_at, chatter.model.state(chatter.now)),
        (1000, FarEnd::NoPrompt)
    );
}

#[test]
fn the_echo_makes_a_question_of_any_prompt() {
    hear("PIN ").blank(" ").is(FarEnd::Prompt(PromptKind::Other), "PIN");
    hear("PIN ").blank("").is(FarEnd::Question(PromptKind::Other), "PIN");
    hear("$ ").blank("").is(FarEnd::Prompt(PromptKind::Shell), "$");
    hear("$ ").blank("\u{2022}").hear("\x08 \x08").is(FarEnd::Question(PromptKind::Shell), "$");
    hear("").blank("*").is(FarEnd::Question(PromptKind::Empty), "");
    hear("\u{276f} ").blank("\r\u{276f} \x1b[C").is(FarEnd::Prompt(PromptKind::Other), "\u{276f}");
    hear("").blank("\u{276f} ").is(FarEnd::Prompt(PromptKind::Other), "\u{276f}");
    assert_eq!(hear("PIN ").blank("").hear("\r\nName ").model.echo(), Echo::Untested);
}

#[test]
fn chatter_does_not_end_a_question() {
    hear("Erase? ")
        .hear("tick\r\n")
        .hear("tock\r\n")
        .is(FarEnd::Question(PromptKind::OtherQuestion), "Erase?");
    hear("")
        .typed(LastInput::Wakeup)
        .hear("\r\nbox login: tick\r\n")
        .is(FarEnd::Question(PromptKind::AsksName), "box login:");
    let after_name = || hear("login: ").typed(LastInput::Answer(b"root".into()));
    after_name()
        .hear("root\r\nPassword: tick\r\n")
        .is(FarEnd::Question(PromptKind::AsksPassword), "Password:");
    after_name().hear("root\r\nLast login: today\r\n").is(FarEnd::NoPrompt, "");
    after_name().hear("ro").is(FarEnd::NoPrompt, "");
}

#[test]
fn known_chatter_is_cut_off_however_closely_it_follows() {
    let chatter = || hear("sensor: 20 C\r\nsensor: 21 C\r\n");
    chatter().hear("box # sensor: 22 C\r\n").is(FarEnd::Prompt(PromptKind::Shell), "box #");
    chatter().hear("密码：sensor: 22 C\r\n").is(FarEnd::Question(PromptKind::OtherQuestion), "密码：");
    chatter().hear("Mounting... sensor: 22 C\r\ndone\r\n").is(FarEnd::NoPrompt, "");
    let starred = chatter().hear("PIN> sensor: 22 C\r\n").blank("*sensor: 23 C\r\n");
    starred.is(FarEnd::Question(PromptKind::AngleBracket), "PIN>");
    assert!(chatter().hear("\x1b[6nsensor: 22 C\r\n").model.is_asked_for_cursor());
}

#[test]
fn a_prompt_that_is_prompt_saved_at_once_must_stand_like_any_other() {
    let answered = hear("Please press Enter to activate this console. \r\n");
    assert_eq!(answered.model.state(answered.now + 100), FarEnd::Unsettled);
}

#[test]
fn output_that_our_interrupt_has_cut_short_is_no_prompt() {
    hear("").typed(LastInput::Wakeup).hear("copying fi^C").is(FarEnd::NoPrompt, "");
    hear("").typed(LastInput::Wakeup).hear("\r\n$ ^C").is(FarEnd::Prompt(PromptKind::Shell), "$");
}

#[test]
fn a_star_counts_though_a_line_follows_it() {
    let mut asked = hear("PIN: ");
    asked.model.begin_test(true);
    let asked = asked.hear("*").hear("tick\r\n").is(FarEnd::Question(PromptKind::OtherQuestion), "PIN:");
    assert_eq!(asked.model.echo(), Echo::Starred);
}

#[test]
fn a_command_ends_a_prompt_that_we_did_not_ask_for() {
    hear("$ ").hear("passwd\r\n").is(FarEnd::NoPrompt, "");
    hear("")
        .typed(LastInput::Wakeup)
        .hear("\r\n$ ")
        .hear("tick\r\n")
        .is(FarEnd::Prompt(PromptKind::Shell), "$");
}

#[test]
fn a_boot_loader_is_known_by_its_answer_until_it_boots() {
    let stopped =
        hear("").typed(LastInput::Wakeup).hear("<INTERRUPT>\r\nbox # ").is(FarEnd::BootLoader, "box #");
    stopped.hear("boot\r\nLinux\r\n# ").is(FarEnd::Prompt(PromptKind::Shell), "#");
}

#[test]
fn only_a_far_end_that_waits_for_the_cursor_is_told() {
    assert!(hear("\x1b7\x1b[999;999H\x1b[6n").model.is_asked_for_cursor());
    assert!(
        !hear("/ # \x1b[6n").model.is_asked_for_cursor() && !hear("\x1b[6nlogin").model.is_asked_for_cursor()
    );
}
