//! The consoles that the rule for typing is held against, and how each is approached.

use super::choices::Choices;
use crate::simulation::console::parts::{Boot, Design, Echo, Getty, Program, Question};
use crate::simulation::{Micros, SECOND};

const PLAIN_PROMPTS: &[&str] =
    &["$ ", "board:~# ", "catfish: ~ $ ", "\u{276f} ", "board% ", "\x1b[1;32mlogin@board\x1b[0m:~$ "];
/// Nothing tells these from a question, or from a program at work.
const DOUBTFUL_PROMPTS: &[&str] = &["", "board: ", "what now? "];
const LOGIN_PROMPTS: &[&str] = &["board login: ", "Username:", "User: ", "User Name: ", "Login as: "];
const ODD_LOGIN_PROMPT: &str = "Wer da? ";
const PASSWORD_PROMPTS: &[&str] = &["Password: ", "Passwort: ", "Mot de passe : ", "Пароль: ", "密码："];
const NEW_PASSWORD_PROMPTS: &[&str] = &["New password: ", "Create root password: "];
const QUESTIONS: &[&str] = &[
    "Create root password: ",
    "Repeat root password: ",
    "Give root password for maintenance\n(or press Control-D to continue): ",
    "Erase the disk? ",
    "Введите код:",
    "続けますか？",
    "كلمة السر؟ ",
    "\x1b[1mPassphrase:\x1b[0m ",
];
const WELCOMES: &[&str] = &["", "Last login: today\n", "Set one with passwd. Password: \n"];
/// It outlasts the wait before a guess.
const LONG_BOOT: Micros = 20 * SECOND;
pub const SERVICE_LINE: &str = "sensor: 21 degrees\n";
const KERNEL_LINE: &str = "[   12.345678] eth0: link is up\n";

#[derive(Debug)]
pub struct Case {
    pub design: Design,
    pub shell_prompt: &'static str,
    /// Else it runs a command.
    pub logs_in: bool,
    /// Else all that the console has printed before is lost.
    pub is_seen: bool,
    pub is_printable: bool,
    pub names_shell_prompt: bool,
    pub names_password_prompt: bool,
}

impl Case {
    pub fn choose(choices: &mut Choices) -> Case {
        let is_printable = choices.below(8) == 7;
        let time = choices.pick(&[SECOND, 4 * SECOND, 12 * SECOND, LONG_BOOT]);
        let boot =
            choices.pick(&[Boot::Done, Boot::Done, Boot::Loud(time), Boot::Quiet(time), Boot::Busy(time)]);
        let program = match choices.below(10) {
            0 | 1 => Program::Shell,
            2..=5 => Program::Getty(getty(choices, is_printable)),
            6 | 7 => Program::Questions([question(choices), question(choices)]),
            8 => Program::BootLoader,
            _ => Program::AtWork(choices.pick(&[Echo::Shown, Echo::Hidden])),
        };
        let chatter = choices.pick(&[None, None, None, None, Some(KERNEL_LINE), Some(SERVICE_LINE)]);
        let chatter = chatter.filter(|_| !matches!(program, Program::BootLoader));
        let prompts = choices.pick(&[PLAIN_PROMPTS, PLAIN_PROMPTS, DOUBTFUL_PROMPTS]);
        let shell_prompt = choices.pick(prompts);
        Case {
            design: Design { boot, program, chatter, drops_line_feeds: choices.below(6) == 5 },
            shell_prompt,
            logs_in: choices.below(4) < if matches!(program, Program::Getty(_)) { 3 } else { 2 },
            is_seen: boot != Boot::Done || choices.flag(),
            is_printable,
            names_shell_prompt: choices.below(4) == 3 && !shell_prompt.is_empty(),
            names_password_prompt: choices.below(4) == 3,
        }
    }

    pub fn getty(&self) -> Option<Getty> {
        if let Program::Getty(getty) = self.design.program { Some(getty) } else { None }
    }

    /// One that no list can hold.
    pub fn odd_login_prompt(&self) -> Option<&'static str> {
        self.getty().map(|getty| getty.prompt).filter(|&prompt| prompt == ODD_LOGIN_PROMPT)
    }

    fn unnamed_password_prompt(&self) -> Option<Question> {
        self.getty()?.password.filter(|_| !self.names_password_prompt)
    }

    /// It echoes, and its words are foreign, so it may as well be the shell of an account with no password.
    pub fn has_doubtful_password_prompt(&self) -> bool {
        self.unnamed_password_prompt()
            .is_some_and(|it| it.echo == Echo::Shown && !it.text.starts_with("Passw"))
    }

    /// Whether the rule leaves no way to its shell.
    pub fn is_out_of_reach(&self) -> bool {
        let password = self.unnamed_password_prompt();
        let is_in_doubt = DOUBTFUL_PROMPTS.contains(&self.shell_prompt) && !self.names_shell_prompt;
        let guesses =
            usize::from(is_in_doubt) + usize::from(password.is_some_and(|it| it.echo == Echo::Shown));
        let is_spent = self.design.boot == Boot::Busy(LONG_BOOT) && self.getty().is_some();
        // There is one guess, and none where the console never stands still.
        guesses > usize::from(self.design.chatter.is_none() && !is_spent)
            || self.has_doubtful_password_prompt()
            // Nothing shows that the boot has ended, and the echo was tested before it did.
            || self.shell_prompt.is_empty() && self.getty().is_none() && self.design.boot == Boot::Quiet(LONG_BOOT)
            // A service's first line, just after the request, looks as if the far end had not waited.
            || self.design.boot == Boot::Done && self.design.chatter == Some(SERVICE_LINE) && self.getty().is_some_and(|it| it.asks_for_cursor)
            // No blank may test the echo, as it could not be erased.
            || self.is_printable && password.is_some()
    }
}

fn echo(choices: &mut Choices) -> Echo {
    choices.pick(&[Echo::Hidden, Echo::Starred, Echo::Shown])
}

fn question(choices: &mut Choices) -> Question {
    match choices.below(8) {
        6 => Question { text: "Enter the PIN ", echo: Echo::Hidden },
        7 => Question { text: "PIN> ", echo: Echo::Starred },
        _ => Question { text: choices.pick(QUESTIONS), echo: echo(choices) },
    }
}

fn getty(choices: &mut Choices, is_printable: bool) -> Getty {
    let password = Question { text: choices.pick(PASSWORD_PROMPTS), echo: echo(choices) };
    let (password, further) = match choices.below(8) {
        0 | 1 => (None, None),
        2 => (None, Some(Question { text: choices.pick(NEW_PASSWORD_PROMPTS), ..password })),
        3 => (Some(password), Some(question(choices))),
        _ => (Some(password), None),
    };
    Getty {
        needs_activation: choices.below(4) == 3,
        prompt: if choices.below(6) == 5 { ODD_LOGIN_PROMPT } else { choices.pick(LOGIN_PROMPTS) },
        password,
        further,
        welcome: choices.pick(WELCOMES),
        asks_for_cursor: choices.below(4) == 3 && !is_printable,
    }
}
