//! The library's `sys`, but with no network, and with nothing of the machine's own set-up.

pub use no_frills::sys::*;

pub fn env(_: &std::ffi::CStr) -> Option<Vec<u8>> {
    None
}

pub fn host_name() -> Vec<u8> {
    b"host.example".into()
}

pub mod fs {
    pub use no_frills::sys::fs::*;

    thread_local!(pub static RESOLV_CONF: std::cell::RefCell<Vec<u8>> = Default::default());

    pub fn read(path: &[u8], _: usize) -> no_frills::sys::Result<Vec<u8>> {
        assert_eq!(path, b"/etc/resolv.conf");
        Ok(RESOLV_CONF.take())
    }
}

pub mod net {
    use std::net::IpAddr;

    #[derive(PartialEq)]
    pub struct Address(pub IpAddr);

    impl Address {
        pub fn inet(host: IpAddr, _port: u16, _scope: u32) -> Address {
            Address(host)
        }
    }
}
