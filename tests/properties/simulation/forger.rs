//! Changes what a far end says before it is framed or summed, which noise on the wire cannot do.

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Change {
    Whole,
    /// Replaces the word with this number. Blanks, line ends and NULs part words.
    Word(usize),
    /// At this offset.
    Insert(usize),
    Overwrite(usize),
    /// Replaces all from this offset on.
    Tail(usize),
    /// Puts the text in front, this many times.
    Flood(usize),
    /// The far end says this, and then nothing else, over and over.
    Stick,
}

#[derive(Debug)]
pub struct Forgery {
    pub topic: String,
    /// How many texts on the topic pass first.
    pub delay: usize,
    /// It also hits all later ones, so that asking again does not help.
    pub lasts: bool,
    pub change: Change,
    pub text: Vec<u8>,
}

#[derive(Default)]
pub struct Forger {
    pub forgeries: Vec<Forgery>,
    /// The topics that have come up, and that of each change that was made.
    pub seen: Vec<String>,
    pub changed: Vec<String>,
    pub is_stuck: bool,
}

impl Forger {
    pub fn pass(&mut self, topic: &str, mut bytes: Vec<u8>) -> Vec<u8> {
        if !self.seen.iter().any(|seen| seen == topic) {
            self.seen.push(topic.into());
        }
        self.forgeries.retain_mut(|forgery| {
            if forgery.topic != topic {
                return true;
            } else if forgery.delay > 0 {
                forgery.delay -= 1;
                return true;
            }
            forgery.apply(&mut bytes);
            self.changed.push(topic.into());
            self.is_stuck |= forgery.change == Change::Stick;
            forgery.lasts
        });
        bytes
    }
}

impl Forgery {
    fn apply(&self, bytes: &mut Vec<u8>) {
        let (length, within) = (bytes.len(), |offset| offset % (bytes.len() + 1));
        let (range, count) = match self.change {
            Change::Whole => (0..length, 1),
            Change::Word(number) => {
                let words: Vec<_> = bytes.split(|byte| b" \n\0".contains(byte)).map(<[u8]>::len).collect();
                let number = number % words.len();
                let start = words[..number].iter().sum::<usize>() + number;
                (start..start + words[number], 1)
            }
            Change::Insert(offset) => (within(offset)..within(offset), 1),
            Change::Overwrite(offset) => (within(offset)..length.min(within(offset) + self.text.len()), 1),
            Change::Tail(offset) => (within(offset)..length, 1),
            Change::Flood(count) => (0..0, count),
            Change::Stick => return,
        };
        bytes.splice(range, self.text.repeat(count));
    }
}

/// A test that fails shows what was changed.
impl Drop for Forger {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("forged: {:?}", self.changed);
        }
    }
}
