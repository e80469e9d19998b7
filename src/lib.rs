//! The core of tip and cu. It knows nothing of command lines: an applet hands it a [`plan::Plan`].
//!
//! The modules are listed in layers, and each imports only from its own layer and those before it.

mod fragment;
mod list;
mod matcher;
mod pattern;
mod sequence;
pub mod spelling;
pub mod sys;
pub mod text;
mod words;

mod accounts;
pub mod error;
pub mod feature;
mod nonce;
pub mod path;
mod queue;
pub mod zone;

pub mod user;

pub mod notation;

pub mod settings;

mod link;

pub mod bytemap;
pub mod line;

pub mod directory;
pub mod screen;

mod session;

mod local;

mod console;

pub mod dial;
pub mod transfer;

pub mod commands;

pub mod relay;
mod script;

pub mod plan;

mod compat;
pub use compat::Link;
