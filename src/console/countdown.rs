//! Reading a boot loader's countdown: whether a line is one, and which key stops it. No vendor's wording is built in,
//! only the usual English words.

use crate::sequence::ESC;
use crate::text;

/// ^C. Where any key will do, this is the one that harms nothing if it comes too late.
pub const ANY_KEY: u8 = 0x03;
const STOP_WORDS: &str = "stop abort interrupt cancel halt break";
const VERBS: &str = "hit press type enter";
const TIME_WORDS: &str = "s sec secs second seconds";
const QUOTES: &[u8] = b"'\"<>[]";

fn words(line: &[u8]) -> text::Parts<'_> {
    text::parts(line, b" '\"<>[](),.:!+-/")
}

/// Whether the line, in lower case, has any of the words in `list`.
pub fn has_word(lower: &[u8], list: &str) -> bool {
    words(lower).any(|word| text::position(list, word).is_some())
}

/// From 0 to 39. Larger numbers are more likely sizes than seconds.
fn is_small_number(word: &[u8]) -> bool {
    matches!(word, [b'0'..=b'9'] | [b'1'..=b'3', b'0'..=b'9'])
}

/// Whether the line ends in a small number, perhaps with its unit and dots, and not as a prompt does: " 3 ", "in 2s",
/// "in 10 seconds ...".
pub fn ends_in_count(line: &[u8]) -> bool {
    let words = text::words(line).map(|word| text::span(word, u8::is_ascii_alphanumeric));
    let last =
        words.filter(|(word, _)| !word.is_empty() && text::position(TIME_WORDS, word).is_none()).last();
    last.is_some_and(|(word, rest)| {
        is_small_number(word.strip_suffix(b"s").unwrap_or(word)) && rest.iter().all(|&byte| byte == b'.')
    }) && !matches!(text::trim(line), [.., b'>' | b'#' | b'$' | b'%' | b':' | b'?'])
}

/// Whether it says that a boot is about to start, or that a key would stop one. The word "autoboot" alone does not,
/// as a file or a variable may have that name.
pub fn is_announced(line: &[u8]) -> bool {
    let lower = line.to_ascii_lowercase();
    let speaks_of_booting = text::contains(&lower, b"boot");
    let asks_for_key = has_word(&lower, VERBS) && (has_word(&lower, STOP_WORDS) || has_word(&lower, "any"));
    let gives_time =
        has_word(&lower, "in") && words(&lower).any(is_small_number) && has_word(&lower, TIME_WORDS);
    asks_for_key && (speaks_of_booting || gives_time || ends_in_count(line))
        || speaks_of_booting && gives_time
        || text::contains(&lower, b"autoboot") && has_word(&lower, STOP_WORDS)
}

/// The keys that the line names for stopping. Only the clause that speaks of stopping counts, as in "Press Enter to
/// boot now, or 'x' to stop".
pub fn named_keys(line: &[u8]) -> Vec<u8> {
    let mut clauses = text::parts(line, b",;");
    let Some(clause) = clauses.find(|clause| has_word(&clause.to_ascii_lowercase(), STOP_WORDS)) else {
        return vec![ANY_KEY];
    };
    let (lower, mut previous) = (clause.to_ascii_lowercase(), &b""[..]);
    for word in words(&lower) {
        // The word's offset, by which it is found again in `clause`, with its capitals.
        let at = word.as_ptr() as usize - lower.as_ptr() as usize;
        let is_quoted = lower[..at].last().is_some_and(|byte| QUOTES.contains(byte));
        match word {
            b"any" => break,
            b"ctrl" | b"control" => {}
            [letter] if text::position("ctrl control", previous).is_some() => return vec![letter & 0x1f],
            [b'^', letter] => return vec![letter & 0x1f],
            b"space" | b"spacebar" => return vec![b' '],
            b"esc" | b"escape" => return vec![ESC],
            b"enter" | b"return" if text::position("hit press the", previous).is_some() => {
                return vec![b'\r'];
            }
            // A quoted word, or one letter after a verb. In "press a key", the letter is only the article.
            _ if is_quoted
                || word.len() == 1 && word != b"a" && text::position(VERBS, previous).is_some() =>
            {
                return clause[at..at + word.len()].to_vec();
            }
            _ => {}
        }
        previous = word;
    }
    vec![ANY_KEY]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_countdown_names_its_key() {
        for (line, keys) in [
            ("Hit any key to stop autoboot:  2 ", "\x03"),
            ("Hit any key to stop booting:  1 ", "\x03"),
            ("Autoboot in 2 seconds", "\x03"),
            ("Press SPACE to abort autoboot in 2 seconds", " "),
            ("Autobooting in 2 seconds, press <SPACE> to stop", " "),
            ("Autobooting in 3 seconds, press \"<Esc><Esc>\" to stop", "\x1b"),
            ("Hit key to stop autoboot('CTRL+C'):  0 ", "\x03"),
            ("Press Ctrl-B to abort the boot", "\x02"),
            ("Press Enter to stop autoboot", "\r"),
            ("Press Enter to boot now, or 'x' to stop", "x"),
            ("Enter 'noBoot' to stop autoboot", "noBoot"),
            ("Press f to interrupt: 3", "f"),
            ("Press any key to enter the boot monitor", "\x03"),
        ] {
            assert!(is_announced(line.as_bytes()), "{line}");
            assert_eq!(named_keys(line.as_bytes()), keys.as_bytes(), "{line}");
        }
    }

    #[test]
    fn other_lines_are_no_countdown() {
        for line in [
            "-rw-r--r-- 1 root root 0 autoboot",
            "Press the [f] key and hit [enter] to enter failsafe mode",
            "Please press Enter to activate this console.",
            "Press UP/DOWN to move, ENTER to select",
            "DRAM:  64 MB",
            "Net:   eth0",
            "Time:10:32:24",
            "Erasing 5%",
        ] {
            assert!(!is_announced(line.as_bytes()) && !ends_in_count(line.as_bytes()), "{line}");
        }
        assert!(
            [" 3 ", "Weiter in 2s", "Start in 10 seconds ..."]
                .iter()
                .all(|line| ends_in_count(line.as_bytes()))
        );
    }
}
