//! The core of tip and cu. It knows nothing of command lines: an applet hands it a [`plan::Plan`].
//!
//! The modules are listed in layers, and each imports only from its own layer and those before it.

// What only a feature uses is unused without it.
#![cfg_attr(not(all(feature = "dial", feature = "transfer")), allow(dead_code))]

mod sequence;
pub mod spelling;
pub mod sys;
pub mod text;
mod words;

mod accounts;
pub mod error;
mod nonce;
pub mod path;
mod queue;
pub mod zone;

pub mod user;

pub mod settings;

pub mod bytemap;
pub mod line;

pub mod directory;
pub mod screen;

mod session;
pub use session::Link;

mod console;
mod local;

#[cfg_attr(not(feature = "dial"), path = "dial/left_out.rs")]
pub mod dial;
pub mod transfer;

pub mod commands;

pub mod relay;

pub mod plan;
