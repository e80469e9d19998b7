//! remote.sh, put.sh and take.sh. All files are regular and ours. A name here is that of a variable.

use super::{Shell, bytes_of, decoding, text_of};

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

    pub(super) fn spell(&mut self, format: &str) {
        self.set("spelled", text_of(&decoding::printf(&bytes_of(format))));
        self.reply("");
    }

    pub(super) fn describe(&mut self, path: &str) {
        let size = self.machine.borrow().files.get(path).map(Vec::len);
        self.reply(&size.map_or(".".into(), |size| format!(".efrw -rw-r--r-- 1 0 0 {size}")));
    }

    pub(super) fn make_scratch(&mut self) {
        self.set("scratch", format!("/tmp/.{}.s", self.get("_nonce")));
        self.store("scratch", Vec::new());
        self.reply("");
    }

    pub(super) fn take_snapshot(&mut self) {
        self.store("scratch", self.contents("file"));
        self.set("origin", self.get("scratch"));
        self.reply("");
    }

    pub(super) fn begin_put(&mut self) {
        let temporary = format!("./.{}", self.get("_nonce"));
        if self.machine.borrow().files.contains_key(&temporary) {
            return self.reply("!File exists");
        }
        self.set("piece", format!("{temporary}.p"));
        self.set("leftover", &temporary);
        self.set("temporary", temporary);
        self.store("temporary", Vec::new());
        self.store("piece", Vec::new());
        self.reply("");
    }

    pub(super) fn keep_blocks(&self, first: &str, count: &str) {
        self.append("temporary", &self.read_blocks("4096", first, count));
    }

    pub(super) fn install_file(&mut self, sum: &str) {
        let contents = self.contents("temporary");
        if !self.has_sum(sum, &contents) {
            return self.reply("bad");
        }
        self.remove("piece");
        self.remove("temporary");
        self.store("file", contents);
        self.reply("");
    }
}
