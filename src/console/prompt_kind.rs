//! Classifying a text line by how it ends.
//!
//! Whether a prompt is a question, at which no command may be typed, depends on its last character and on the echo
//! test, and so holds in any language. The lists of words only let `--login` pick the questions that it answers. If
//! one is missing, the login fails with a message, and a variable can name the prompt.

use crate::settings::{Settings, Var};
use crate::text;

/// Colons and question marks: ASCII, Chinese and Japanese, Arabic, Greek, Armenian, Ethiopic, Khmer and Tibetan.
const QUESTION_MARKS: &str = ": ? ： ？ ﹕ ﹖ ︓ ︖ ∶ ؟ \u{37e} ՞ ։ ፦ ፥ ፧ ៖ ༔";

/// What gettys, network switches and the translations of login(1) call the user name. They are compared with a line
/// whose ASCII letters are in lower case.
const NAME_WORDS: &str = "login|login as|login name|user|username|user name|user id|userid|\
usuari|logind|nombre|izena|tunnus|connexion|bejelentkezés|gebruikersnaam|brukarnamn|autentificare|inloggning|giriş|\
anmeldung|identifiant|đăng nhập|მომხმარებლის სახელი|пайдаланушы аты|имя пользователя|запис|ចូល|लगइन|ནང་བསྐྱོད་|\
로그인|ログイン|用户名|使用者名稱|使用者|přihlašovací jméno|prihlasovacie meno";
/// The same for prompts in which the host's name comes after the words. Only ASCII is folded, so capitals stay.
const LEADING_NAME_WORDS: &str = "přihlašovací jméno na |prihlasovacie meno na |Имя пользователя |Запис ";

/// Words of a question that sets a password, and does not check one.
const NEW_WORDS: &str = "new create choose set retype repeat confirm verify again \
neues nouveau nueva nuova nova nieuw nowe nové nytt ny uusi yeni új Новый Новий 새";

/// A line that ends in a bracket is a choice if it has one of these, which `|` separates: "Size? (8)", "Erase [y/N]".
const CHOICE_SIGNS: &str = "? [|? (|[y/n|(y/n|yes/no";

/// The length of the marker in an agent's reply.
const MARKER: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum PromptKind {
    Empty,
    /// A prompt for the user name: a known one, or the variable `loginprompt`.
    AsksName,
    /// It ends in the variable `passwordprompt`.
    NamedPassword,
    /// A question that speaks of a password.
    AsksPassword,
    /// A question that ends in a choice, such as `[Y/n]`. No shell's prompt does.
    Choice,
    OtherQuestion,
    /// It ends in the variable `shellprompt`.
    NamedShell,
    /// It ends in `$`, `#` or `%`.
    Shell,
    /// It ends in `>`, as a boot loader's prompt does, or a shell's while it waits for the rest of a command.
    AngleBracket,
    /// It asks for Return, to start a getty or a shell.
    PressEnter,
    /// A boot loader's countdown. This only keeps the output unsettled; `countdown.rs` reads such lines for
    /// `--uboot`.
    Countdown,
    /// A reply of the agent, the loop that `transfer/shell` runs at the far end. An earlier run may have left one
    /// behind.
    Agent,
    Other,
}

impl PromptKind {
    pub fn is_question(self) -> bool {
        matches!(
            self,
            PromptKind::AsksName
                | PromptKind::NamedPassword
                | PromptKind::AsksPassword
                | PromptKind::Choice
                | PromptKind::OtherQuestion
        )
    }

    pub fn is_shell(self) -> bool {
        matches!(self, PromptKind::Shell | PromptKind::NamedShell)
    }
}

/// The ends of prompts that the user has set in variables.
pub struct UserPrompts([(Vec<u8>, PromptKind); 3]);

impl UserPrompts {
    pub fn new(settings: &Settings) -> UserPrompts {
        let named = |var, kind| (trim_end(settings.text(var)).to_vec(), kind);
        UserPrompts([
            named(Var::Passwordprompt, PromptKind::NamedPassword),
            named(Var::Loginprompt, PromptKind::AsksName),
            named(Var::Shellprompt, PromptKind::NamedShell),
        ])
    }

    /// `line` has no spaces at its end. The user's longest prompt that fits wins over the built-in rules.
    pub fn classify(&self, line: &[u8]) -> PromptKind {
        let by_text = classify(line);
        let fitting = self.0.iter().filter(|(name, _)| !name.is_empty() && line.ends_with(name));
        match fitting.max_by_key(|(name, _)| name.len()) {
            // A `shellprompt` of one character, such as a colon, must not make a shell of every login prompt.
            Some((name, PromptKind::NamedShell))
                if name.len() == 1
                    && matches!(
                        by_text,
                        PromptKind::AsksName | PromptKind::AsksPassword | PromptKind::Choice
                    ) =>
            {
                by_text
            }
            Some((_, named)) => *named,
            None => by_text,
        }
    }
}

/// Without trailing spaces, including the no-break, zero-width and ideographic ones of translated prompts.
pub fn trim_end(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., b' ']
    | [rest @ .., 0xc2, 0xa0]
    | [rest @ .., 0xe2, 0x80, 0x8b | 0xaf]
    | [rest @ .., 0xe3, 0x80, 0x80] = line
    {
        line = rest;
    }
    line
}

fn classify(line: &[u8]) -> PromptKind {
    let lower = line.to_ascii_lowercase();
    let question = text::words(QUESTION_MARKS.as_bytes()).find_map(|mark| lower.strip_suffix(mark));
    let words = trim_end(question.unwrap_or(&lower));
    if matches!(words, [.., b']' | b')'])
        && text::parts(CHOICE_SIGNS.as_bytes(), b"|").any(|sign| text::contains(words, sign))
    {
        return PromptKind::Choice;
    }
    if question.is_some() {
        return classify_question(words);
    }
    // A percentage, or a row of hashes, shows progress.
    let last_word = line.rsplit(|&byte| byte == b' ').next().unwrap_or_default();
    let is_progress = line.ends_with(b"##")
        || last_word.len() > 1 && last_word.iter().all(|byte| b"0123456789.%".contains(byte));
    match line {
        [] => PromptKind::Empty,
        [.., b'$' | b'#' | b'%'] if !is_progress => PromptKind::Shell,
        [.., b'>'] => PromptKind::AngleBracket,
        // A reply is its text twice, around three markers of the form "N1234abcd=".
        [b'N', .., b'='] if line.len() > 3 * MARKER && line.ends_with(&line[..MARKER]) => PromptKind::Agent,
        _ if lower.ends_with(b"enter to activate this console.") => PromptKind::PressEnter,
        _ if text::contains(&lower, b"autoboot") => PromptKind::Countdown,
        _ => PromptKind::Other,
    }
}

fn classify_question(words: &[u8]) -> PromptKind {
    // After a character outside ASCII any place counts as the start of a word, as Chinese has no spaces.
    let ends_with_word = |word| {
        words.strip_suffix(word).is_some_and(|before| matches!(before, [] | [.., b' ' | b'-' | 0x80..]))
    };
    let asks_name = text::parts(NAME_WORDS.as_bytes(), b"|").any(ends_with_word)
        || text::parts(LEADING_NAME_WORDS.as_bytes(), b"|").any(|word| words.starts_with(word));
    if text::contains(words, b"passw") {
        PromptKind::AsksPassword
    } else if asks_name && !words.ends_with(b"last login") && !words.ends_with(b"failed login") {
        PromptKind::AsksName
    } else {
        PromptKind::OtherQuestion
    }
}

/// Whether this question has a word that shows that it would set a password.
pub fn asks_for_new_password(question: &[u8]) -> bool {
    let lower = question.to_ascii_lowercase();
    text::parts(&lower, b" :()").any(|word| text::position(NEW_WORDS, word).is_some())
        || text::contains(question, "新".as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn all_are(lines: &str, expected: PromptKind) {
        for line in lines.split('|') {
            assert_eq!(classify(line.as_bytes()), expected, "{line}");
        }
    }

    #[test]
    fn the_end_of_a_line_decides() {
        all_are(
            "box login:|User:|User Name :|Login as:|box-tunnus:|box login\u{a0}:|Имя пользователя box:|box 用户名：",
            PromptKind::AsksName,
        );
        all_are("Password:|Passwort:|New password for user:", PromptKind::AsksPassword);
        all_are("Last login:|superuser:|密码：|Erase?|continue):|كلمة؟", PromptKind::OtherQuestion);
        all_are(
            "Erase? [Y/n]:|Erase? [J/n]|Erase [y/N]|Go on (yes/no/[fingerprint])?|Size? (8)",
            PromptKind::Choice,
        );
        all_are("[~/my/notes]:|(main):", PromptKind::OtherQuestion);
        all_are("catfish: ~ $|login: #|host2%|%|/etc/autoboot #", PromptKind::Shell);
        all_are("❯|copying 50%|####|Password: ok", PromptKind::Other);
    }

    #[test]
    fn a_named_prompt_wins_and_its_spaces_do_not_count() {
        let mut settings = Settings::default();
        settings.set(Var::Shellprompt, b": ").unwrap();
        settings.set(Var::Passwordprompt, b"PIN: ").unwrap();
        let kinds =
            ["box:", "your PIN:", "login:"].map(|line| UserPrompts::new(&settings).classify(line.as_bytes()));
        assert_eq!(kinds, [PromptKind::NamedShell, PromptKind::NamedPassword, PromptKind::AsksName]);
    }

    #[test]
    fn a_new_password_is_told_from_a_host_named_new() {
        assert!(
            ["Create root password:", "Neues Passwort:", "新的密码："]
                .iter()
                .all(|line| asks_for_new_password(line.as_bytes()))
        );
        assert!(!asks_for_new_password(b"root@new's password:"));
    }
}
