//! What `--run` and `--capture` must do in any shell.

use super::{Setup, Shell};

fn status_and_output(shell: &Shell, words: &[&str]) -> (i32, String) {
    let outcome = Setup::cu(words).run_against(shell);
    println!("{words:?}: {outcome:?}");
    (outcome.status.unwrap(), outcome.output)
}

pub fn run_and_capture(shell: &mut Shell) {
    let outcome = |words: &[&str]| status_and_output(shell, words);
    assert_eq!(outcome(&["--run", "echo '$x!'; (exit 3)"]), (3, "$x!\n".into()));
    assert_eq!(
        outcome(&["--run", "a=gr\u{fc}n", "--run", "echo $a", "--capture", "echo $a"]),
        (0, "gr\u{fc}n\n".repeat(2))
    );
    let broken = Setup::cu(&["--run", "if"]).run_against(shell);
    assert!(broken.status != Some(0) && broken.errors == "[connected]\n", "{broken:?}");
    for action in ["--run", "--capture"] {
        let (status, output) = outcome(&[action, "set -eu; echo one; cd /nonesuch 2>/dev/null; echo two"]);
        assert!(status != 0 && output == "one\n");
        assert_eq!(outcome(&[action, "false; echo on; exit 7"]), (7, "on\n".into()));
    }
    assert_eq!(outcome(&["--run", "set -o errexit", "--run", "false; echo on"]), (0, "on\n".into()));
    assert_eq!(outcome(&["--run", "return 3"]), (3, "".into()));
    assert_eq!(outcome(&["--run", "four() { return 4; }", "--run", "four"]), (4, "".into()));
    let exact = r"[ -t 0 ] || [ -t 1 ] || [ -t 2 ] || printf 'a\r\n\0\n'; cat";
    assert_eq!(outcome(&["--capture", exact]), (0, "a\r\n\0\n".into()));
    assert_eq!(outcome(&["--run", &format!(": {}; echo long", "a".repeat(2000))]), (0, "long\n".into()));
    shell.is_as_it_was();
}
