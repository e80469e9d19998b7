//! Stands in for `job` in a build without the `transfer` feature.

use super::Job;
use crate::error::Result;
use crate::session::Session;

pub fn run(_: &mut Session, _: &[&Job]) -> Result {
    crate::fail!(Failed, "put, take, run, XMODEM and YMODEM were left out of this build")
}
