//! The core of tip and cu. It knows nothing of command lines: an applet hands it a [`plan::Plan`].
//!
//! The modules are listed in layers, and each imports only from its own layer and those before it.

pub mod sys;
pub mod text;

pub mod error;
pub mod path;
mod queue;

pub mod settings;
pub mod user;

pub mod line;
mod screen;

mod session;

pub mod commands;

mod relay;

pub mod plan;
