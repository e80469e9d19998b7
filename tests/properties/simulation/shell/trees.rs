//! tree.sh, batch.sh and bundle.sh. A directory is there if a file is in it. No bundle is unpacked.

use super::{Shell, bytes_of, decoding, text_of};
use std::collections::BTreeSet;

pub(super) const TIME: &str = "1700000000";

impl Shell {
    pub(super) fn names_in(&self, directory: &str) -> BTreeSet<String> {
        let (machine, inside) = (self.machine.borrow(), format!("{directory}/"));
        let paths = machine.files.keys().chain(machine.links.keys());
        paths.filter_map(|path| Some(path.strip_prefix(&inside)?.split('/').next()?.into())).collect()
    }

    pub(super) fn leave_directory(&mut self) {
        let directory = self.get("directory");
        self.set("file", &directory);
        self.set("directory", directory.rsplit_once('/').map_or("", |(parent, _)| parent));
    }

    pub(super) fn list_directory(&mut self) {
        let names = self.names_in(&self.get("directory"));
        let listing = names.iter().flat_map(|name| bytes_of(&format!("{name}\0"))).collect();
        self.store("scratch", self.forge("print_names", listing));
        self.reply(&format!("{0} {0}", names.len()));
    }

    pub(super) fn add_names(&mut self, format: &str) {
        self.set("names", self.get("names") + &text_of(&decoding::printf(&bytes_of(format))));
    }

    /// What the function `printer` prints about `$names`.
    fn print_about_names(&self, printer: &str) -> Vec<u8> {
        let (machine, mut printed, mut listings) = (self.machine.borrow(), String::new(), String::new());
        for name in self.get("names").split_terminator('/') {
            let path = format!("{}/{name}", self.get("directory"));
            let (description, file) = (self.description(&path), machine.files.get(&path));
            let (kinds, listing) = description.split_once(' ').unwrap_or((&description, ""));
            printed += &match (printer, file) {
                ("describe_files", _) => format!("{kinds}\n"),
                ("print_times", _) => format!("{TIME}\n"),
                ("print_links", _) => format!("{}\0", machine.links.get(&path).map_or("", |text| text)),
                ("sum_files", Some(file)) => format!("{}  {name}\n", self.sum(file)),
                ("join_files", Some(file)) => text_of(file),
                _ => String::new(),
            };
            if printer == "describe_files" && file.is_some() {
                listings += &format!("{listing} Jan  1 00:00 ./{name}\n");
            }
        }
        bytes_of(&(printed + &listings))
    }

    pub(super) fn collect(&mut self, printer: &str) {
        let printer = self.function(printer).map_or("", |function| &function.name);
        let printed = self.print_about_names(printer);
        self.store("scratch", self.forge(printer, printed));
        self.reply("");
    }

    pub(super) fn join_bundle(&mut self) {
        let bundle = self.print_about_names("join_files");
        self.store("scratch", self.forge("join_files", bundle));
        self.reply(&self.short_sum(&self.print_about_names("sum_files")));
    }
}
