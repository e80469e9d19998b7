//! What a rescue image or a container lacks: descriptors, an init, a controlling terminal.

use crate::rig::*;

#[test]
fn a_command_gets_dev_null_for_a_descriptor_that_was_closed() {
    for closed in ["2>&-", ">&- 2>&-", "<&- >&- 2>&-"] {
        let setup = Setup::cu(&["--exec", "echo $(readlink /proc/$$/fd/2) >seen"]);
        let setup = setup.under(&["sh", "-c", &format!("exec \"$@\" {closed}"), "sh"]);
        setup.run().succeeded();
        setup.home.expect("seen", "/dev/null\n");
    }
}
