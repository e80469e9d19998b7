//! remote.sh, put.sh and commit.sh. All files are regular and ours. A name here is that of a variable.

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

    pub(super) fn describe(&mut self, path: &str) {
        let size = self.machine.borrow().files.get(path).map(Vec::len);
        self.reply(&size.map_or(".".into(), |size| format!(".efrw -rw-r--r-- 1 0 0 {size}")));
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

    pub(super) fn begin_stage(&mut self) {
        self.discard_stage();
        self.set("piece", format!("./.{}.p", self.get("_nonce")));
        self.set("staged", format!("{}.t", self.get("piece")));
        self.store("piece", Vec::new());
    }

    pub(super) fn create_file(&mut self, path: &str) -> Status {
        let is_new = self.machine.borrow_mut().files.insert(path.into(), Vec::new()).is_none();
        if is_new { Ok(true) } else { self.cannot_run("the file exists") }
    }

    pub(super) fn discard_stage(&self) {
        self.remove("piece");
        self.remove("staged");
    }

    pub(super) fn keep_blocks(&self, first: &str, count: &str) {
        self.append("staged", &self.read_blocks(&self.get("file"), "4096", first, count));
    }
}
