//! `boost`, on a wire that garbles while the two ends' speeds differ.

use crate::rig::*;

#[test]
fn both_ends_go_up_and_come_down_again() {
    let (said, was_raised) = boost::round_trip(&mut Shell::sh(), u32::MAX);
    assert!(was_raised && !said.contains("boost"), "{said}");
}

#[test]
fn a_speed_that_the_wire_cannot_carry_costs_one_warning() {
    let (said, _) = boost::round_trip(&mut Shell::sh(), 115_200);
    assert_eq!(said.matches("does not work at that speed; going on at 57600").count(), 1, "{said}");
}

#[test]
fn it_does_not_boost_where_the_far_end_could_not_return_by_itself() {
    let mut shell = Shell::start(&["sh"], Some(&[Shell::ROUTER_TOOLS, &["stty"]].concat()));
    let (said, was_raised) = boost::round_trip(&mut shell, u32::MAX);
    assert!(!was_raised && said.matches("needs stty, sleep").count() == 1, "{said}");

    let outcome =
        Setup::cu(&["--boost=921600", "--put", "file"]).file("file", "data").run_against(&Shell::sh());
    assert!(outcome.succeeded().is_empty() && outcome.errors.contains("has another speed"), "{outcome:?}");
}

#[test]
fn an_interrupt_brings_both_ends_down() {
    for keys in ["~pfile new\r", "~tfile new\r"] {
        let (mut shell, setup) = (Shell::sh(), Setup::cu(&["--boost=921600"]));
        shell.run("stty 115200");
        [&shell.home, &setup.home].iter().for_each(|home| _ = home.write("file", Random(1).bytes(2_000_000)));
        let wire = follow_speeds(&setup.line, &shell.console, u32::MAX);
        let mut cu = setup.connect();
        cu.keyboard.send(keys);
        wait_until("it is under way", || wire.sent() + wire.received() > 100_000);
        cu.keyboard.send("\x03");
        cu.screen.see("interrupted");
        cu.keyboard.send("\x15echo $((6 * 7))\r");
        cu.screen.see("42\r\n");
        assert_eq!((boost::far_speed(&shell), cu.line_modes().output_speed()), (115_200, 115_200));
    }
}

#[test]
fn a_sum_that_takes_longer_than_the_lease_does_not_end_the_boost() {
    let (mut shell, setup) = (Shell::sh(), Setup::cu(&["--boost=921600", "--timeout=5", "--put", "file"]));
    // Every long lease runs out while the whole file is summed.
    let sleep = r#"[ "$1" != 45 ] || while [ ! -e expired ] && [ -e bin ]; do /bin/sleep 0.1; done
        [ "$1" = 45 ] || exec /bin/sleep "$1""#;
    let md5sum = r#"cat "$@" >copy; [ "$(wc -c <copy)" -lt 600000 ] || { : >expired; /bin/sleep 1; rm expired; }
        exec /usr/bin/md5sum <copy"#;
    shell.home.write("bin/sleep", format!("#!/bin/sh\n{sleep}"));
    shell.home.write("bin/md5sum", format!("#!/bin/sh\n{md5sum}"));
    shell.run("chmod +x bin/*; PATH=$PWD/bin:$PATH; stty 115200");
    setup.home.write("file", vec![0; 600_000]);
    let _wire = follow_speeds(&setup.line, &shell.console, u32::MAX);
    let outcome = setup.run();
    assert!(outcome.succeeded().is_empty() && !outcome.errors.contains("boost"), "{outcome:?}");
    assert_eq!(shell.home.read("copy").len(), 600_000);
}

fn finishes_after_the_boost_fails(action: &str) {
    let (mut shell, data) = (Shell::sh(), Random(1).bytes(40_000));
    let setup = Setup::cu(&["--boost=921600", "--timeout=3", action, "file"]);
    // The long lease is cut short, but still outlasts `timeout`.
    shell.home.write("bin/sleep", "#!/bin/sh\n[ $1 = 45 ] && set 8; exec /bin/sleep $1");
    shell.run("chmod +x bin/*; PATH=$PWD/bin:$PATH; stty 115200");
    let (from, to) = if action == "--put" { (&setup.home, &shell.home) } else { (&shell.home, &setup.home) };
    from.write("file", &data);
    let wire = follow_speeds_after(&setup.line, &shell.console, 115_200, 20_000);
    let outcome = setup.run();
    assert!(outcome.succeeded().is_empty() && outcome.errors.contains("stopped working"), "{outcome:?}");
    assert!(to.read("file") == data);
    drop(wire);
    shell.is_as_it_was();
}

#[test]
fn a_put_finishes_at_the_old_speed_if_the_boost_fails_later() {
    finishes_after_the_boost_fails("--put");
}

#[test]
fn so_does_a_take() {
    finishes_after_the_boost_fails("--take");
}

#[test]
fn the_wait_for_a_failed_boost_does_not_count_against_timeout() {
    let (mut shell, setup) = (Shell::sh(), Setup::cu(&["--boost=921600", "--timeout=3", "--put", "file"]));
    shell.run("stty 115200");
    setup.home.write("file", "data");
    let _wire = follow_speeds(&setup.line, &shell.console, 115_200);
    setup.run().succeeded();
}
