//! The least that `uboot` needs of its neighbours. None of them reads U-Boot's output, but for XMODEM.

use no_frills::error::Result;

pub mod names {
    pub fn begin_copy() {}

    pub fn check_target(_: &[u8]) -> super::Result {
        Ok(())
    }
}

/// It has a target of its own.
pub mod xmodem {
    use super::{Result, meter::Meter};
    use crate::private::{link::Link, transfer::job::Protocol};

    pub fn send(_: &mut dyn Link, _: Protocol, _: &[Vec<u8>]) -> Result<Meter> {
        no_frills::fail!(Failed, "the simulated board has no XMODEM")
    }
}

pub mod meter {
    #[derive(Default)]
    pub struct Meter {
        pub bytes: u64,
        pub wire_bytes: Option<u64>,
        pub check: Option<&'static str>,
    }

    impl Meter {
        pub fn start(_: u64, _: &crate::private::settings::Settings) -> Meter {
            Meter::default()
        }

        pub fn count(&mut self, bytes: &[u8], _: u8) {
            self.bytes += bytes.len() as u64;
        }

        pub fn set_name(&self, _: &[u8]) {}
        pub fn show(&self) {}
        pub fn finish(&self) {}
        pub fn report(&self, _: bool) {}
    }
}

/// It writes straight into the target, which must be there.
pub mod replacement {
    use super::Result;
    use no_frills::sys::{Fd, fs};

    pub struct Replacement {
        pub file: Fd,
    }

    impl Replacement {
        pub fn begin(target: &[u8], _: u32, _: bool) -> Result<Replacement> {
            Ok(Replacement { file: fs::open(target, libc::O_RDWR).ok().unwrap() })
        }

        pub fn check_writable(&self) -> Result {
            Ok(())
        }

        pub fn open_old(&self) -> Option<Fd> {
            None
        }
    }

    pub fn commit(_: &[Replacement], _: bool, check: &mut dyn FnMut() -> Result) -> Result<bool> {
        check().map(|()| true)
    }

    pub fn remove_stale_files(_: &[u8]) {}
}
