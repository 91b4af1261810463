//! Rust objects that the heap owns, such as ports. Each is dropped when a collection finds it dead.

use std::any::Any;

use schc_abi::layout::{Header, Tag};

use crate::base::local::Local;
use crate::values::Value;

/// What a foreign object counts for in the nursery, so that dead ones release their buffers and
/// file descriptors long before the process runs out of them.
const WEIGHT: usize = 8 << 10;

/// The description comes first, so that it can be read without knowing `T`.
#[repr(C)]
struct Described<T> {
    description: &'static str,
    content: T,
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

/// Hands `content` to the heap. It does not move, and must hold no [`Value`].
pub(crate) fn wrap<T: 'static>(description: &'static str, content: T) -> Value {
    let owned = Box::new(Described { description, content });
    let value = Value::object_of(Header::Foreign, &[&raw const *owned]);
    REGISTRY.with(|registry| registry.live.push((value, owned)));
    super::hasten_collection(WEIGHT);
    value
}

#[inline(always)]
fn pointer<T>(value: Value) -> Option<*const Described<T>> {
    let object = value.0.wrapping_sub(Tag::Other as u64) as *const u64;
    // SAFETY: a value with this tag points at a header, and after this header comes a pointer.
    unsafe {
        (object.is_aligned() && object.read() == Header::Foreign.with_length(1))
            .then(|| object.add(1).cast::<*const Described<T>>().read())
    }
}

/// What [`wrap`] was given, if `value` is a foreign object.
///
/// # Safety
/// If it is one, its content must be a `T`.
#[inline(always)]
pub(crate) unsafe fn content<'a, T>(value: Value) -> Option<&'a T> {
    // SAFETY: the registry keeps the pointer valid while the value lives.
    pointer::<T>(value).map(|described| unsafe { &(*described).content })
}

/// What stands between `#<` and `>` when a foreign object is written.
pub(crate) fn description(value: Value) -> &'static str {
    // SAFETY: as above, and every `Described` starts like this one.
    pointer::<()>(value).map_or("", |described| unsafe { (*described).description })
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
