//! Stands in for dialling in a build without it.

use crate::directory::Target;
use crate::error::Result;
use crate::line::Wiring;
use crate::session::Session;

pub enum Call {}

impl Call {
    pub fn log(&self, _: &str) {}
}

pub fn call(_: &mut Session, _: &Target, _: Wiring) -> Result<Call> {
    crate::fail!(Failed, "dialling was left out of this build")
}
