//! The library's settings. A private method that the copies call is written here by way of a public one.

pub use no_frills::settings::*;

pub struct Settings(pub no_frills::settings::Settings);

impl Settings {
    pub fn timeout(&self, var: Var) -> u64 {
        self.0.patience(var)
    }
}

impl std::ops::Deref for Settings {
    type Target = no_frills::settings::Settings;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
