//! The allocator. The C library's is built for threads, and keeps a page or more for each size of
//! block, which would be most of this program's memory.
//!
//! Small blocks have sizes that are powers of two. They are cut one after another from shared chunks,
//! and reused through a list for each size. Large ones are mapped, and go back to the kernel.

use std::alloc::{GlobalAlloc, Layout};
use std::ptr::null_mut;

/// Also the alignment of every block.
const SMALLEST: usize = 16;
/// Above what the relay's filters ask for with each read.
const LARGEST: usize = 16 * 1024;
const CHUNK: usize = 4 * LARGEST;

/// Only for a program with one thread, whose signal handlers do not allocate.
pub struct Heap(());

impl Heap {
    /// # Safety
    /// The program must be such a one.
    pub const unsafe fn new() -> Heap {
        Heap(())
    }
}

/// By the logarithm of the size. A free block starts with the address of the next.
static mut FREE: [*mut u8; LARGEST.ilog2() as usize + 1] = [null_mut(); LARGEST.ilog2() as usize + 1];
/// The part of the newest chunk that is not yet cut up.
static mut UNCUT: (*mut u8, usize) = (null_mut(), 0);

fn class_of(size: usize) -> usize {
    size.max(SMALLEST).next_power_of_two().trailing_zeros() as usize
}

fn or_null(mapping: *mut libc::c_void) -> *mut u8 {
    if mapping == libc::MAP_FAILED { null_mut() } else { mapping.cast() }
}

fn map(size: usize) -> *mut u8 {
    let (rights, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new mapping, wherever the kernel likes, overlaps nothing.
    or_null(unsafe { libc::mmap(null_mut(), size, rights, kind, -1, 0) })
}

// SAFETY: a block is as large as asked, aligned to SMALLEST, and in one list or with one owner.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > SMALLEST {
            return null_mut();
        }
        if layout.size() > LARGEST {
            return map(layout.size());
        }
        let class = class_of(layout.size());
        // SAFETY: nothing else can be in here, as `new` was promised. A listed block holds a pointer,
        // and a cut stays within its chunk.
        unsafe {
            let listed = FREE[class];
            if !listed.is_null() {
                FREE[class] = listed.cast::<*mut u8>().read();
                return listed;
            }
            let (block, left) = if UNCUT.1 < 1 << class { (map(CHUNK), CHUNK) } else { UNCUT };
            if !block.is_null() {
                UNCUT = (block.add(1 << class), left - (1 << class));
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives back a block that `alloc` made for this layout.
        unsafe {
            if layout.size() > LARGEST {
                libc::munmap(block.cast(), layout.size());
            } else {
                block.cast::<*mut u8>().write(FREE[class_of(layout.size())]);
                FREE[class_of(layout.size())] = block;
            }
        }
    }
}
