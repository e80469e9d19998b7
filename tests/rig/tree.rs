//! Directories to copy, and a way to compare two.

use super::{Scratch, trips};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

/// Makes `name` a directory with awkward names, links of each kind, and modes that differ.
pub fn plant(home: &Scratch, name: &str) {
    let root = home.join(name);
    for (file, contents) in trips::awkward_files() {
        home.write(root.join("deep/er \n").join(OsStr::from_bytes(file)), contents);
    }
    for file in [".hidden", "..dots", "*", "closed/secret"] {
        fs::set_permissions(home.write(root.join(file), file), Permissions::from_mode(0o600)).unwrap();
    }
    fs::create_dir(root.join("empty")).unwrap();
    for (link, text) in [("up", ".."), ("dangling", "-no \n such\n"), ("absolute", "/etc/passwd")] {
        symlink(text, root.join(link)).unwrap();
    }
    fs::set_permissions(root.join("closed"), Permissions::from_mode(0o500)).unwrap();
}

/// Each path under `root`, with its mode, and its contents or its link's text.
pub fn survey(root: impl AsRef<Path>) -> BTreeMap<PathBuf, (u32, Vec<u8>)> {
    let (root, mut found) = (root.as_ref(), BTreeMap::new());
    let mut paths = vec![root.to_path_buf()];
    while let Some(path) = paths.pop() {
        let status = fs::symlink_metadata(&path).unwrap();
        let mut contents = Vec::new();
        if status.is_dir() {
            paths.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if status.is_symlink() {
            contents = fs::read_link(&path).unwrap().as_os_str().as_bytes().into();
        } else {
            contents = fs::read(&path).unwrap();
        }
        found.insert(path.strip_prefix(root).unwrap().into(), (status.permissions().mode(), contents));
    }
    found
}

#[track_caller]
pub fn assert_same(one: impl AsRef<Path>, other: impl AsRef<Path>) {
    let (one, other) = (survey(one), survey(other));
    assert_eq!(one.keys().collect::<Vec<_>>(), other.keys().collect::<Vec<_>>());
    for (path, entry) in &one {
        assert!(*entry == other[path], "{path:?}: modes {:o} and {:o}", entry.0, other[path].0);
    }
}
