//! The read-only tables that the compiler emits for the runtime.
//!
//! Every row is made of `u32`s. The directory, at [`DIRECTORY_SYMBOL`], has one [`Extent`] for
//! each [`Table`], in bytes from the directory's own address and in rows.

pub const DIRECTORY_SYMBOL: &str = "schc_tables";
/// Stands for "none" in a column of indices.
pub const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub enum Table {
    /// One [`Summary`].
    Summary,
    /// [`Return`]s, sorted by offset.
    Returns,
    /// Word offsets from the stack pointer, which [`Return::roots`] selects from.
    Roots,
    /// [`Site`]s.
    Sites,
    /// [`Check`]s.
    Checks,
    /// The name of each symbol, as an [`Extent`] of [`Table::Text`]; likewise the next two.
    Symbols,
    LambdaNames,
    RecordNames,
    /// For each lambda, a word in which bit `n` says that it accepts `n` arguments.
    LambdaArities,
    /// UTF-8 bytes.
    Text,
}

pub const TABLE_COUNT: usize = Table::Text as usize + 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Extent {
    pub start: u32,
    pub length: u32,
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Summary {
    pub global_count: u32,
    /// The size of the image, globals included.
    pub image_words: u32,
    /// Where in the image the closure of the main procedure starts, in words.
    pub main: u32,
    /// Likewise the procedure that failed primitives call, or [`ABSENT`].
    pub on_failure: u32,
}

/// A call that may be on the stack during a collection or an error.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Return {
    pub code_offset: u32,
    pub roots: Extent,
    /// The innermost source frame that waits for this call, or [`ABSENT`].
    pub site: u32,
}

/// A place in the source. Inlining chains sites, so a backtrace is the same under every flag.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Site {
    pub file: Extent,
    pub line: u32,
    pub column: u32,
    /// The name of the enclosing procedure; empty at the top level.
    pub procedure: Extent,
    /// 1 in the standard libraries, 0 in the user's files.
    pub in_library: u32,
    pub inlined_at: u32,
}

/// Something that compiled code tests, and what to say when it fails.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Check {
    pub site: u32,
    pub operation: Extent,
    /// Empty when a runtime function supplies the message and the irritants.
    pub message: Extent,
    /// How many of the two values that come with the failure to show.
    pub irritants: u32,
}
