//! Seeded trees, and the three rules that hold after any copy of one.
//!
//! 1. Status 0 means that everything named is at the other end.
//! 2. After any other ending, each file and each link is the old one or the new one.
//! 3. No file of the user's is lost to a name of ours.

use super::{Random, Scratch, tree};
use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

/// The folders of a copy. No other path has these words in it.
pub const SOURCE: &str = "the-source";
pub const TARGET: &str = "the-target";
/// The file that goes when no tree does.
pub const SINGLE: &str = "a";

type Survey = BTreeMap<PathBuf, (u32, Vec<u8>)>;

/// What a run need not keep to.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// A tool was taken for missing, so modes and times may be wrong.
    pub lacks_a_tool: bool,
    /// The file is written where it is, so a failure may leave it half done.
    pub writes_in_place: bool,
    /// `NAME.part` is ours.
    pub is_partial: bool,
}

/// The two ends before a copy.
pub struct Planted {
    source: PathBuf,
    target: PathBuf,
    whole_source: Survey,
    /// What is to be copied.
    new: Survey,
    old: Survey,
}

impl Planted {
    pub fn new(from: &Scratch, to: &Scratch, is_tree: bool, seed: u64) -> Planted {
        let (source, target, mut random) = (from.join(SOURCE), to.join(TARGET), Random(seed));
        // The name, the least size, and whether the target has an old version.
        let files = [
            (SINGLE, 20_000, seed % 4 != 3),
            ("a~", 1, random.below(2) == 0),
            ("a.part", 1, true),
            (".no-frills.x", 1, random.below(2) == 0),
            ("sub/b", 20_000, false),
            ("sub/c d", 1, true),
        ];
        for (name, least, has_old) in files {
            let (size, mode) = (least + random.below(3000), random.pick(&[0o644, 0o755, 0o640]));
            let new = random.bytes(size);
            // A large one starts as the new one does, and is longer or shorter.
            let tail = 1 + random.below(size);
            let old = [&new[..size / 2], &random.bytes(tail)].concat();
            let path = from.write(source.join(name), new);
            let time = UNIX_EPOCH + Duration::from_secs(900_000_000 + random.below(99_999_999) as u64);
            fs::File::open(&path).unwrap().set_modified(time).unwrap();
            for path in [Some(path), has_old.then(|| to.write(target.join(name), old))].iter().flatten() {
                fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
            }
        }
        from.write(source.join("fresh/empty"), "");
        for (home, root, text) in [(from, &source, "a"), (to, &target, "same")] {
            home.write(root.join("same"), "same");
            symlink("same", root.join("kept-link")).unwrap();
            symlink(text, root.join("changed-link")).unwrap();
        }
        symlink("../nowhere", source.join("sub/new-link")).unwrap();
        for name in ["other", "a~2", ".no-frills.y", "changed-link~", "sub/b~", "sub/b.part", "sub/c d.part"]
        {
            to.write(target.join(name), name);
        }
        let (whole_source, old) = (tree::survey(&source), tree::survey(&target));
        let mut new = whole_source.clone();
        new.retain(|path, _| is_tree || path == Path::new(SINGLE));
        Planted { source, target, whole_source, new, old }
    }

    fn is_our_partial_file(&self, path: &Path) -> bool {
        let stem = path.to_str().unwrap().strip_suffix(".part");
        stem.is_some_and(|stem| self.new.contains_key(Path::new(stem))) && !self.new.contains_key(path)
    }

    /// Each way in which the two ends now break a rule.
    pub fn breaches(&self, has_succeeded: bool, allowance: Allowance) -> Vec<String> {
        let (now, mut found) = (tree::survey(&self.target), Vec::new());
        if tree::survey(&self.source) != self.whole_source {
            found.push("the source has changed".into());
        }
        let mut paths: Vec<_> = [&self.old, &self.new, &now].into_iter().flat_map(Survey::keys).collect();
        paths.sort();
        paths.dedup();
        for path in paths {
            let is_as_in = |survey: &Survey| match (now.get(path), survey.get(path)) {
                (Some(one), Some(other)) => {
                    let is_file = one.0 >> 12 == 0o10;
                    let ignored = if is_file && !allowance.lacks_a_tool { 0 } else { 0o7777 };
                    one.0 | ignored == other.0 | ignored && one.1 == other.1
                }
                (one, other) => one == other,
            };
            let (is_right, wanted) = match (self.new.contains_key(path), self.old.contains_key(path)) {
                (true, _) if has_succeeded => (is_as_in(&self.new), "the new one"),
                (true, _) => {
                    (allowance.writes_in_place || is_as_in(&self.old) || is_as_in(&self.new), "old or new")
                }
                _ if allowance.is_partial && self.is_our_partial_file(path) => continue,
                (false, true) => (is_as_in(&self.old), "left alone"),
                (false, false) => (path.to_str().unwrap().contains(".no-frills."), "a name of ours"),
            };
            if !is_right {
                let state =
                    now.get(path).map(|(mode, bytes)| format!("mode {mode:o}, {} bytes", bytes.len()));
                found.push(format!("{path:?} is not {wanted}: {}", state.unwrap_or("missing".into())));
            }
        }
        found
    }

    /// The copied files that lack the time of their source.
    pub fn wrong_times(&self) -> Vec<String> {
        let time = |path: PathBuf| {
            Some(fs::metadata(path).ok()?.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs())
        };
        let files = self.new.iter().filter(|(_, (mode, _))| mode >> 12 == 0o10).map(|(path, _)| path);
        let wrong = files.filter(|path| time(self.source.join(path)) != time(self.target.join(path)));
        wrong.map(|path| format!("{path:?} has the wrong time")).collect()
    }

    /// The names at the target that neither end had.
    pub fn litter(&self) -> Vec<String> {
        let paths = tree::survey(&self.target).into_keys();
        let litter = paths.filter(|path| !self.old.contains_key(path) && !self.new.contains_key(path));
        litter.map(|path| format!("{path:?} was left behind")).collect()
    }
}
