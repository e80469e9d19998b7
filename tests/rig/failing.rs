//! Copies during which one use of one far-end tool fails: it exits with 1 and does nothing.

use super::rules::{Allowance, Planted, SINGLE, SOURCE, TARGET};
use super::{Random, Setup, Tools, trips};
use std::sync::Mutex;

/// All that the far end may be asked to run.
const TOOLS: &str = "base64 cat chgrp chmod chown cksum cp cut date dd df find fsync grep gzip head ln ls md5sum \
                     mkdir mv od readlink rm rmdir sed stat stty sync tail touch tr wc";
/// Those that change the target. These are also made to fail for good, so that trying again cannot help.
const WRITERS: &[&str] = &["chmod", "fsync", "ln", "mkdir", "mv", "rm", "sync", "touch"];
const FLUSHERS: [&str; 2] = ["fsync", "sync"];

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub shell: &'static [&'static str],
    pub is_put: bool,
    /// With `--recursive` the whole tree goes, and else one file.
    pub options: &'static [&'static str],
    /// An odd one gives the far end an `fsync` too.
    pub seed: u64,
}

#[derive(Clone, Debug)]
struct Fault {
    tool: String,
    /// Which of its uses fails, counted from 1.
    number: usize,
    /// All later ones fail too.
    lasts: bool,
}

/// One use of a tool.
#[derive(Debug)]
struct Call {
    tool: String,
    number: usize,
    has_failed: bool,
    folder: String,
    arguments: Vec<String>,
}

impl Call {
    fn parse(line: &str) -> Option<Call> {
        let mut fields = line.strip_prefix("call\t")?.split('\t').map(String::from);
        let (tool, number, verdict, folder) =
            (fields.next()?, fields.next()?, fields.next()?, fields.next()?);
        let arguments = fields.filter(|field| !field.is_empty()).collect();
        Some(Call { tool, number: number.parse().ok()?, has_failed: verdict == "fails", folder, arguments })
    }

    /// It names nothing of the copy, so it may only be trying the tool out.
    fn may_be_a_probe(&self) -> bool {
        if self.arguments.is_empty() {
            return self.tool != "sync" || self.number == 1;
        }
        !self
            .arguments
            .iter()
            .chain([&self.folder])
            .any(|word| word.contains(SOURCE) || word.contains(TARGET))
    }

    fn is_flush(&self) -> bool {
        FLUSHERS.contains(&self.tool.as_str())
    }

    /// It flushes all that `failed` should have.
    fn makes_up_for(&self, failed: &Call) -> bool {
        let is_whole =
            |call: &Call| call.tool == "sync" && call.arguments.first().is_none_or(|word| word == "-f");
        let has_its_files = failed.arguments.iter().all(|word| self.arguments.contains(word));
        self.is_flush() && !self.has_failed && (is_whole(self) || !is_whole(failed) && has_its_files)
    }
}

/// Each use claims the next number by creating a file, since the tools of a pipeline start together.
/// One that outlives its test finds no folder for that.
fn script(tool: &str, fault: Option<&Fault>) -> String {
    let test = match fault.filter(|fault| fault.tool == tool) {
        Some(fault) => format!("[ $number -{} {} ]", if fault.lasts { "ge" } else { "eq" }, fault.number),
        None => "false".into(),
    };
    // A real flush would wait for this machine's disk.
    let work = match FLUSHERS.contains(&tool) {
        true => r#"for word; do case $word in -*) ;; *) [ -e "$word" ] || exit 1;; esac; done"#,
        false => r#"exec "$real" "$@""#,
    };
    format!(
        "set -C; number=1 IFS='\t'\n\
         until true 2>&- >\"$notes/{tool}.$number\"; do [ -d \"$notes\" ] || exit 1; number=$((number + 1)); done\n\
         {test} && verdict=fails || verdict=runs\n\
         printf 'call\\t{tool}\\t%s\\t%s\\t%s\\t%s\\n' $number $verdict \"$PWD\" \"$*\" >>\"$notes/calls\"\n\
         [ $verdict = runs ] || exit 1\n{work}"
    )
}

impl Case {
    fn has(&self, option: &str) -> bool {
        self.options.contains(&option)
    }

    /// Without a fault all tools are watched, and else only those that the rules ask about.
    fn tools(&self, fault: Option<&Fault>) -> Tools {
        let is_watched =
            |tool: &&str| FLUSHERS.contains(tool) || fault.is_none_or(|fault| fault.tool == *tool);
        let names = TOOLS.split_whitespace().filter(|&tool| tool != "fsync" || self.seed % 2 == 1);
        names.filter(is_watched).fold(Tools::new(), |tools, tool| tools.wrap(tool, &script(tool, fault)))
    }

    /// Copies once. Returns the calls, and a report if a rule was broken.
    fn run(&self, fault: Option<&Fault>) -> (Vec<Call>, Option<String>) {
        let (tools, is_tree) = (self.tools(fault), self.has("--recursive"));
        let [source, target] =
            [SOURCE, TARGET].map(|root| if is_tree { root.into() } else { format!("{root}/{SINGLE}") });
        let action = if self.is_put { "--put" } else { "--take" };
        // A short wait can only end a copy early, which the rules allow after a fault.
        let timeout = if fault.is_some() { "--timeout=3" } else { "--timeout=30" };
        let setup = Setup::cu(&[action, &source, "--as", &target, timeout]).args(self.options);
        let shell = tools.first(self.shell);
        let (from, to) = trips::ends(self.is_put, &setup, &shell);
        let planted = Planted::new(from, to, is_tree, self.seed);
        let outcome = setup.run_against(&shell);

        let calls: Vec<Call> = tools.notes("calls").iter().filter_map(|line| Call::parse(line)).collect();
        let failed = calls.iter().find(|call| call.has_failed);
        let lacks_a_tool = failed.is_some_and(Call::may_be_a_probe);
        let cannot_rename =
            failed.is_some_and(|call| ["mv", "rm"].contains(&&*call.tool) && call.arguments.is_empty());
        let allowance = Allowance {
            lacks_a_tool,
            writes_in_place: self.has("--inplace") || cannot_rename,
            is_partial: self.has("--partial"),
        };
        let has_succeeded = outcome.status == Some(0);
        let mut breaches = planted.breaches(has_succeeded, allowance);
        if has_succeeded {
            breaches.extend(lost_flush(&calls));
        } else if fault.is_none() || outcome.status != Some(1) {
            breaches.push("the status is wrong".into());
        }
        if has_succeeded && self.has("--preserve") && !lacks_a_tool {
            breaches.extend(planted.wrong_times());
        }
        if fault.is_none() {
            breaches.extend(planted.litter());
        }
        let report = format!("{self:?}\n  {fault:?}\n  {failed:?}\n  {outcome:?}\n  {breaches:?}");
        (calls, (!breaches.is_empty()).then_some(report))
    }

    /// Each fault that this copy can meet. It must work without one.
    fn faults(&self) -> Vec<Fault> {
        let (calls, report) = self.run(None);
        assert!(report.is_none(), "{}", report.unwrap_or_default());
        assert!(calls.len() > 10, "the tools were not watched: {calls:?}");
        let fault = |call: &Call, lasts| Fault { tool: call.tool.clone(), number: call.number, lasts };
        let writers = calls.iter().filter(|call| WRITERS.contains(&&*call.tool) && !call.may_be_a_probe());
        let once = calls.iter().map(|call| fault(call, false));
        let mut faults: Vec<_> = once.chain(writers.map(|call| fault(call, true))).collect();
        faults.sort_by_key(|fault| (fault.tool.clone(), fault.number, fault.lasts));
        faults
    }

    /// Tries the faults two at a time, since some only make the copy wait.
    fn hold_the_rules(&self, faults: Vec<Fault>) {
        let (count, queue, reports) = (faults.len(), Mutex::new(faults), Mutex::new(Vec::new()));
        let next = || queue.lock().unwrap().pop();
        let work = || {
            while let Some(fault) = next() {
                let report = self.run(Some(&fault)).1;
                reports.lock().unwrap().extend(report);
            }
        };
        std::thread::scope(|scope| (0..2).for_each(|_| _ = scope.spawn(work)));
        let reports = reports.into_inner().unwrap();
        assert!(
            reports.is_empty(),
            "{} of {count} faults broke a rule:\n{}",
            reports.len(),
            reports.join("\n")
        );
    }

    pub fn with_each_fault(&self) {
        self.hold_the_rules(self.faults());
    }

    /// A seeded sample. Half of it are faults of the tools that change the target, where there are enough.
    pub fn with_some_faults(&self, count: usize) {
        let (mut faults, mut random) = (self.faults(), Random(self.seed));
        (1..faults.len()).for_each(|end| faults.swap(end, random.below(end + 1)));
        let (mut sample, others): (Vec<_>, Vec<_>) =
            faults.into_iter().partition(|fault| WRITERS.contains(&&*fault.tool));
        sample.truncate(count / 2);
        sample.extend(others);
        sample.truncate(count);
        self.hold_the_rules(sample);
    }
}

fn lost_flush(calls: &[Call]) -> Option<String> {
    let is_lost = |&(index, call): &(usize, &Call)| {
        let is_ours = call.is_flush() && !call.may_be_a_probe();
        is_ours && call.has_failed && !calls[index..].iter().any(|later| later.makes_up_for(call))
    };
    calls.iter().enumerate().find(is_lost).map(|(_, call)| format!("nothing made up for {call:?}"))
}
