//! The manual pages, held against the program's own tables.

use crate::rig::*;

fn source(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The words in the heads of a page's list items.
fn items(page: &str) -> Vec<String> {
    let page = source(page);
    page.lines()
        .filter(|line| line.starts_with(".It "))
        .flat_map(str::split_whitespace)
        .map(String::from)
        .collect()
}

/// The name of each file in `man`, with its text.
fn pages() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/man")).unwrap();
    let names = folder.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.map(|name| (name.clone(), source(&format!("man/{name}")))).collect()
}

#[test]
fn each_variable_abbreviation_and_capability_is_documented() {
    use no_frills::settings::{ALL, Column};
    let (tip, remote) = (items("man/tip.1"), source("man/remote.5"));
    for var in ALL {
        let [name, short, capability] = [Column::Name, Column::Abbreviation, Column::Capability]
            .map(|column| String::from_utf8_lossy(var.cell(column)).into_owned());
        let is_listed = tip.contains(&name) || tip.contains(&format!("-{name}"));
        assert!(is_listed && (short.is_empty() || tip.contains(&short)), "{name}");
        assert!(
            capability.is_empty() || remote.contains(&format!("Cm {capability} Ta Va {name}")),
            "{capability}"
        );
    }
}

#[test]
fn each_escape_is_documented_and_no_other() {
    for (mut rig, page) in [(Rig::tip(&[]), "man/tip.1"), (Rig::cu(&[]), "man/cu.1")] {
        rig.keyboard.send("~?");
        let help = rig.screen.see("send the escape character");
        let mut listed: Vec<_> = help.split_whitespace().filter(|word| word.starts_with('~')).collect();
        let items = items(page);
        let mut documented: Vec<_> = items
            .iter()
            .map(String::as_str)
            .filter(|word| word.starts_with('~') && !word.starts_with("~/"))
            .collect();
        listed.sort();
        documented.sort();
        assert_eq!(listed, documented);
    }
}

#[test]
fn each_option_is_in_its_own_applets_page_with_its_dashes() {
    for applet in ["cu", "tip"] {
        let documented = items(&format!("man/{applet}.1"));
        let listing = Setup::new(&[applet, "--list-options"]).run();
        // The macro Fl gives the first dash.
        let options = listing.succeeded().lines().map(|row| &row[1..row.find('|').unwrap()]);
        for option in options.filter(|option| !option.starts_with("-no-")) {
            assert!(documented.iter().any(|word| word == option), "{applet} -{option}");
        }
    }
}

#[test]
fn no_page_is_over_a_thousand_lines() {
    for (name, page) in pages() {
        assert!(page.lines().count() <= 1000, "{name} has {} lines", page.lines().count());
    }
}

/// The pages of other packages that ours refer to.
const FOREIGN_PAGES: &str = "base64.1 cat.1 cksum.1 date.1 dd.1 df.1 echo.1 flock.2 gzip.1 head.1 hexdump.1 \
    ln.1 login.1 ls.1 md5sum.1 mkdir.1 mkfifo.1 mv.1 od.1 printf.1 resolv.conf.5 rm.1 rx.1 sh.1 sleep.1 ssh.1 \
    stat.1 stty.1 sync.1 sz.1 tee.1 touch.1 tr.1 wc.1";

/// What follows each use of a macro, up to the end of its line or of its table cell, without punctuation.
fn uses_of<'a>(name: &str, page: &'a str) -> Vec<Vec<&'a str>> {
    let cells = page.lines().filter_map(|line| line.strip_prefix('.')).flat_map(|line| line.split(" Ta "));
    let uses = cells.filter_map(|cell| {
        let mut words = cell.split_whitespace();
        words.find(|word| *word == name)?;
        Some(words.take_while(|word| !".,;:".contains(word)).collect())
    });
    uses.collect()
}

fn has_heading(page: &str, heading: &str) -> bool {
    page.lines().any(|line| line.strip_prefix(".Sh ").or(line.strip_prefix(".Ss ")) == Some(heading))
}

#[test]
fn each_reference_to_a_page_leads_to_one() {
    let pages = pages();
    let known: Vec<_> = pages.iter().map(|(name, _)| name.as_str()).chain(FOREIGN_PAGES.split(' ')).collect();
    for (name, page) in &pages {
        for target in uses_of("Xr", page).iter().map(|words| words[..2].join(".")) {
            assert!(known.contains(&target.as_str()), "{name} refers to {target}");
        }
    }
}

#[test]
fn each_reference_to_a_section_leads_to_one() {
    for (name, page) in pages() {
        for heading in uses_of("Sx", &page).iter().map(|words| words.join(" ")) {
            assert!(has_heading(&page, &heading), "{name} refers to {heading}");
        }
        // mdoc has no macro for a section of another page, so that is written `.Dq HEADING`, `in`, `.Xr PAGE`.
        for lines in page.lines().collect::<Vec<_>>().windows(3).filter(|lines| lines[1] == "in") {
            if let (Some(heading), [words]) = (lines[0].strip_prefix(".Dq "), &uses_of("Xr", lines[2])[..]) {
                let target = words[..2].join(".");
                let is_there = has_heading(&source(&format!("man/{target}")), heading);
                assert!(is_there, "{name} refers to {heading} in {target}");
            }
        }
    }
}

#[test]
fn each_example_entry_resolves() {
    let example =
        |words: &[&str]| Setup::new(words).file("remote", &source("packaging/remote.example")).run();
    for (name, speed) in
        [("usb0", 115200), ("router", 115200), ("esp32", 74880), ("uboot", 115200), ("555-0100", 57600)]
    {
        for applet in ["tip", "cu"] {
            let outcome = example(&[applet, "--dry-run", name]);
            assert!(outcome.succeeded().ends_with(&format!("speed: {speed}\n")) && outcome.errors.is_empty());
        }
    }
}

/// It is installed without the other documents.
#[test]
fn the_guide_links_only_to_its_own_headings() {
    let guide = source("docs/guide.md");
    let anchor = |heading: &str| heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
    let anchors: Vec<_> = guide.lines().filter(|line| line.starts_with("##")).map(anchor).collect();
    for target in guide.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
        assert!(anchors.iter().any(|anchor| target == format!("#{anchor}")), "{target}");
    }
}
