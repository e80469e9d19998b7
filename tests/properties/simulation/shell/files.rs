//! remote.sh, put.sh, inplace.sh and commit.sh. All files are ours. A name here is that of a variable.

use super::{Shell, Status, bytes_of, decoding, text_of};

impl Shell {
    pub(super) fn contents(&self, name: &str) -> Vec<u8> {
        self.machine.borrow().files.get(&self.get(name)).cloned().unwrap_or_default()
    }

    pub(super) fn store(&self, name: &str, contents: Vec<u8>) {
        self.machine.borrow_mut().files.insert(self.get(name), contents);
    }

    pub(super) fn append(&self, name: &str, bytes: &[u8]) {
        self.machine.borrow_mut().files.entry(self.get(name)).or_default().extend(bytes);
    }

    pub(super) fn remove(&self, name: &str) {
        self.machine.borrow_mut().files.remove(&self.get(name));
    }

    pub(super) fn decode_text(&mut self, format: &str) {
        self.set("unescaped", text_of(&decoding::printf(&bytes_of(format))));
        self.reply("");
    }

    pub(super) fn description(&self, path: &str) -> String {
        let machine = self.machine.borrow();
        match machine.files.get(path) {
            Some(file) => format!(".efrw -rw-r--r-- 1 0 0 {}", file.len()),
            None if machine.links.contains_key(path) => ".L".into(),
            None if self.names_in(path).is_empty() => ".".into(),
            None => ".edrwx drwxr-xr-x 2 0 0 4096".into(),
        }
    }

    pub(super) fn write_piece(&self, size: &str, count: &str) {
        let (mut staged, piece) = (self.contents("staged"), self.contents("piece"));
        let start = size.parse::<usize>().unwrap() * count.parse::<usize>().unwrap();
        staged.resize(staged.len().max(start + piece.len()), 0);
        staged[start..][..piece.len()].copy_from_slice(&piece);
        self.store("staged", staged);
    }

    pub(super) fn truncate_staged(&self, length: &str) {
        let mut staged = self.contents("staged");
        staged.resize(length.parse().unwrap(), 0);
        self.store("staged", staged);
    }

    /// An empty `place` is one beside the piece.
    pub(super) fn stage(&mut self, piece: String, place: &str) {
        self.set("staged", if place.is_empty() { format!("{piece}.t") } else { place.into() });
        self.set("piece", piece);
    }

    pub(super) fn make_scratch(&mut self) {
        self.set("scratch", format!("/tmp/.{}.s", self.get("_nonce")));
        self.store("scratch", Vec::new());
        self.reply("yes");
    }

    pub(super) fn take_snapshot(&mut self) {
        self.store("scratch", self.contents("file"));
        self.reply("yes");
    }

    pub(super) fn begin_stage(&mut self, place: &str) {
        self.discard_stage();
        self.stage(format!("./.{}.p", self.get("_nonce")), place);
        self.store("piece", Vec::new());
    }

    pub(super) fn create_file(&mut self, path: &str) -> Status {
        let is_new = self.machine.borrow_mut().files.insert(path.into(), Vec::new()).is_none();
        if is_new { Ok(true) } else { self.cannot_run("the file exists") }
    }

    pub(super) fn discard_stage(&self) {
        self.remove("piece");
        self.machine.borrow_mut().files.remove(&format!("{}.t", self.get("piece")));
    }

    pub(super) fn keep_blocks(&self, first: &str, count: &str) {
        self.append("staged", &self.read_blocks(&self.get("file"), "4096", first, count));
    }
}
