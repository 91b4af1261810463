//! Ranges of virtual memory. Pages cost nothing until they are touched.

use std::ptr;

/// The size of a huge page, and a multiple of every page size.
pub const GRAIN: usize = 2 << 20;

/// Zeroed, writable memory that is unmapped on drop.
#[derive(Debug)]
pub struct Region {
    pub start: usize,
    pub end: usize,
}

impl Region {
    pub const EMPTY: Region = Region { start: 0, end: 0 };

    /// At least `size` bytes at a multiple of `alignment`, itself a multiple of [`GRAIN`].
    pub fn reserve(size: usize, alignment: usize) -> Option<Region> {
        let size = size.checked_next_multiple_of(GRAIN)?;
        let padded = size.checked_add(alignment)?;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping, at an address of the kernel's choice.
        let mapped = unsafe {
            libc::mmap(ptr::null_mut(), padded, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0)
        };
        if mapped == libc::MAP_FAILED {
            return None;
        }
        let mapped = mapped as usize;
        let start = mapped.next_multiple_of(alignment);
        drop(Region { start: mapped, end: start });
        let mut region = Region { start, end: mapped + padded };
        region.truncate(size);
        Some(region)
    }

    /// Gives back all but the first `size` bytes, rounded up.
    pub fn truncate(&mut self, size: usize) {
        let end = self.end.min(self.start + size.next_multiple_of(GRAIN));
        drop(Region { start: end, end: self.end });
        self.end = end;
    }

    /// Asks for huge pages, but for the last `except` bytes.
    pub fn prefer_huge_pages(&self, except: usize) {
        let size = (self.end - self.start).saturating_sub(except);
        // SAFETY: advice on memory that this region owns; it changes no content.
        unsafe { libc::madvise(self.start as *mut _, size, libc::MADV_HUGEPAGE) };
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        if self.end > self.start {
            // SAFETY: this region owns the range.
            unsafe { libc::munmap(self.start as *mut _, self.end - self.start) };
        }
    }
}
