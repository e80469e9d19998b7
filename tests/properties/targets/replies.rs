//! The agent's replies, forged before and after they are framed, and the listings that it sends as files.

use super::choices::Choices;
use super::forgeries;
use crate::random::Random;
use crate::scratch::Scratch;
use crate::simulation::SECOND;
use crate::simulation::forger::Forgery;
use crate::simulation::link::Simulation;
use crate::simulation::shell::{self, machine::JOB, machine::Machine};
use crate::simulation::wire::Wire;
use no_frills::error::Result;
use no_frills::settings::Var;
use no_frills::transfer::checked;
use std::cell::RefCell;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::rc::Rc;

/// Any reply with its markers, and between them; then the functions whose output is read.
const EVERY_JOB: &str =
    "frame framed probe_checksum probe_tools describe describe report_warnings decode_text make_scratch";
const PUT: &str = "report_space is_mount_point sum_runs receive_piece probe_base64";
const TAKE: &str = "send_piece send_encoded probe_encoder reply_time";
const TREE: &str = "list_directory print_names print_names describe_files describe_files sum_files";
const WORDS: &str = "¦ ¦\n¦\0¦/¦.¦..¦../x¦a¦a\0¦link¦link\0¦sub\0¦.no-frills.N01234567-take¦yes¦go¦bad¦bye¦busy¦?¦-¦!¦!r¦!c¦!s¦!f¦\
    !o \x1b[2J¦lft¦<>¦hush¦ascii¦no-cat¦unknown¦ext4¦9 9 0 ext4¦1 0 18446744073709551615 ext4 root¦90,¦8, 1¦-rwsrwsrwt¦d---------¦\
    .¦.efrw¦.efr¦.ef¦.edrwx¦.edrwxL¦.efrwL¦.L¦.ebrw¦.ecrw¦.ep¦.ebrw brw-rw---- 1 0 6 8, 1¦\
    .efrw -rw------- 1 0 0 18446744073709551615¦.efrw -rw------- 1 0 0 5¦\x1b[¦\x1b]0;¦[    1.000000] usb 1-1: new\n¦login: ¦$ ¦\r";
/// The first has all that bundles need.
const TOOLS: [&str; 4] = [
    "stty dd tr mv rm chmod head md5sum base64 hexdump read-t",
    "dd mv rm chmod head md5sum hexdump read-t",
    "stty tr mv rm head cksum read-t",
    "stty dd base64",
];
/// Each has a chance in four to be on.
const FLAGS: [Var; 4] = [Var::Preserve, Var::Partial, Var::Printable, Var::Inplace];

#[derive(Clone, Copy, PartialEq)]
enum Job {
    Take,
    TakeTree,
    TakePattern,
    Put,
    PutTree,
    Run,
}

const JOBS: [Job; 8] =
    [Job::Take, Job::Put, Job::TakeTree, Job::PutTree, Job::TakePattern, Job::Run, Job::Put, Job::TakeTree];

impl Job {
    fn topics(self) -> String {
        match self {
            Job::Take => format!("{EVERY_JOB} {TAKE} sum_runs take_snapshot"),
            Job::TakeTree | Job::TakePattern => {
                format!("{EVERY_JOB} {TAKE} {TREE} print_links print_times join_files join_bundle")
            }
            Job::Put => format!("{EVERY_JOB} {PUT} is_kernel_file is_in_use"),
            Job::PutTree => format!("{EVERY_JOB} {PUT} describe_files sum_files is_link_to"),
            Job::Run => "frame framed".into(),
        }
    }
}

pub fn replies(input: &[u8]) {
    let _ = trial(&mut Choices(input), Vec::new());
}

/// The choices that are left over make more forgeries. Also returns the topics that have come up.
fn trial(choices: &mut Choices, mut forgeries: Vec<Forgery>) -> (Result, Vec<String>) {
    let (job, tools, size) = (choices.pick(&JOBS), choices.pick(&TOOLS), choices.pick(&[300, 0, 4200, 8300]));
    let (flags, has_old) = (choices.below(256), choices.flag());
    let (new, old) = (Random(1).bytes(size), has_old.then(|| Random(1).bytes(size * 99 / 100)));
    // A name or a link that leads upwards has some levels to go before it leaves the scratch folder.
    let folder = Scratch::new();
    let near = folder.join("1/2/3/near");
    fs::create_dir_all(near.parent().unwrap()).unwrap();
    let mut machine = Machine { tools, ..Machine::default() };
    furnish(job, &near, &mut machine, &new, old.as_deref());
    forgeries.extend(forgeries::choose(&job.topics(), WORDS, choices));
    machine.forger.forgeries = forgeries;

    let machine = Rc::new(RefCell::new(machine));
    let wire = Wire { speed: 115_200, delay: 0, fault_distance: None, pause_distance: None };
    let mut simulation = Simulation::new(wire, 0, |tty| shell::log_in(tty, machine.clone()));
    simulation.time_limit = 3600 * SECOND;
    // A lasting forgery is met with new tries for all this time.
    simulation.settings.set(Var::Timeout, b"5").unwrap();
    simulation.settings.set_flag(Var::Compress, false);
    simulation.settings.set_flag(Var::Recursive, matches!(job, Job::TakeTree | Job::PutTree));
    for (at, var) in FLAGS.into_iter().enumerate() {
        let is_possible = var != Var::Inplace || job == Job::Put;
        simulation.settings.set_flag(var, is_possible && flags >> (2 * at) & 3 == 3);
    }
    let outcome = run(job, &mut simulation, near.as_os_str().as_bytes());

    unlock(&near);
    let forger = &machine.borrow().forger;
    if let (Err(error), true) = (&outcome, forger.changed.is_empty() && tools == TOOLS[0]) {
        panic!("nothing was forged: {}", error.message.escape_ascii());
    }
    for level in near.ancestors().skip(1).take(4) {
        for name in fs::read_dir(level).unwrap().map(|entry| entry.unwrap().file_name()) {
            assert!(
                near.starts_with(level.join(&name)) || name == "near.part",
                "{name:?} is outside the target"
            );
        }
    }
    // A forged size passes for that of a log that has grown since, whose start is a good copy.
    if job == Job::Take
        && tools != TOOLS[3]
        && !forger.changed.iter().any(|topic| topic.starts_with("fram") || topic == "probe_checksum")
    {
        let copy = fs::read(&near).ok();
        assert!(copy == old || new.starts_with(&copy.unwrap()), "the file is neither old nor new");
    }
    (outcome, forger.seen.clone())
}

/// Gives the sending end the new files, and the other end any old ones.
fn furnish(job: Job, near: &Path, machine: &mut Machine, new: &[u8], old: Option<&[u8]>) {
    let is_tree = matches!(job, Job::TakeTree | Job::TakePattern | Job::PutTree);
    let (here, there) =
        if matches!(job, Job::Put | Job::PutTree) { (Some(new), old) } else { (old, Some(new)) };
    let files = |contents: &[u8]| match is_tree {
        true => vec![
            ("/a", contents[..contents.len() / 20].to_vec()),
            ("/it's", b"same".into()),
            ("/sub/b", b"same".into()),
        ],
        false => vec![("", contents.to_vec())],
    };
    if is_tree && (here.is_some() || job == Job::TakePattern) {
        fs::create_dir_all(near.join("sub")).unwrap();
        std::os::unix::fs::symlink("..", near.join("link")).unwrap();
    }
    for (name, contents) in here.map(files).unwrap_or_default() {
        fs::write(format!("{}{name}", near.display()), contents).unwrap();
    }
    for (name, contents) in there.map(files).unwrap_or_default() {
        machine.files.insert(format!("./far{name}"), contents);
    }
    if is_tree && there.is_some() {
        machine.links.insert("./far/link".into(), "..".into());
    }
}

fn run(job: Job, simulation: &mut Simulation, near: &[u8]) -> Result {
    match job {
        Job::Take | Job::TakeTree => checked::take(simulation, b"far", near).map(drop),
        Job::TakePattern => checked::take(simulation, b"far/[!ls]*", near).map(drop),
        Job::Put | Job::PutTree => checked::put(simulation, near, b"far").map(drop),
        Job::Run => checked::run_command(simulation, JOB.as_bytes()),
    }
}

/// A forged mode must not keep the copy from being read and removed. None may have made it set-id.
fn unlock(path: &Path) {
    let Some(status) = fs::symlink_metadata(path).ok().filter(|status| !status.is_symlink()) else { return };
    assert!(status.is_dir() || status.permissions().mode() & 0o6000 == 0, "{path:?} is set-id");
    fs::set_permissions(path, fs::Permissions::from_mode(0o700)).unwrap();
    if status.is_dir() {
        fs::read_dir(path).unwrap().for_each(|entry| unlock(&entry.unwrap().path()));
    }
}

/// Otherwise a function could get a new name, and never be forged again.
#[test]
fn every_topic_comes_up() {
    let mut seen = Vec::new();
    for job in 0..6 {
        // All tools; then the size, the flags, and whether there is an old file.
        for rest in [[0, 3, 0x03, 1], [0, 1, 0x30, 0], [0, 0, 0xf0, 1]] {
            seen.extend(trial(&mut Choices(&[&[job][..], &rest].concat()), Vec::new()).1);
        }
    }
    let topics = JOBS.map(Job::topics).join(" ");
    assert_eq!(topics.split(' ').find(|topic| !seen.iter().any(|seen| seen == topic)), None);
}

#[test]
fn the_largest_size_of_an_old_file_leaves_room_in_place() {
    let replies =
        [("describe", format!(".efrw -rw------- 1 0 0 {}", u64::MAX)), ("report_space", "9 8 1 ext4".into())];
    let change = crate::simulation::forger::Change::Whole;
    let forge = |(topic, text): (&str, String)| Forgery {
        topic: topic.into(),
        delay: 0,
        lasts: false,
        change,
        text: text.into(),
    };
    // A put of the largest file.
    let error = trial(&mut Choices(&[1, 0, 3]), replies.map(forge).into()).0.unwrap_err();
    assert!(
        error.message.ends_with(b"--inplace writes straight into it"),
        "{}",
        error.message.escape_ascii()
    );
}
