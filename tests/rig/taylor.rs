//! Files for Taylor UUCP, and what they mean.

pub const PORT: &str = "\
# Defaults for every port.
type direct
speed 2400
port board
  Device /dev/tty\\
A   # a remark
hardflow n
port board
device /dev/ttyB
hardflow False
port natural
device /dev/ttyC
speed 0
port fast
device /dev/ttyD
baud 57600
carrier true
port modem
type modem
device /dev/ttyM
speed-range 300\\
 1200
speed 1200
dialer hayes
";

pub const SYS: &str = "\
time any
port board
system box
alias crate
chat ogin: secret
system quick
port fast
system own
port type direct
port device /dev/ttyE
port speed 19200
system unset
port natural
system far
port modem
speed 300
phone 555\\#
system second
port nowhere
alternate
port fast
";

/// Each system, and what `cu -n` prints of it.
pub const SYSTEMS: [(&str, &str); 6] = [
    ("box", "line: /dev/ttyA\nline: /dev/ttyB\nspeed: 2400\n"),
    ("quick", "line: /dev/ttyD\nspeed: 57600\n"),
    ("own", "line: /dev/ttyE\nspeed: 19200\n"),
    ("unset", "line: /dev/ttyC\nspeed: keep\n"),
    ("far", "number: 555#\nline: /dev/ttyM\nspeed: 300\n"),
    ("second", "line: /dev/ttyD\nspeed: 57600\n"),
];
