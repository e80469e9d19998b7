//! Moving one checksummed piece at a time.
//!
//! | Files | Job |
//! |---|---|
//! | `upload`, `fetch` | Move a piece to the far end, and from it |
//! | `piece_size` | How many bytes to risk at once |
//! | `encoding`, `negotiate` | The forms in which a put can go, and choosing one that gets through |
//! | `text_runs`, `remap` | Find the bytes that a shell prompt might run, and make them harmless |
//! | `printable` | The encodings of a take, for a line that passes only printable bytes |
//! | `gzip`, `compare` | Save time: compress, and skip the blocks that the other end has |

pub mod compare;
mod encoding;
pub mod fetch;
mod gzip;
mod negotiate;
mod piece_size;
pub mod printable;
mod remap;
mod text_runs;
pub mod upload;
