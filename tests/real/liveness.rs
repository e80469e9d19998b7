//! Telling a slow server from a dead one, on the kernel's own TCP. Each of these takes about a minute.

use crate::rig::*;
use std::time::Duration;

#[test]
fn a_server_that_reads_nothing_for_a_minute_keeps_its_connection() {
    const SIZE: usize = 20_000_000;
    let server = Server::new();
    let setup = Setup::new(&["cu", "-l", &server.line("tcp:"), "--timeout=0"]);
    let cu = setup.piped_input().connect();
    let (mut far, keyboard) = (server.accept(), cu.keyboard.twin());
    let typist = std::thread::spawn(move || keyboard.offer(&vec![b'x'; SIZE], Duration::from_secs(120)));
    // The time is what is tested.
    std::thread::sleep(Duration::from_secs(65));
    far.take(SIZE);
    assert_eq!(typist.join().unwrap(), SIZE);
}

/// Each client is left with something else: nothing to send, bytes in flight, and a shut window.
#[test]
fn a_server_that_has_lost_power_is_noticed_within_a_minute() {
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap();
    let version: Vec<u32> =
        release.split(|c: char| !c.is_ascii_digit()).take(2).flat_map(str::parse).collect();
    // The manual gives this figure for a shut window on older kernels.
    let shut_limit = if version >= vec![6, 15] { 60 } else { 7 * 60 };
    let script = format!(
        "ip link set lo up && mkfifo keys || exit\n\
         python3 -c 'import socket, time; s = socket.create_server((\"127.0.0.1\", 7)); time.sleep(500)' &\nserver=$!\n\
         until ss -ltn | grep -q :7; do sleep 0.1; done\n\
         client() {{ {} cu -l tcp:127.0.0.1:7 --timeout=0 --stay 2>$1; echo $? $(date +%s) >$1.end; }}\n\
         client idle </dev/null & clients=$!\n\
         client typing <keys & clients=\"$clients $!\"\nexec 3>keys\n\
         client shut </dev/zero & clients=\"$clients $!\"\n\
         until [ $(ss -tn state established dport = :7 | wc -l) = 4 ] && ss -tno | grep -q persist; do sleep 0.1; done\n\
         ip link set lo down; date +%s >cut; echo key >&3; wait $clients; kill $server",
        binary().display()
    );
    let setup = Setup::new(&[]).under(&["unshare", "-rn"]);
    assert!(setup.shell(&script).success());
    let numbers = |name: &str| -> Vec<u64> {
        String::from_utf8(setup.home.read(name)).unwrap().split_whitespace().flat_map(str::parse).collect()
    };
    for (client, limit) in [("idle", 60), ("typing", 60), ("shut", shut_limit)] {
        let [status, time] = numbers(&format!("{client}.end"))[..] else { panic!("{client} has not ended") };
        let took = time - numbers("cut")[0];
        assert!(status == 4 && took <= limit, "{client}: status {status} after {took} s");
    }
}
