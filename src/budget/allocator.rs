//! The system's allocator, with a count of the bytes. This is the project's only `unsafe` code.
//!
//! Nothing else can bound memory. Counts of tuples miss the readers, sets, forests and rows: a grammar of 3,000,000
//! words takes 950 MB for a query that derives no tuple. And where the system refuses an allocation, Rust aborts
//! without naming the file.

#![allow(unsafe_code, reason = "`GlobalAlloc` is an unsafe trait, and each method only forwards to `System`")]

use std::alloc::{GlobalAlloc, Layout, System};

use super::account::{charge, out_of_memory, refund};

/// The allocator of the `grammalog` program. Without it, memory is not counted and has no limit.
pub struct CountingAllocator;

// SAFETY: each method passes its arguments to `System` unchanged, under the same contract, and returns that result.
// The counting neither allocates nor unwinds.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        charge(layout.size().cast_signed());
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        charge(layout.size().cast_signed());
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        match new_size.cast_signed() - layout.size().cast_signed() {
            growth @ 0.. => charge(growth),
            growth => refund(-growth),
        }
        granted(unsafe { System.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        refund(layout.size().cast_signed());
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

impl CountingAllocator {
    /// Has the system's allocator keep some freed memory for the next round of a join, where it would give it back at
    /// once. The GNU allocator keeps twice as much as the largest block that has been freed.
    pub(crate) fn keep_freed_memory() {
        drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
    }
}
