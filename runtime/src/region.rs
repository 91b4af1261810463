//! Ranges of virtual memory. Pages cost nothing until they are touched.

use std::ptr;

/// The size of a huge page, and a multiple of every page size.
pub const GRAIN: usize = 2 << 20;

/// Writable memory that is unmapped on drop.
#[derive(Debug)]
pub struct Region {
    pub start: usize,
    pub end: usize,
    /// Where one of the kernel's mappings ends and the next begins.
    seams: Vec<usize>,
}

impl Region {
    pub const EMPTY: Region = Region::owning(0, 0);

    const fn owning(start: usize, end: usize) -> Region {
        Region { start, end, seams: Vec::new() }
    }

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
        drop(Region::owning(mapped, start));
        let mut region = Region::owning(start, mapped + padded);
        region.truncate(size);
        Some(region)
    }

    /// Gives back all but the first `size` bytes, rounded up.
    pub fn truncate(&mut self, size: usize) {
        let end = self.end.min(self.start + size.next_multiple_of(GRAIN));
        drop(Region::owning(end, self.end));
        self.end = end;
    }

    /// Replaces this region's pages from about `unused` on by the donor's. Those are already in
    /// memory, so filling them takes no faults and the kernel need not clear them.
    pub fn take_pages(&mut self, unused: usize, mut donor: Region) {
        let mut to = unused.next_multiple_of(GRAIN);
        // One move cannot span mappings.
        for seam in std::mem::take(&mut donor.seams).into_iter().chain([donor.end]) {
            let size = (seam.min(donor.end) - donor.start).min(self.end - to);
            if size == 0 {
                continue;
            }
            let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
            // SAFETY: each region owns its range, and neither range holds anything that lives.
            if unsafe { libc::mremap(donor.start as *mut _, size, size, flags, to) }
                == libc::MAP_FAILED
            {
                crate::fatal::out_of_memory();
            }
            self.seams.extend([to, to + size]);
            (donor.start, to) = (donor.start + size, to + size);
        }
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
