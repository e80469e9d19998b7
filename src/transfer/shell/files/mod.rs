//! Whole files and trees, made of pieces. From the user's action downwards:
//!
//! | Files | Job |
//! |---|---|
//! | `copy` | Chooses between one file, a directory and a pattern |
//! | `put_tree`, `take_tree`, `tree` | Walk a directory |
//! | `batch`, `bundle` | Ask about many files in one request; move small files together |
//! | `put`, `take` | Find the target of one file |
//! | `target`, `inplace` | The far end's side of a put: by way of a staged file, or straight into the target |
//! | `sender` | The local side of a put: reads the file, and sends the blocks that differ |
//! | `download` | Assembles a take from old blocks and new pieces |
//! | `commit` | Checks, flushes and renames a staged file at the far end |
//! | `remote`, `times` | Name and stat the far end's files; keep modification times |
//! | `stream` | Our stdin and stdout, in the place of a local file |

mod batch;
mod bundle;
mod commit;
pub mod copy;
pub mod download;
mod inplace;
mod put;
mod put_tree;
pub mod remote;
mod sender;
mod stream;
mod take;
mod take_tree;
mod target;
mod times;
mod tree;
