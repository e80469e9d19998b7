//! A folder of tools for a far shell: links to real ones, and scripts that change what they do.

use super::shell::locate;
use super::{Scratch, Shell};
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

/// It must outlive its shells.
pub struct Tools(Scratch);

impl Tools {
    pub fn new() -> Tools {
        let folder = Scratch::new();
        ["bin", "real"].iter().for_each(|name| fs::create_dir(folder.join(name)).unwrap());
        Tools(folder)
    }

    /// Adds each of the blank-separated `names`, as a link to one multicall program.
    pub fn lend(self, program: impl AsRef<Path>, names: &str) -> Tools {
        let program = locate(program.as_ref().to_str().unwrap());
        names.split_whitespace().for_each(|name| symlink(&program, self.0.join("bin").join(name)).unwrap());
        self
    }

    pub fn without(self, name: &str) -> Tools {
        fs::remove_file(self.0.join("bin").join(name)).unwrap();
        self
    }

    /// Makes `name` a script. In it, `$real` is the tool that was lent, or else this machine's.
    /// `$notes` is a folder for its own files.
    pub fn wrap(self, name: &str, script: &str) -> Tools {
        let [path, real] = ["bin", "real"].map(|folder| self.0.join(folder).join(name));
        if script.contains("$real") && fs::rename(&path, &real).is_err() {
            symlink(locate(name), &real).unwrap();
        }
        // Writing through a link would overwrite the real tool.
        let _ = fs::remove_file(&path);
        let text =
            format!("#!/bin/sh\nreal='{}' notes='{}'\n{script}\n", real.display(), self.0.path().display());
        fs::write(&path, text).unwrap();
        fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap();
        self
    }

    /// The lines of a file in `$notes`. A missing file has none.
    pub fn notes(&self, name: &str) -> Vec<String> {
        let bytes = fs::read(self.0.join(name)).unwrap_or_default();
        String::from_utf8_lossy(&bytes).lines().map(String::from).collect()
    }

    /// A shell that has only these tools.
    pub fn alone(&self, command: &[&str]) -> Shell {
        self.shell(command, "")
    }

    /// A shell that has these tools, and then this machine's.
    pub fn first(&self, command: &[&str]) -> Shell {
        self.shell(command, ":$PATH")
    }

    fn shell(&self, command: &[&str], rest: &str) -> Shell {
        let mut shell = Shell::start(command, None);
        shell.run(&format!("PATH='{}'{rest}", self.0.join("bin").display()));
        shell
    }
}
