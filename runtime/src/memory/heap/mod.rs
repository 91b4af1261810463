//! A precise, generational, copying heap.
//!
//! Objects are born in the nursery, and those that survive one collection move to the old space,
//! which is itself copied when it has grown enough. Allocating never collects: the nursery has an
//! overflow area, and compiled code polls for a full nursery where its roots are known. So Rust
//! code holds values without rooting them.
//!
//! A minor collection takes every old object for live. A dead cell of a queue or a lazy stream thus
//! keeps all later cells, which become old in turn. So where minor collections keep much more than
//! a major one last did, major ones take their place for a while.

mod copy;
pub mod foreign;
mod remembered;
pub(crate) mod serials;

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use schc_abi::layout::{self, Header, WORD};
use schc_abi::machine::{NURSERY_FULL_BIT, NURSERY_WINDOW};

use crate::base::local::Local;
use crate::base::state::state;
use crate::base::{fatal, tables};
use crate::memory::region::{GRAIN, Region};
use crate::memory::settings;
use crate::memory::stack::{self, Record};
use crate::values::Value;
use crate::values::primitive::{Failure, Outcome, primitive};
use copy::Copier;
pub(crate) use copy::copy_words;
pub(crate) use remembered::compact as compact_remembered;

const MIB: usize = 1 << 20;
const FULL: usize = NURSERY_FULL_BIT as usize;
const WINDOW: usize = NURSERY_WINDOW as usize;
/// The nursery starts small enough to stay in cache, and grows while much of it survives.
const LEAST_NURSERY: usize = 4 * MIB;
const LARGEST_NURSERY: usize = FULL / 2;
const STRESSED_NURSERY: usize = 256;
/// Larger objects are born old, so that no minor collection copies them.
const LARGE_OBJECT: usize = MIB / 2;
/// The old space may grow by this much, at least, between major collections.
const LEAST_GROWTH: usize = 16 * MIB;
/// How many major collections may stand in for minor ones, before a minor one is tried again.
const STAND_INS: usize = 32;
/// What a frame costs a major collection, as the bytes that could be copied instead.
const FRAME_COST: usize = 64;

struct Heap {
    /// Where the nursery's window starts. Only the nursery and its overflow area need be mapped.
    window: usize,
    nursery_size: usize,
    largest_nursery: usize,
    old: Region,
    /// Pages for the next major collection to fill: all that the last one emptied, while those
    /// come often, and otherwise those that the old space had no use for.
    spare: Region,
    /// The end of the objects in the old space.
    top: usize,
    /// Objects from here to `top` were born old since the last collection, and may hold young values.
    scanned: usize,
    /// Passing this many bytes in the old space makes the next collection a major one.
    threshold: usize,
    /// Objects that the old space had no room for. They too make the next collection major.
    overflow: Vec<Region>,
    overflow_top: usize,
    limit: usize,
    is_major_requested: bool,
    /// About how many bytes the last major collection, and the last minor one, went over.
    major_cost: usize,
    minor_cost: usize,
    stand_ins: usize,
    is_stressed: bool,
    statistics: Statistics,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Statistics {
    pub allocated_bytes: usize,
    pub collections: usize,
    pub major_collections: usize,
}

static HEAP: Local<Heap> = Local::new(Heap {
    window: 0,
    nursery_size: 0,
    largest_nursery: 0,
    old: Region::EMPTY,
    spare: Region::EMPTY,
    top: 0,
    scanned: 0,
    threshold: LEAST_GROWTH,
    overflow: Vec::new(),
    overflow_top: 0,
    limit: 0,
    is_major_requested: false,
    major_cost: 0,
    minor_cost: 0,
    stand_ins: 0,
    is_stressed: false,
    statistics: Statistics { allocated_bytes: 0, collections: 0, major_collections: 0 },
});

/// Rust code allocates no young object from this address on. The other half of the overflow area is
/// left to compiled code, which allocates without looking.
static LAST_YOUNG: AtomicUsize = AtomicUsize::new(0);

/// `memory` is how many bytes the heap and the stack have to share.
pub(crate) fn initialise(memory: usize) {
    let (limit, is_stressed) = (settings::heap_limit(memory), settings::is_stressed());
    let largest_nursery = (memory / 32 / GRAIN * GRAIN).clamp(GRAIN, LARGEST_NURSERY);
    let window = map_window(largest_nursery);
    LAST_YOUNG.store(window + FULL + largest_nursery, Relaxed);
    HEAP.with(|heap| {
        (heap.limit, heap.is_stressed) = (limit, is_stressed);
        (heap.window, heap.largest_nursery) = (window, largest_nursery);
        heap.nursery_size = if is_stressed { STRESSED_NURSERY } else { heap.least_nursery() };
        heap.threshold = heap.next_threshold(0);
        heap.old = heap.reserve(heap.threshold);
        (heap.top, heap.scanned) = (heap.old.start, heap.old.start);
        state().allocation = heap.nursery_start() as u64;
    });
    remembered::initialise();
}

/// Maps a nursery and an overflow area of twice its size for good, and returns their window's start.
fn map_window(nursery: usize) -> usize {
    let whole = || Region::reserve(WINDOW, WINDOW);
    let region = if nursery == LARGEST_NURSERY {
        whole()
    } else {
        Region::reserve_apart(WINDOW, FULL - nursery..FULL + 2 * nursery).or_else(whole)
    };
    let region = region.unwrap_or_else(|| fatal::out_of_memory());
    let window = region.start / WINDOW * WINDOW;
    region.prefer_huge_pages(region.end - (window + FULL));
    std::mem::forget(region);
    window
}

/// Uninitialised words that the caller must turn into one object before the next collection.
#[inline(always)]
pub fn allocate(words: usize) -> *mut u64 {
    let object = state().allocation as usize;
    if words < LARGE_OBJECT / WORD && object < LAST_YOUNG.load(Relaxed) {
        state().allocation += (words * WORD) as u64;
        return object as *mut u64;
    }
    allocate_old(words)
}

#[cold]
fn allocate_old(words: usize) -> *mut u64 {
    HEAP.with(|heap| heap.allocate_old(words.saturating_mul(WORD))) as *mut u64
}

/// Brings the next collection `bytes` closer, for memory that is held outside the nursery.
fn charge(bytes: usize) -> usize {
    let skipped = bytes.min(FULL.saturating_sub(state().allocation as usize % WINDOW));
    state().allocation += skipped as u64;
    skipped
}

/// Like [`charge`], without counting the bytes as allocated.
fn hasten_collection(bytes: usize) {
    let skipped = charge(bytes);
    HEAP.with(|heap| {
        heap.statistics.allocated_bytes = heap.statistics.allocated_bytes.wrapping_sub(skipped);
    });
}

/// Has the next poll collect the whole heap. Code polls before each primitive that may allocate.
pub(crate) fn request_major_collection() {
    hasten_collection(FULL);
    HEAP.with(|heap| heap.is_major_requested = true);
}

fn is_young(value: Value) -> bool {
    value.is_object() && (value.0 ^ state().allocation) < NURSERY_WINDOW
}

pub(crate) fn statistics() -> Statistics {
    let so_far = |heap: &mut Heap| Statistics {
        allocated_bytes: heap.statistics.allocated_bytes.wrapping_add(heap.nursery_used()),
        ..heap.statistics
    };
    HEAP.with_if_free(so_far).unwrap_or_default()
}

/// Collects. `record` is the frame record of the stub that compiled code called.
pub(crate) fn collect(record: *mut Record) {
    HEAP.with(|heap| {
        let young = heap.nursery_used();
        heap.statistics.allocated_bytes = heap.statistics.allocated_bytes.wrapping_add(young);
        heap.statistics.collections += 1;
        let wanted = heap.top - heap.old.start + young;
        let is_due = wanted > heap.threshold || heap.top + young > heap.old.end;
        // Under stress, major collections come at ever longer intervals, to keep tests linear.
        let is_forced = heap.is_stressed
            && heap.statistics.collections.isqrt().pow(2) == heap.statistics.collections
            && wanted < MIB;
        let is_requested = std::mem::take(&mut heap.is_major_requested);
        if is_due
            || is_forced
            || is_requested
            || !heap.overflow.is_empty()
            || heap.is_major_cheaper()
        {
            heap.collect_all(record, wanted);
        } else {
            heap.collect_young(record);
        }
        heap.scanned = heap.top;
        if heap.is_stressed {
            // SAFETY: the nursery is dead. Spoiling it makes a missed root show at once.
            unsafe { (heap.nursery_start() as *mut u8).write_bytes(0xf9, young) };
        }
        state().allocation = heap.nursery_start() as u64;
    });
    // Outside the borrow: dropping a port may report an error.
    foreign::drop_dead();
}

impl Heap {
    fn nursery_start(&self) -> usize {
        self.window + FULL - self.nursery_size
    }

    fn least_nursery(&self) -> usize {
        LEAST_NURSERY.min(self.largest_nursery)
    }

    /// Under a tight limit on memory, this is nothing.
    fn most_spare(&self) -> usize {
        if self.largest_nursery == LARGEST_NURSERY { self.limit / 16 } else { 0 }
    }

    fn nursery_used(&self) -> usize {
        (state().allocation as usize).saturating_sub(self.nursery_start())
    }

    fn overflow_bytes(&self) -> usize {
        self.overflow.iter().map(|region| region.end - region.start).sum()
    }

    fn next_threshold(&self, live: usize) -> usize {
        let growth =
            (live + live / 2).max(LEAST_GROWTH.min(self.limit / 2)) + 2 * self.nursery_size;
        (live + growth).min(self.limit + self.limit / 4)
    }

    fn reserve(&self, size: usize) -> Region {
        let region = Region::reserve(size + WORD, GRAIN).unwrap_or_else(|| fatal::out_of_memory());
        // An old object in the window would pass for a young one.
        if region.start < self.window + WINDOW && self.window < region.end {
            fatal::out_of_memory();
        }
        region.prefer_huge_pages(0);
        region
    }

    fn exhausted(&self) -> ! {
        let (limit, variable) = (settings::in_words(self.limit), settings::HEAP_LIMIT);
        fatal::stop(&format!("out of memory: the heap's limit is {limit}; {variable} sets it"))
    }

    fn allocate_old(&mut self, bytes: usize) -> usize {
        if bytes > self.limit {
            self.exhausted();
        }
        let uncounted = bytes - charge(bytes);
        self.statistics.allocated_bytes = self.statistics.allocated_bytes.wrapping_add(uncounted);
        if self.top + bytes <= self.old.end {
            self.top += bytes;
            return self.top - bytes;
        }
        if self.overflow.last().is_none_or(|last| self.overflow_top + bytes > last.end) {
            if self.overflow_bytes() > self.limit {
                self.exhausted();
            }
            let region = self.reserve(bytes.max((8 * MIB).min(self.limit / 8)));
            self.overflow_top = region.start;
            self.overflow.push(region);
        }
        self.overflow_top += bytes;
        self.overflow_top - bytes
    }

    /// Spares the next minor collection the newest object, which holds no young value. The write
    /// barrier sees any that it gets later.
    fn pass_over(&mut self, newest: Value) {
        if newest.address() as usize == self.scanned && self.overflow.is_empty() {
            self.scanned = self.top;
        }
    }

    fn collect_young(&mut self, record: *mut Record) {
        let mut copier = Copier::<false>::new(self.window, WINDOW, self.top);
        stack::visit_recent_roots(record, |slot| copier.update(slot));
        remembered::drain(|slot| copier.update(slot));
        copier.update_range(tables::image_start(), tables::summary().global_count as usize);
        let top = copier.finish(self.scanned);
        foreign::sweep(false, |value| copier.survivor(value));
        serials::sweep(false, |value| copier.survivor(value));
        let survived = top - std::mem::replace(&mut self.top, top);
        (self.minor_cost, self.stand_ins) = (survived, 0);
        self.fit_nursery(survived);
    }

    fn is_major_cheaper(&self) -> bool {
        self.minor_cost > (4 * self.major_cost).max(LEAST_NURSERY / 8) && self.stand_ins < STAND_INS
    }

    fn fit_nursery(&mut self, survived: usize) {
        if self.is_stressed {
            return;
        }
        // A longer wait gives objects time to die; a shorter one keeps the nursery in cache.
        if survived > self.nursery_size / 16 {
            self.nursery_size = (self.nursery_size * 2).min(self.largest_nursery);
        } else if survived < self.nursery_size / 256 {
            self.nursery_size = (self.nursery_size / 2).max(self.least_nursery());
        }
    }

    fn collect_all(&mut self, record: *mut Record, wanted: usize) {
        self.statistics.major_collections += 1;
        let at_most = wanted + self.overflow_bytes();
        let mut space = std::mem::replace(&mut self.spare, Region::EMPTY);
        if space.size() < at_most + WORD {
            let mut pages = std::mem::replace(&mut space, Region::EMPTY);
            pages.truncate(self.major_cost.min(self.most_spare()));
            space = self.reserve(self.next_threshold(at_most).max(at_most));
            space.take_pages(space.start, pages);
        }
        let (image, image_words) = (tables::image_start(), tables::summary().image_words as usize);
        let mut copier = Copier::<true>::new(image, image_words * WORD, space.start);
        let frames = stack::visit_all_roots(record, |slot| copier.update(slot));
        remembered::clear();
        copier.update_range(image, image_words);
        let used = std::mem::replace(&mut self.top, copier.finish(space.start)) - self.old.start;
        foreign::sweep(true, |value| copier.survivor(value));
        serials::sweep(true, |value| copier.survivor(value));
        let live = self.top - space.start;
        if live > self.limit {
            self.exhausted();
        }
        self.overflow.clear();
        self.major_cost = live + image_words * WORD + frames * FRAME_COST;
        self.stand_ins += 1;
        self.threshold = self.next_threshold(live).min(space.size());
        let mut emptied = std::mem::replace(&mut self.old, space);
        if self.is_major_cheaper() {
            self.fit_nursery(live);
            self.spare = emptied;
        } else {
            self.old.truncate(self.threshold);
            emptied.truncate(used);
            self.spare = self.old.take_pages(self.top, emptied);
            self.spare.truncate(live.min(self.most_spare()));
        }
    }
}

primitive! {
    fn schc_is_young(value) {
        Ok(Value::boolean(is_young(value)))
    }

    fn schc_move_epoch(of_young) {
        let Statistics { collections, major_collections, .. } = statistics();
        Ok(Value::fixnum(if of_young == Value::TRUE { collections } else { major_collections } as i64))
    }

    fn schc_make_vector(length, fill) {
        filled(Header::Vector, length, fill.0)
    }

    fn schc_make_flonum_vector(length, fill) {
        filled(Header::FlonumVector, length, fill.as_flonum().unwrap_or_default().to_bits())
    }
}

fn filled(kind: Header, length: Value, word: u64) -> Outcome {
    let Ok(count) = usize::try_from(length.0 as i64 >> layout::TAG_BITS) else {
        return Err(Failure::new("not a valid length", &[length]));
    };
    let (vector, body) = Value::unfilled::<u64>(kind, count);
    // SAFETY: the body is fresh and has room for `count` words.
    (0..count).for_each(|index| unsafe { body.add(index).write(word) });
    if count >= LARGE_OBJECT / WORD && !is_young(Value(word)) {
        HEAP.with(|heap| heap.pass_over(vector));
    }
    Ok(vector)
}
