//! Ports, the Rust objects that the heap owns. Each is dropped when a collection finds it dead.

use schc_abi::layout::{Header, Tag};

use crate::local::Local;
use crate::ports::Port;
use crate::value::Value;

/// What a foreign object counts for in the nursery, so that dead ones release their buffers and
/// file descriptors long before the process runs out of them.
const WEIGHT: usize = 8 << 10;

type Owned = Box<Port>;

struct Registry {
    /// Oldest first.
    live: Vec<(Value, Owned)>,
    old_count: usize,
    dead: Vec<Owned>,
}

static REGISTRY: Local<Registry> =
    Local::new(Registry { live: Vec::new(), old_count: 0, dead: Vec::new() });

/// Hands `object` to the heap. It does not move, and must hold no [`Value`].
pub(crate) fn wrap(object: Port) -> Value {
    let owned = Box::new(object);
    let value = Value::object_of(Header::Foreign, &[&raw const *owned]);
    REGISTRY.with(|registry| registry.live.push((value, owned)));
    super::hasten_collection(WEIGHT);
    value
}

impl Value {
    /// The port that [`wrap`] was given, if this is one.
    #[inline(always)]
    pub(crate) fn as_foreign<'a>(self) -> Option<&'a Port> {
        let object = self.0.wrapping_sub(Tag::Other as u64) as *const u64;
        // SAFETY: after this header comes a pointer that the registry keeps valid while the value
        // lives.
        unsafe {
            (object.is_aligned() && object.read() == Header::Foreign.with_length(1))
                .then(|| &*object.add(1).cast::<*const Port>().read())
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
