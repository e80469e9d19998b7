//! fetch.sh and compare.sh: pieces and sums of a file.

use super::{Shell, Status, bytes_of, text_of};

fn number(word: &str) -> usize {
    word.parse().unwrap_or(0)
}

impl Shell {
    pub(super) fn begin_fetching(&self) -> Status {
        self.tty.ignores_interrupt.set(false);
        self.stty("icanon isig -opost -ixon")
    }

    pub(super) fn read_blocks(&self, path: &str, size: &str, first: &str, count: &str) -> Vec<u8> {
        let contents = self.machine.borrow().files.get(path).cloned().unwrap_or_default();
        let rest = contents.into_iter().skip(number(size) * number(first));
        rest.take(number(size) * number(count)).collect()
    }

    fn read_with(&self, reader: &[&str]) -> Option<Vec<u8>> {
        match (&*self.function(reader.first()?)?.name, &reader[1..]) {
            ("read_blocks", [path, size, first, count]) => Some(self.read_blocks(path, size, first, count)),
            ("read_start", [path, count]) => Some(self.read_blocks(path, "1", "0", count)),
            ("read_whole", [path]) => self.machine.borrow().files.get(*path).cloned(),
            _ => None,
        }
    }

    pub(super) fn short_sum(&self, bytes: &[u8]) -> String {
        self.sum(bytes).chars().take(12).collect()
    }

    /// Only `print_hex` is simulated. The other printers are missing.
    fn print_with(&self, printer: &str, bytes: &[u8]) -> Vec<u8> {
        if !self.has("hexdump") || self.function(printer).is_none_or(|function| function.name != "print_hex")
        {
            return Vec::new();
        }
        let digits = |line: &[u8]| line.iter().flat_map(|byte| bytes_of(&format!("{byte:02x}"))).collect();
        bytes.chunks(32).flat_map(|line| [digits(line), vec![b'\n']].concat()).collect()
    }

    pub(super) fn probe_encoder(&mut self, printer: &str) {
        let printed = self.print_with(printer, &bytes_of(&format!("{}\n", self.get("_nonce"))));
        self.reply(text_of(&printed).trim_end());
    }

    pub(super) async fn send_piece(&mut self, reader: &[&str], printer: Option<&str>) -> Status {
        let Some(piece) = self.read_with(reader) else { return self.cannot_run("no such reader") };
        self.reply("go");
        let printed = printer.map_or(piece.clone(), |printer| self.print_with(printer, &piece));
        match self.tty.write(&printed).await {
            Ok(()) => self.reply(&self.short_sum(&piece)),
            Err(_) => self.reply("bad"),
        }
        Ok(true)
    }

    pub(super) fn check_sum(&mut self, sum: &str, reader: &[&str]) -> Status {
        let Some(bytes) = self.read_with(reader) else { return self.cannot_run("no such reader") };
        self.check(sum, &bytes)
    }

    pub(super) fn sum_runs(&mut self, path: &str, first: &str, length: &str, count: &str) {
        let salt = bytes_of(&format!("{}\n", self.get("_nonce")));
        let sums = (0..number(count)).map(|run| {
            let blocks =
                self.read_blocks(path, "4096", &(number(first) + run * number(length)).to_string(), length);
            // With one width for any nonce, a seed's faults always hit the same bytes.
            format!("{:10}", self.short_sum(&[&salt[..], &blocks].concat()))
        });
        self.reply(&sums.collect::<Vec<_>>().join(" "));
    }
}
