//! The tools of other systems, each set alone in a far shell's `PATH`.

use crate::rig::*;

const OPENWRT: &str = "awk cat chgrp chmod chown cp cut date dd df find grep gzip head hexdump ln ls md5sum mkdir \
                       mkfifo mv printf readlink rm sed sleep sort sync tail tar touch tr wc";
const TOYBOX: &str = "base64 cat chgrp chmod chown cksum cmp cp cut date df du env find fsync grep head id ln ls \
                      md5sum mkdir mkfifo mktemp mv od printf readlink realpath rm rmdir sed sleep sort stat sync \
                      tail tar tee touch truncate wc";
const UUTILS: &str = "/usr/lib/cargo/bin/coreutils";

/// To Android's tr, a dash after an octal escape is only a dash.
const ANDROIDS_TR: &str = r#"for set; do
    shift
    new=
    while case $set in *-*) ;; *) false ;; esac; do
        start=${set%%-*} set=${set#*-}
        case $start in
        *\\[0-7] | *\\[0-7][0-7] | *\\[0-7][0-7][0-7]) new=$new$start'\055' ;;
        *) new=$new$start- ;;
        esac
    done
    set -- "$@" "$new$set"
done
exec "$real" "$@""#;

#[derive(Clone, Copy, Debug)]
pub enum Userland {
    Gnu,
    OpenWrt,
    Android,
    Uutils,
}

impl Userland {
    pub fn tools(self) -> Tools {
        match self {
            Userland::Gnu => Tools::new(),
            // Debian's BusyBox has no fsync.
            Userland::OpenWrt => Tools::new()
                .lend("busybox", OPENWRT)
                .lend("toybox", "fsync")
                .wrap("sleep", r#"case $1 in *[!0-9]*) exit 1;; esac; exec "$real" "$@""#),
            // Debian's toybox lacks the four that BusyBox lends.
            Userland::Android => {
                Tools::new().lend("toybox", TOYBOX).lend("busybox", "dd stty gzip tr").wrap("tr", ANDROIDS_TR)
            }
            Userland::Uutils => std::fs::read_dir(UUTILS).unwrap().fold(Tools::new(), |tools, entry| {
                let entry = entry.unwrap();
                tools.lend(entry.path(), entry.file_name().to_str().unwrap())
            }),
        }
    }

    /// Debian's BusyBox ash would find every applet, whatever `PATH` holds. So dash stands in for it.
    pub fn shell(self, tools: &Tools) -> Shell {
        match self {
            Userland::Gnu => tools.first(&["bash", "--norc"]),
            Userland::Android => tools.alone(&["mksh"]),
            Userland::OpenWrt | Userland::Uutils => tools.alone(&["dash"]),
        }
    }
}
