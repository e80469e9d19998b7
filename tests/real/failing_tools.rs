//! Each far-end tool fails at each of its uses in turn, and the three rules hold after each.

use crate::rig::failing::Case;

const DASH: &[&str] = &["dash"];
const BASH: &[&str] = &["bash", "--norc"];
const MKSH: &[&str] = &["mksh"];

macro_rules! cases {
    ($($name:ident: $shell:expr, $action:literal, $options:expr, $seed:literal;)*) => {$(
        #[test]
        fn $name() {
            Case { shell: $shell, is_put: $action == "put", options: &$options, seed: $seed }.with_each_fault();
        }
    )*};
}

cases! {
    put_of_a_file: BASH, "put", [], 4;
    put_of_a_new_file: MKSH, "put", [], 3;
    put_of_a_file_with_partial_and_preserve: DASH, "put", ["--partial", "--preserve"], 5;
    put_in_place: DASH, "put", ["--inplace"], 6;
    put_of_a_new_file_in_place_with_preserve: DASH, "put", ["--inplace", "--preserve"], 7;
    put_of_a_tree: DASH, "put", ["--recursive"], 8;
    put_of_a_tree_with_partial_and_preserve: DASH, "put", ["--recursive", "--partial", "--preserve"], 9;
    take_of_a_file: MKSH, "take", [], 10;
    take_of_a_file_with_partial_and_preserve: BASH, "take", ["--partial", "--preserve"], 12;
    take_of_a_tree: DASH, "take", ["--recursive"], 13;
    take_of_a_tree_with_partial_and_preserve: DASH, "take", ["--recursive", "--partial", "--preserve"], 14;
}
