//! What `uboot` needs of the console. The simulated board is at its prompt from the start.

#[path = "../../../src/console/boot_signs.rs"]
mod boot_signs;

pub use boot_signs::*;

pub struct Repeater;

pub fn await_boot_loader(
    _: &mut dyn super::link::Link,
    _: &mut Repeater,
    _: u64,
) -> no_frills::error::Result {
    Ok(())
}
