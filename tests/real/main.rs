//! Against things written elsewhere: Linux and U-Boot under QEMU, and other serial programs.
//! `make test-real` installs them.

#[path = "../rig/mod.rs"]
mod rig;

mod bare;
mod blocks;
mod completion;
mod console;
mod devices;
mod drivers;
mod examples;
mod failing_tools;
mod flash;
mod guest;
mod in_the_way;
mod little_room;
mod liveness;
mod lock_race;
mod logins;
mod machine;
mod names;
mod network_logins;
mod peers;
mod pipes;
mod rescue;
mod restarts;
mod servers;
mod shells;
mod small_sets;
mod speedless;
mod storage;
mod taylor_cu;
mod trees;
mod uboot;
mod userland;
mod userlands;
mod zones;
