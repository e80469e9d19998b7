//! The allocator. The C library's is built for threads, and keeps a page or more for each size of
//! block, which would be most of this program's memory.
//!
//! Small blocks have sizes that are powers of two. They are carved one after another from shared chunks, and reused
//! through a free list for each size. Large blocks come from mmap(2), and go back to the kernel.

use std::alloc::{GlobalAlloc, Layout};
use std::ptr::null_mut;

/// Also the alignment of every block.
const MIN_BLOCK: usize = 16;
/// The largest small block. It is more than the relay's filters allocate for each read.
const MAX_BLOCK: usize = 16 * 1024;
const CHUNK: usize = 4 * MAX_BLOCK;

/// Only for a program with one thread, whose signal handlers do not allocate.
pub struct Heap(());

impl Heap {
    /// # Safety
    /// The program must have only one thread, and its signal handlers must not allocate.
    pub const unsafe fn new() -> Heap {
        Heap(())
    }
}

/// The heads of the free lists, by log2 of the size. A free block starts with the address of the next.
static mut FREE: [*mut u8; MAX_BLOCK.ilog2() as usize + 1] = [null_mut(); MAX_BLOCK.ilog2() as usize + 1];
/// The address and length of the unused rest of the newest chunk.
static mut UNUSED: (*mut u8, usize) = (null_mut(), 0);

fn class_of(size: usize) -> usize {
    size.max(MIN_BLOCK).next_power_of_two().trailing_zeros() as usize
}

fn or_null(mapping: *mut libc::c_void) -> *mut u8 {
    if mapping == libc::MAP_FAILED { null_mut() } else { mapping.cast() }
}

fn map(size: usize) -> *mut u8 {
    let (protection, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new mapping, wherever the kernel likes, overlaps nothing.
    or_null(unsafe { libc::mmap(null_mut(), size, protection, kind, -1, 0) })
}

// SAFETY: a block is as large as asked, aligned to MIN_BLOCK, and either in one free list or with one owner.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.align() > MIN_BLOCK {
            return null_mut();
        }
        if layout.size() > MAX_BLOCK {
            return map(layout.size());
        }
        let class = class_of(layout.size());
        // SAFETY: nothing else can be in here, as `new` was promised. A free block holds a pointer, and a new block
        // stays within its chunk.
        unsafe {
            let reused = FREE[class];
            if !reused.is_null() {
                FREE[class] = reused.cast::<*mut u8>().read();
                return reused;
            }
            let (block, left) = if UNUSED.1 < 1 << class { (map(CHUNK), CHUNK) } else { UNUSED };
            if !block.is_null() {
                UNUSED = (block.add(1 << class), left - (1 << class));
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives back a block that `alloc` made for this layout.
        unsafe {
            if layout.size() > MAX_BLOCK {
                libc::munmap(block.cast(), layout.size());
            } else {
                block.cast::<*mut u8>().write(FREE[class_of(layout.size())]);
                FREE[class_of(layout.size())] = block;
            }
        }
    }
}
