//! The heap.

pub fn allocate(words: usize) -> *mut u64 {
    vec![0; words].leak().as_mut_ptr()
}
