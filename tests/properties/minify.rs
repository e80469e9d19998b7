//! The minifier in `build.rs`.

use crate::build;

#[test]
fn it_drops_the_layout_and_shortens_the_names() {
    let source = "# A comment.\ngreet() {\n\t# Another.\n\tname=$1\n\tif [ \"$name\" ]; then\n\
                  \t\techo \"hello  $name\" 'name $name' >&2\n\tfi\n}\n\nmain() {\n\tgreet $((1 + 2)) || exit\n}\n";
    let functions = build::minify(source).unwrap().functions;
    assert_eq!(functions[0].body, r#"a=$1;if [ "$a" ];then echo "hello  $a" 'name $name'>&2;fi"#);
    assert_eq!((functions[1].body.as_str(), &functions[1].calls[..]), ("A $((1+2))||exit", &[0][..]));
}

#[test]
fn a_fragment_gets_placeholders_and_the_bodies_of_functions() {
    let source = "# Short name _x: _one _two\n: WORD \"$_two\"\nshow() {\n\techo $_one\n}\n\
                  SCRIPT() {\n\t_two=@SOME_VALUE@\n\tshow\n\t@REST@ \"$@\"\n}\n";
    let fragments = build::minify(source).unwrap().fragments;
    assert_eq!(fragments[0].body, r#""$_x""#);
    assert_eq!(fragments[1].body, r#"_x={};echo $_x;{} "$@""#);
    assert!(build::minify("show() {\n\ttrue\n}\nSCRIPT() {\n\tshow 1\n}\n").is_err());
}

#[test]
fn a_shell_can_parse_each_function_as_it_is_sent() {
    for function in build::minify(&build::sources()).unwrap().functions {
        let definition = format!("A(){{ {};}}", function.body);
        let parsed = std::process::Command::new("sh").args(["-nc", &definition]).status().unwrap();
        assert!(parsed.success(), "{}", function.name);
    }
}

#[test]
fn it_refuses_what_it_might_get_wrong() {
    for line in ["echo `date`", "cat <<END", "echo a\\ b", "echo 'open", "true # note", "pattern)"] {
        assert!(build::minify(&format!("main() {{\n\t{line}\n}}\n")).is_err(), "{line}");
    }
    for source in ["echo outside\n", "main() {\n\ttrue\n", "main() {\n\techo $main\n}\n"] {
        assert!(build::minify(source).is_err(), "{source}");
    }
}
