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
