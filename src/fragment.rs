//! `shell!(NAME)`: a fragment of one of the `.sh` files, as a string literal. The head of `build.rs` explains them.

include!(concat!(env!("OUT_DIR"), "/fragments.rs"));
