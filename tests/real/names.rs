//! Names and addresses, in a network namespace that has only the loopback.

use crate::machine::Machine;
use crate::rig::*;

/// The static build has a resolver of its own.
#[test]
fn names_are_looked_up_by_both_builds() {
    let dnsmasq = "dnsmasq -C /dev/null -R -h -u root -g '' -x \"$PWD/pid\" -z -a 127.0.0.1 --local=/#/ \
                   --host-record=board.lab.test,127.0.0.1 --cname=alias.lab.test,board.lab.test --host-record=six.lab.test,::1";
    for build in [binary(), Machine::static_binary().into()] {
        let setup = Setup::new(&[])
            .file("resolv.conf", "search lab.test\nnameserver 127.0.0.1\n")
            .under(&["unshare", "-rnm"]);
        let script = format!(
            "ip link set lo up && mount --bind resolv.conf /etc/resolv.conf || exit\n\
             try() {{ {} cu -l tcp:$1:7 2>&1; }}\ntry board >log\n{dnsmasq} || exit\n\
             for name in board alias.lab.test six nonesuch; do try $name >>log; done; kill $(cat pid)",
            build.display()
        );
        assert!(setup.shell(&script).success());
        let log = String::from_utf8(setup.home.read("log")).unwrap();
        let causes: Vec<_> = log
            .lines()
            .map(|line| line.split_once(":7: ").unwrap().1.split([';', ',']).next().unwrap())
            .collect();
        assert_eq!(
            causes,
            [
                "unknown host",
                "connection refused",
                "connection refused",
                "connection refused",
                "unknown host"
            ],
            "{log}"
        );
        assert_eq!(log.matches("no name server answers").count(), 1, "{log}");
    }
}

/// The names that `build` asks for, in order. Only 127.0.0.5 has a name server, and it knows no name.
fn questions(build: &std::path::Path, resolv_conf: &str) -> Vec<String> {
    let setup = Setup::new(&[]).file("resolv.conf", resolv_conf).under(&["unshare", "-rnmu"]);
    let script = format!(
        "ip link set lo up && hostname box.own.test && mount --bind resolv.conf /etc/resolv.conf || exit\n\
         dnsmasq -C /dev/null -R -h -u root -g '' -x \"$PWD/pid\" -z -a 127.0.0.5 --local=/#/ -q -8 \"$PWD/log\" || exit\n\
         for name in one two.dots a.b.c whole.; do {} cu -l tcp:$name:7; done; kill $(cat pid)",
        build.display()
    );
    assert!(setup.shell(&script).success());
    let log = || String::from_utf8(setup.home.read("log")).unwrap();
    wait_until("the log is whole", || log().contains("exiting"));
    log().split("query[A] ").skip(1).map(|rest| rest.split(' ').next().unwrap().into()).collect()
}

#[test]
fn the_static_build_asks_what_the_c_library_asks() {
    const SERVER: &str = "nameserver 127.0.0.5\n";
    for rest in [
        "",
        "search a.test b.test\n",
        "search a.test\nsearch b.test\tc.test\nsearch \n",
        "search a.test\ndomain b.test c.test\n",
        "domain b.test\nsearch a.test.\n",
        "search a.test . b.test\n",
        "search a.test\noptions ndots:2\n",
        "search a.test\noptions timeout:1 ndots:5\noptions ndots:0\n",
        "search a.test\noptions ndots:99\n",
        "search a.test\n search b.test\n#search c.test\n;search d.test\nsearchd e.test\n",
    ] {
        let resolv_conf = format!("nameserver 127.0.0.9\n{SERVER}{rest}");
        let expected = questions(binary().as_ref(), &resolv_conf);
        assert!(expected.len() >= 4, "{rest}: {expected:?}");
        assert_eq!(questions(&Machine::static_binary(), &resolv_conf), expected, "{rest}");
    }
    for unheeded in [" ", &"nameserver 127.0.0.9\n".repeat(3)] {
        for build in [binary().into(), Machine::static_binary()] {
            assert_eq!(questions(&build, &format!("{unheeded}{SERVER}")), [""; 0], "{unheeded}");
        }
    }
}

#[test]
fn a_link_local_address_has_its_interface_after_it() {
    let script = format!(
        "ip link set lo up && ip address add fe80::1/64 dev lo nodad || exit\n\
         for scope in lo 1 25lo; do\n\
         echo hello | busybox nc -l -p 23 &\n\
         {} cu -l \"tcp:[fe80::1%$scope]:23\" --reconnect --expect hello || {{ kill $!; exit 1; }}\nwait\ndone",
        binary().display()
    );
    assert!(Setup::new(&[]).under(&["unshare", "-rn"]).shell(&script).success());
}
