//! What a line looks like, by its text alone.
//!
//! Safety rests on the question marks here and on the echo, and never on a word. The words only tell which
//! question is ours to answer, and a missing one makes a login fail with a message.

use crate::settings::{Settings, Var};
use crate::text;

/// Colons and question marks: ASCII, Chinese and Japanese, Arabic, Greek, Armenian, Ethiopic, Khmer and Tibetan.
const QUESTION_MARKS: &str = ": ? ： ？ ﹕ ﹖ ︓ ︖ ∶ ؟ \u{37e} ՞ ։ ፦ ፥ ፧ ៖ ༔";

/// What gettys, switches and shadow's translations of `login` call the name. ASCII letters are in lower case,
/// and a first letter of another script is left out if it may be a capital.
const NAME_WORDS: &str = "login|login as|login name|user|username|user name|user id|userid|\
usuari|logind|nombre|izena|tunnus|connexion|bejelentkezés|gebruikersnaam|brukarnamn|autentificare|inloggning|giriş|\
anmeldung|identifiant|đăng nhập|მომხმარებლის სახელი|пайдаланушы аты|имя пользователя|запис|ចូល|लगइन|ནང་བསྐྱོད་|\
로그인|ログイン|用户名|使用者名稱|使用者|přihlašovací jméno|prihlasovacie meno";
/// Those of them that the host's name may follow.
const LEADING_NAME_WORDS: &str = "přihlašovací jméno na |prihlasovacie meno na |Имя пользователя |Запис ";

/// Words of a question that sets a password, and does not check one.
const NEW_WORDS: &str = "new create choose set retype repeat confirm verify again \
neues nouveau nueva nuova nova nieuw nowe nové nytt ny uusi yeni új Новый Новий 새";

/// How a choice in brackets shows that it belongs to a question, in lower case.
const CHOICE_SIGNS: &str = "? [|? (|[y/n|(y/n|yes/no";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum PromptKind {
    Empty,
    /// A known login prompt, or `loginprompt`.
    AsksName,
    /// `passwordprompt`.
    NamedPassword,
    /// A question that speaks of a password.
    AsksPassword,
    /// A question that ends in a choice, such as `[Y/n]`. No shell's prompt does.
    Choice,
    OtherQuestion,
    /// `shellprompt`.
    NamedShell,
    /// It ends in `$`, `#` or `%`.
    Shell,
    /// It ends in `>`, as a boot loader's prompt does, or a shell's while it waits for the rest of a command.
    AngleBracket,
    /// It asks for Return, to start a getty or a shell.
    PressEnter,
    /// A boot loader's, which any key would stop.
    Countdown,
    /// The reply of an agent that an earlier run has left behind.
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

/// The prompts that the user has named.
pub struct Names([(Vec<u8>, PromptKind); 3]);

impl Names {
    pub fn new(settings: &Settings) -> Names {
        let named = |var, look| (trim_end(settings.text(var)).to_vec(), look);
        Names([
            named(Var::Passwordprompt, PromptKind::NamedPassword),
            named(Var::Loginprompt, PromptKind::AsksName),
            named(Var::Shellprompt, PromptKind::NamedShell),
        ])
    }

    /// `line` has no blanks at its end.
    pub fn look(&self, line: &[u8]) -> PromptKind {
        let by_text = look(line);
        let fitting = self.0.iter().filter(|(name, _)| !name.is_empty() && line.ends_with(name));
        match fitting.max_by_key(|(name, _)| name.len()) {
            // A bare colon as `shellprompt` must not make a shell of every login prompt.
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

/// Without blanks, of which French and Khmer have their own kinds.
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

fn look(line: &[u8]) -> PromptKind {
    let lower = line.to_ascii_lowercase();
    let question = text::words(QUESTION_MARKS.as_bytes()).find_map(|mark| lower.strip_suffix(mark));
    let words = trim_end(question.unwrap_or(&lower));
    if matches!(words, [.., b']' | b')'])
        && text::parts(CHOICE_SIGNS.as_bytes(), b"|").any(|sign| text::contains(words, sign))
    {
        return PromptKind::Choice;
    }
    if question.is_some() {
        return question_look(words);
    }
    // A percentage, or a row of hashes, shows progress.
    let last_word = line.rsplit(|&byte| byte == b' ').next().unwrap_or_default();
    let is_progress = line.ends_with(b"##")
        || last_word.len() > 1 && last_word.iter().all(|byte| b"0123456789.%".contains(byte));
    match line {
        [] => PromptKind::Empty,
        [.., b'$' | b'#' | b'%'] if !is_progress => PromptKind::Shell,
        [.., b'>'] => PromptKind::AngleBracket,
        [b'N', .., b'='] if line.len() > 30 && line.ends_with(&line[..10]) => PromptKind::Agent,
        _ if lower.ends_with(b"enter to activate this console.") => PromptKind::PressEnter,
        _ if text::contains(&lower, b"autoboot") => PromptKind::Countdown,
        _ => PromptKind::Other,
    }
}

fn question_look(words: &[u8]) -> PromptKind {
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

/// Whether we can tell that this question would set a password.
pub fn asks_for_a_new_one(question: &[u8]) -> bool {
    let lower = question.to_ascii_lowercase();
    text::parts(&lower, b" :()").any(|word| text::position(NEW_WORDS, word).is_some())
        || text::contains(question, "新".as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn all_look(lines: &str, expected: PromptKind) {
        for line in lines.split('|') {
            assert_eq!(look(line.as_bytes()), expected, "{line}");
        }
    }

    #[test]
    fn the_end_of_a_line_decides() {
        all_look(
            "box login:|User:|User Name :|Login as:|box-tunnus:|box login\u{a0}:|Имя пользователя box:|box 用户名：",
            PromptKind::AsksName,
        );
        all_look("Password:|Passwort:|New password for user:", PromptKind::AsksPassword);
        all_look("Last login:|superuser:|密码：|Erase?|continue):|كلمة؟", PromptKind::OtherQuestion);
        all_look(
            "Erase? [Y/n]:|Erase? [J/n]|Erase [y/N]|Go on (yes/no/[fingerprint])?|Size? (8)",
            PromptKind::Choice,
        );
        all_look("[~/my/notes]:|(main):", PromptKind::OtherQuestion);
        all_look("catfish: ~ $|login: #|host2%|%|/etc/autoboot #", PromptKind::Shell);
        all_look("❯|copying 50%|####|Password: ok", PromptKind::Other);
    }

    #[test]
    fn a_named_prompt_wins_and_its_blanks_do_not_count() {
        let mut settings = Settings::default();
        settings.set(Var::Shellprompt, b": ").unwrap();
        settings.set(Var::Passwordprompt, b"PIN: ").unwrap();
        let looks = ["box:", "your PIN:", "login:"].map(|line| Names::new(&settings).look(line.as_bytes()));
        assert_eq!(looks, [PromptKind::NamedShell, PromptKind::NamedPassword, PromptKind::AsksName]);
    }

    #[test]
    fn a_new_password_is_told_from_a_host_named_new() {
        assert!(
            ["Create root password:", "Neues Passwort:", "新的密码："]
                .iter()
                .all(|line| asks_for_a_new_one(line.as_bytes()))
        );
        assert!(!asks_for_a_new_one(b"root@new's password:"));
    }
}
