//! Ranges of virtual memory. Pages cost nothing until they are touched.

use std::ops::Range;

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

    /// `size` bytes at `wish` if that is free, and otherwise where the kernel chooses.
    fn map(size: usize, wish: usize) -> Option<Region> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: a new anonymous mapping, which replaces none.
        let start = unsafe { libc::mmap(wish as *mut _, size, access, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Region::owning(start as usize, start as usize + size))
    }

    /// At least `size` bytes at a multiple of `alignment`, itself a multiple of [`GRAIN`].
    pub fn reserve(size: usize, alignment: usize) -> Option<Region> {
        let size = size.checked_next_multiple_of(GRAIN)?;
        let mut region = Region::map(size.checked_add(alignment)?, 0)?;
        region.skip(region.start.next_multiple_of(alignment) - region.start);
        region.truncate(size);
        Some(region)
    }

    /// The `part` of an aligned window of addresses, without ever mapping the rest of it. The window
    /// is far from where the kernel puts other mappings.
    pub fn reserve_apart(window: usize, part: Range<usize>) -> Option<Region> {
        let usual = Region::map(GRAIN, 0)?.start;
        let wish = (usual / 2).next_multiple_of(window) + part.start;
        Region::map(part.len(), wish).filter(|region| region.start == wish)
    }

    pub fn size(&self) -> usize {
        self.end - self.start
    }

    /// Gives back the first `size` bytes.
    fn skip(&mut self, size: usize) {
        drop(Region::owning(self.start, self.start + size));
        self.start += size;
    }

    /// Gives back all but the first `size` bytes, rounded up.
    pub fn truncate(&mut self, size: usize) {
        let end = self.end.min(self.start + size.next_multiple_of(GRAIN));
        drop(Region::owning(end, self.end));
        self.end = end;
    }

    /// Replaces this region's pages from about `unused` on by the donor's. Those are already in
    /// memory, so filling them takes no faults and the kernel need not clear them. Returns the
    /// pages that there was no room for.
    pub fn take_pages(&mut self, unused: usize, mut donor: Region) -> Region {
        let mut to = unused.next_multiple_of(GRAIN);
        // One move cannot span mappings. A region that was filled twice has its seams out of order.
        donor.seams.sort_unstable();
        for seam in donor.seams.clone().into_iter().chain([donor.end]) {
            let size = (seam.min(donor.end) - donor.start).min(self.end - to);
            if size == 0 {
                continue;
            }
            let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
            // SAFETY: each region owns its range, and neither range holds anything that lives.
            if unsafe { libc::mremap(donor.start as *mut _, size, size, flags, to) }
                == libc::MAP_FAILED
            {
                crate::base::fatal::out_of_memory();
            }
            self.seams.extend([to, to + size]);
            (donor.start, to) = (donor.start + size, to + size);
        }
        donor.seams.retain(|&seam| seam > donor.start);
        donor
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

#[cfg(test)]
mod tests {
    use super::{GRAIN, Region};

    /// A region whose grains start with `first`, `first + 1` and so on.
    fn numbered(grains: usize, first: u8) -> Region {
        let region = Region::reserve(grains * GRAIN, GRAIN).unwrap();
        for (start, number) in (region.start..region.end).step_by(GRAIN).zip(first..) {
            // SAFETY: the region owns the address.
            unsafe { (start as *mut u8).write(number) };
        }
        region
    }

    fn numbers(region: &Region) -> Vec<u8> {
        // SAFETY: the region owns the addresses.
        (region.start..region.end).step_by(GRAIN).map(|at| unsafe { *(at as *mut u8) }).collect()
    }

    #[test]
    fn pages_that_are_left_over_can_be_given_again() {
        let mut donor = numbered(4, 10);
        donor.take_pages(donor.start + GRAIN, numbered(2, 20));
        let (mut first, mut second) = (numbered(2, 30), numbered(3, 40));
        let left = first.take_pages(first.start, donor);
        let left = second.take_pages(second.start, left);
        assert_eq!((numbers(&first), numbers(&second)), (vec![10, 20], vec![21, 13, 42]));
        assert_eq!(left.size(), 0);
    }

    #[test]
    fn a_region_that_took_pages_twice_gives_them_all() {
        let mut donor = numbered(4, 10);
        donor.take_pages(donor.start + 2 * GRAIN, numbered(1, 20));
        donor.take_pages(donor.start + GRAIN, numbered(1, 30));
        let mut taker = numbered(6, 40);
        taker.take_pages(taker.start, donor);
        assert_eq!(numbers(&taker), [10, 30, 20, 13, 44, 45]);
    }
}
