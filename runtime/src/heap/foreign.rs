//! Rust objects that the heap owns. Each is dropped when a collection finds it dead.

use std::any::{Any, TypeId};

use schc_abi::layout::{Header, Tag};

use crate::local::Local;
use crate::value::Value;

/// What a foreign object counts for in the nursery, so that dead ones release their buffers and
/// file descriptors long before the process runs out of them.
const WEIGHT: usize = 8 << 10;

/// The type comes first, so that one word can point at both and a test needs no virtual call.
#[repr(C)]
struct Typed<T> {
    id: TypeId,
    object: T,
}

type Owned = Box<dyn Any>;

struct Registry {
    /// Oldest first.
    live: Vec<(Value, Owned)>,
    old_count: usize,
    dead: Vec<Owned>,
}

static REGISTRY: Local<Registry> =
    Local::new(Registry { live: Vec::new(), old_count: 0, dead: Vec::new() });

/// Hands `object` to the heap. It does not move, and must hold no [`Value`].
pub fn wrap<T: 'static>(object: T) -> Value {
    let owned = Box::new(Typed { id: TypeId::of::<T>(), object });
    let value = Value::object_of(Header::Foreign, &[&raw const *owned]);
    REGISTRY.with(|registry| registry.live.push((value, owned)));
    let skipped = super::charge(WEIGHT);
    super::HEAP.with(|heap| {
        heap.statistics.allocated_bytes = heap.statistics.allocated_bytes.wrapping_sub(skipped);
    });
    value
}

impl Value {
    /// The object that [`wrap`] was given, if this is one of type `T`.
    #[inline(always)]
    pub fn as_foreign<'a, T: 'static>(self) -> Option<&'a T> {
        // SAFETY: after this header comes a pointer to a `Typed`, which the registry keeps while
        // this value lives, and whose first field tells its type.
        unsafe {
            if !self.has_tag(Tag::Other) || self.address().read() != Header::Foreign.with_length(1)
            {
                return None;
            }
            let typed = self.address().add(1).cast::<*const Typed<T>>().read();
            (typed.cast::<TypeId>().read() == TypeId::of::<T>()).then(|| &(*typed).object)
        }
    }
}

pub(super) fn sweep(is_major: bool, survivor: impl Fn(Value) -> Option<Value>) {
    REGISTRY.with(|registry| {
        let first = if is_major { 0 } else { registry.old_count };
        for (value, owned) in registry.live.split_off(first) {
            match survivor(value) {
                Some(moved) => registry.live.push((moved, owned)),
                None => registry.dead.push(owned),
            }
        }
        registry.old_count = registry.live.len();
    });
}

pub(super) fn drop_dead() {
    drop(REGISTRY.with(|registry| std::mem::take(&mut registry.dead)));
}
