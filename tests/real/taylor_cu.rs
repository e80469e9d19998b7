//! Beside Taylor UUCP: its cu under the same script, and its own reading of its files.

use crate::machine::prepared;
use crate::rig::*;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

const SCRIPT: &str = r#"
set timeout 30
proc need {text} { expect -exact $text {} timeout { exit 2 } eof { exit 3 } }
eval spawn $argv
need "Connected."
# Taylor's cu makes the terminal raw only after that word.
send "echo \$((5 * 7))\r"
need "35"
send "echo \$((6 * 7))\r"
need "42"
send "~.\r"
need "Disconnected."
expect eof
exit [lindex [wait] 3]
"#;

/// A folder with these files, which user uucp can read, and a configuration that names them.
fn configured(port: &str, sys: &str) -> Setup {
    let setup = Setup::new(&[]).file("port", port).file("sys", sys);
    let folder = setup.home.path().display();
    setup.home.write(
        "config",
        format!("portfile {folder}/port\nsysfile {folder}/sys\nhdb-files no\nv2-files no\n"),
    );
    setup
}

#[test]
fn one_expect_script_drives_both_with_one_port_file() {
    for words in ["-p board", "box", "-l {line} -s 9600"] {
        for program in ["/usr/bin/cu -I ./config".to_string(), format!("{} cu", binary().display())] {
            let port = "port board\ntype direct\ndevice {line}\nspeed 9600\n";
            let (setup, shell) =
                (configured(port, "system box\nport board\n").file("script", SCRIPT), Shell::sh());
            // Taylor cu opens the line as user uucp.
            std::fs::set_permissions(&setup.line.path, std::fs::Permissions::from_mode(0o666)).unwrap();
            let _wire = Wire::clean(&setup.line.master, &shell.console.master);
            let command =
                format!("expect -f script -- {program} {words} >log").replace("{line}", &setup.line.path);
            assert!(setup.shell(&command).success(), "{command}: {}", setup.home.read("log").escape_ascii());
        }
    }
}

#[test]
fn uuchk_reads_the_files_as_we_do() {
    let setup = configured(taylor::PORT, taylor::SYS);
    for (name, facts) in taylor::SYSTEMS {
        let checked = Command::new(prepared("uuchk"))
            .args(["-s", name, "-I"])
            .arg(setup.home.join("config"))
            .output()
            .unwrap();
        let report = String::from_utf8(checked.stdout).unwrap();
        for (label, value) in facts.lines().map(|fact| fact.split_once(": ").unwrap()) {
            let wordings = match (label, value) {
                ("line", _) => vec![format!("Device {value}\n")],
                ("number", _) => vec![format!("Phone number {value}\n")],
                (_, "keep") => vec!["Speed 0\n".into()],
                _ => vec![format!("Speed {value}\n"), format!("at speed {value}\n")],
            };
            assert!(wordings.iter().any(|wording| report.contains(wording)), "{wordings:?} in {report}");
        }
    }
}
