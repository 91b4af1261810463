//! Counts calls, in a program that was built to.

use std::collections::BTreeMap;

use schc_abi::layout::{self, TAG_BITS, TAG_MASK};

use crate::base::local::Local;
use crate::values::primitive::primitive;

/// By site and lambda.
static COUNTS: Local<BTreeMap<(u64, u64), u64>> = Local::new(BTreeMap::new());

primitive! {
    /// `callee` is a closure, or the index of a lambda.
    fn schc_count_call(site, callee) {
        let lambda = match callee.0 & TAG_MASK {
            0 => callee.0 >> TAG_BITS,
            // SAFETY: a closure starts with its header.
            _ => layout::identity(unsafe { *callee.address() }).into(),
        };
        COUNTS.with(|counts| *counts.entry((site.0 >> TAG_BITS, lambda)).or_default() += 1);
        Ok(site)
    }
}

/// The items of a JSON list, each of which is `[site, lambda, count]`.
pub fn counts() -> String {
    let item = |((site, lambda), count)| format!("[{site},{lambda},{count}]");
    let items = COUNTS.with_if_free(std::mem::take).unwrap_or_default().into_iter().map(item);
    items.collect::<Vec<_>>().join(",")
}
