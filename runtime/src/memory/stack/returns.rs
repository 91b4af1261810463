//! Finds the row of the table of returns for a return address.

use schc_abi::tables::Return;

use crate::base::local::Local;
use crate::base::tables;

const CACHE_SIZE: usize = 1 << 10;

/// Row numbers by the low bits of a code offset. A stack is mostly made of a few calls.
static CACHE: Local<[u32; CACHE_SIZE]> = Local::new([0; CACHE_SIZE]);

#[inline]
pub(super) fn find(address: u64) -> Option<&'static Return> {
    let offset = u32::try_from(address.wrapping_sub(tables::code_start())).ok()?;
    let rows = tables::returns();
    CACHE.with(|cache| {
        let cached = &mut cache[(offset >> 2) as usize % CACHE_SIZE];
        if rows.get(*cached as usize)?.code_offset != offset {
            if offset > rows.last()?.code_offset {
                return None;
            }
            *cached = rows.binary_search_by_key(&offset, |row| row.code_offset).ok()? as u32;
        }
        rows.get(*cached as usize)
    })
}
