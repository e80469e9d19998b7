//! What `boost` must do in any shell.

use super::{Random, Setup, Shell, follow_speeds};

pub fn far_speed(shell: &Shell) -> u32 {
    rustix::termios::tcgetattr(&shell.console.slave).unwrap().output_speed()
}

/// A put and a take with a boost from 57600 to 921600 baud, on a wire that works up to `fastest`.
/// Returns the messages, and whether the far end was seen at the higher speed.
pub fn round_trip(shell: &mut Shell, fastest: u32) -> (String, bool) {
    shell.run("stty 57600");
    let setup =
        Setup::cu(&["-s", "57600", "--boost=921600", "--put", "file", "--take", "file", "--as", "back"]);
    let data = Random(1).bytes(8000);
    setup.home.write("file", &data);
    let wire = follow_speeds(&setup.line, &shell.console, fastest);
    let (outcome, was_raised) = std::thread::scope(|scope| {
        let (running, mut was_raised) = (scope.spawn(|| setup.run()), false);
        super::wait_until("it ends", || {
            was_raised |= far_speed(shell) == 921_600;
            running.is_finished()
        });
        (running.join().unwrap(), was_raised)
    });
    outcome.succeeded();
    assert!(setup.home.read("back") == data);
    assert_eq!(rustix::termios::tcgetattr(&setup.line.slave).unwrap().output_speed(), 57600);
    drop(wire);
    shell.is_as_it_was();
    (outcome.errors, was_raised)
}
