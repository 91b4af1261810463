//! The machine state that compiled code reads and writes, and the symbols that it is found by.

/// The start of the name of everything that the runtime and compiled code share.
pub const RUNTIME_PREFIX: &str = "schc_";
/// The [`State`], which the runtime defines.
pub const STATE_SYMBOL: &str = "schc_state";
/// Globals, then literals and the closures of closed lambdas. The compiler defines it.
pub const IMAGE_SYMBOL: &str = "schc_image";

/// The allocation pointer lives in Cranelift's pinned register and grows upward. The nursery ends
/// where this bit of the pointer turns on, so asking "collect now?" needs no load.
pub const NURSERY_FULL_BIT: u64 = 1 << 25;
/// The nursery and its overflow area fill one aligned window of this size. An address is young
/// when it shares the window with the allocation pointer.
pub const NURSERY_WINDOW: u64 = NURSERY_FULL_BIT << 1;
/// How many bytes code may allocate after asking once.
pub const BYTES_PER_POLL: u32 = 4096;

/// A call through a closure passes the closure, a count word and this many arguments in registers.
/// The count word has the number of arguments in its low half and the call's site in its high half.
pub const REGISTER_ARGUMENTS: usize = 4;
/// The most arguments that one call can pass.
pub const ARGUMENT_LIMIT: usize = 1 << 22;
/// The most values that are hoisted out of one loop. More would not stay in registers.
pub const HOISTED_LIMIT: usize = 10;

#[repr(C)]
pub struct State {
    /// The allocation pointer, while Rust code runs.
    pub allocation: u64,
    /// The operands and the result of a slow path or a failure. In registers, they would tie the
    /// hands of the register allocator in the code around.
    pub operands: [u64; 2],
    pub result: u64,
    /// Calls through closures, in a build that counts them.
    pub indirect_calls: u64,
    /// How many activations have drawn a label, as the payload of an immediate.
    pub labels: u64,
    /// The frames beneath the stack: a frame object, or zero.
    pub link: u64,
    /// Just past the return address that the newest watermark replaced.
    pub watermarks: *mut u64,
    /// The next free entry, and the end, of the buffer of old slots that were given young values.
    pub remembered: *mut *mut u64,
    pub remembered_end: *mut *mut u64,
    /// Never read. Code stores a value here to have it computed before a loop.
    pub hoisted: [u64; HOISTED_LIMIT],
    /// Nonzero if a C function has run since the last primitive that may have written output.
    pub c_has_turn: u64,
    /// Where the C library keeps `errno`, once a C function has had a turn.
    pub errno_address: *mut i32,
    /// `errno` as the last C function left it, in a program that can look at it.
    pub errno: i32,
    /// Arguments that registers do not hold, each at its own index. Nothing goes on the stack.
    pub arguments: [u64; ARGUMENT_LIMIT],
}

/// The function of the compiled code that calls a closure, given it, a count word and arguments.
/// It comes first, and code offsets count from it.
pub const ENTER_SYMBOL: &str = "schc_enter";
