//! The echo test: we type a space at a prompt, and see whether it is echoed, masked or hidden.

use crate::console::prompt_kind::{UserPrompts, trim_end};
use crate::text;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Echo {
    #[default]
    Untested,
    Shown,
    /// Another character has come in its place, such as `*`.
    Masked,
    Hidden,
}

#[derive(Default)]
pub struct EchoTest {
    /// The prompt at which the space was typed.
    pub prompt: Vec<u8>,
    /// While the test runs, where in the current line the space would appear. It is 0 if that line was empty, or has
    /// ended since.
    pub column: Option<usize>,
    pub result: Echo,
    /// We cut a mask character from the line at once. The backspace with which the far end later erases it must
    /// not take a character of the prompt, so the line never gets shorter than this.
    pub min_length: usize,
}

impl EchoTest {
    /// The result, if it still holds for `prompt`. A new prompt needs a new test.
    pub fn result_for(&self, prompt: &[u8]) -> Echo {
        // A line editor may redraw its prompt without clearing the line: "$" becomes "$ $", and "text $" becomes
        // "text $ $".
        let added = prompt.strip_prefix(&self.prompt[..]).map(<[u8]>::trim_ascii_start);
        let is_redrawn =
            prompt.ends_with(&self.prompt) || added.is_some_and(|added| self.prompt.ends_with(added));
        let is_same =
            prompt == self.prompt || self.result == Echo::Shown && !self.prompt.is_empty() && is_redrawn;
        if is_same { self.result } else { Echo::Untested }
    }

    /// Ends a test whose space has not come back as it is, by what has been added to the current `line` instead.
    /// If that is more than a mask character, the prompt has changed, and the result stays `Untested`.
    /// `has_sequence` is whether an escape sequence has come, as when a line editor just moves the cursor.
    pub fn finish(&mut self, line: &mut Vec<u8>, has_sequence: bool, user_prompts: &UserPrompts) {
        let Some(column) = self.column.take() else { return };
        let trimmed = trim_end(line);
        // A line end during the test sets the column to 0. If the prompt is there again, an editor has redrawn it.
        let is_redrawn = column == 0 && !trimmed.is_empty();
        let added = trimmed.strip_prefix(&self.prompt[..]).unwrap_or(trimmed).trim_ascii_start();
        // A mask is one character with no space after it. With a space, it is a short prompt that has just come. `$`
        // and `%` are always taken for prompts. `#` is a mask in "PIN: #", and root's prompt at the start of a line.
        let is_one_character = added.len() == text::printable_length(added) && trimmed.len() == line.len();
        if added.is_empty() {
            self.result = if is_redrawn || has_sequence { Echo::Shown } else { Echo::Hidden };
        } else if is_one_character
            && (!user_prompts.classify(added).is_shell() || added == b"#" && column > 0)
        {
            self.min_length = trimmed.len() - added.len();
            line.truncate(self.min_length);
            self.result = Echo::Masked;
        }
    }
}
