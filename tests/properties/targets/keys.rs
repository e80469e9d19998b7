//! The section ESCAPES of tip(1). Lines are typed in parts whose effect the manual gives.

use super::choices::Choices;
use no_frills::relay::keys::{Keys, Token};
use no_frills::settings::Settings;

/// `%` stands for the escape character in the texts below.
const ESCAPE: u8 = b'%';
/// The place of the cursor, the focus, a version, a colour, and the mouse in two notations.
const REPORTS: &[&str] = &[
    "\x1b[12;40R",
    "\x1b[I",
    "\x1b[?62;4c",
    "\x1b]11;~.\x07",
    "\x1bP>|~.\x1b\\",
    "\x1b[M ~.",
    "\x1b[<0;1;2m",
];

#[derive(Clone, Copy, PartialEq, Debug)]
enum Effect {
    Sent(char),
    Escape(char),
    RaiseToggled,
}

/// What is typed, and what must come of it.
struct Typing {
    is_piped: bool,
    escape: u8,
    has_eol: bool,
    has_force: bool,
    has_raisechar: bool,
    has_anytilda: bool,
    /// A read may end between any two of these.
    keys: Vec<Vec<u8>>,
    effects: Vec<Effect>,
}

impl Typing {
    fn spell(&self, text: &str) -> Vec<u8> {
        text.bytes().map(|byte| if byte == ESCAPE { self.escape } else { byte }).collect()
    }

    fn press(&mut self, keys: &str) {
        self.keys.extend(self.spell(keys).chunks(1).map(Vec::from));
    }

    fn expect(&mut self, sent: &str) {
        self.effects.extend(self.spell(sent).into_iter().map(|byte| Effect::Sent(byte.into())));
    }

    fn data(&mut self, keys: &str) {
        self.press(keys);
        self.expect(keys);
    }

    fn escape(&mut self, key: char) {
        self.press(&format!("%{key}"));
        self.effects.push(Effect::Escape(key));
    }

    /// A part after which the escape character still counts.
    fn at_line_start(&mut self, choices: &mut Choices) {
        match choices.below(4) {
            1 if !self.is_piped => self.data(choices.pick(REPORTS)),
            2 if !self.is_piped => {
                // A terminal writes a report at once, even between the two keys of an escape.
                let report = choices.pick(REPORTS);
                self.press("%");
                self.keys.push(report.into());
                self.expect(report);
                self.press("#");
                self.effects.push(Effect::Escape('#'));
            }
            3 if self.has_raisechar => {
                self.press("\x01");
                self.effects.push(Effect::RaiseToggled);
            }
            _ => self.escape(choices.pick(&['.', '?', '#'])),
        }
    }

    /// A part after which it no longer does.
    fn first_key(&mut self, choices: &mut Choices) {
        match choices.below(5) {
            1 => self.data("%q"),
            2 => {
                self.press("%%");
                self.expect("%");
            }
            3 if self.has_force => {
                self.press("\x10%");
                self.expect("%");
            }
            4 => self.data("\x1b[A"),
            _ => self.data("a"),
        }
    }

    fn in_mid_line(&mut self, choices: &mut Choices) {
        match choices.below(9) {
            1 if !self.is_piped => self.data(choices.pick(REPORTS)),
            2 if !self.is_piped => self.data("\x1b[200~%.\r%.\x10\x01;%.a\x1b[201~"),
            3 if !self.is_piped => self.data("\n"),
            4 if !self.has_eol => self.data(";"),
            5 if self.has_force => {
                let key = choices.pick(&["\x10", "\x01", "%"]);
                self.press(&format!("\x10{key}"));
                self.expect(key);
            }
            5 => self.data("\x10"),
            6 if !self.has_raisechar => self.data("\x01"),
            7 if self.is_piped => self.data(choices.pick(&["\x03", "\x15"])),
            7 => {
                self.data(choices.pick(&["\x03", "\x15"]));
                self.escape('.');
                self.data("a");
            }
            _ => self.data("b\u{fc}"),
        }
        if !self.has_anytilda {
            self.data("%.");
        } else if choices.flag() {
            self.escape('.');
            self.data("a");
        }
    }

    fn line(&mut self, choices: &mut Choices) {
        (0..choices.below(3)).for_each(|_| self.at_line_start(choices));
        if choices.flag() {
            self.first_key(choices);
            (0..choices.below(4)).for_each(|_| self.in_mid_line(choices));
        }
        match choices.below(3) {
            1 if self.is_piped => self.data("\n"),
            2 if self.has_eol => self.data(";"),
            _ => self.data("\r"),
        }
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.obey(&self.spell("escape=%")).unwrap();
        for (is_on, word) in [
            (self.has_eol, "eol=;"),
            (self.has_force, "force=^P"),
            (self.has_raisechar, "raisechar=^A"),
            (self.has_anytilda, "anytilda"),
        ] {
            if is_on {
                settings.obey(word.as_bytes()).unwrap();
            }
        }
        settings
    }

    /// What comes of the keys, if each read takes `count` of them.
    fn relay(&self, count: usize) -> Vec<Effect> {
        let (settings, mut keys, mut effects) = (self.settings(), Keys::new(self.is_piped), Vec::new());
        let sent = |&byte: &u8| Effect::Sent(byte.into());
        for read in self.keys.chunks(count).map(<[_]>::concat) {
            let mut typed = &read[..];
            while !typed.is_empty() {
                let token = keys.next(typed, &settings);
                let taken;
                (taken, typed) = typed.split_at(if let Token::Data(length) = token { length } else { 1 });
                match token {
                    Token::Data(_) => effects.extend(taken.iter().map(sent)),
                    Token::Prefix => {}
                    Token::ToggleRaise => effects.push(Effect::RaiseToggled),
                    Token::Command(key @ (b'.' | b'?' | b'#')) => effects.push(Effect::Escape(key.into())),
                    // The machine leaves it to its caller to send what is no escape.
                    Token::Command(key) => {
                        keys.sent(key, &settings);
                        effects.extend((key != self.escape).then(|| sent(&self.escape)));
                        effects.push(sent(&key));
                    }
                }
            }
        }
        effects
    }
}

pub fn keys(input: &[u8]) {
    let choices = &mut Choices(input);
    let mut typing = Typing {
        is_piped: choices.flag(),
        escape: choices.pick(b"~\x1d"),
        has_eol: choices.flag(),
        has_force: choices.flag(),
        has_raisechar: choices.flag(),
        has_anytilda: choices.flag(),
        keys: Vec::new(),
        effects: Vec::new(),
    };
    (0..=choices.below(6)).for_each(|_| typing.line(choices));
    for count in [usize::MAX, 1, 2 + choices.below(9)] {
        assert_eq!(typing.relay(count), typing.effects, "{}", typing.keys.concat().escape_ascii());
    }
}
