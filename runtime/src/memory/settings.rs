//! What the environment can set when a program starts.

use std::path::Path;

use schc_abi::machine::State;

use crate::base::fatal;
use crate::memory::cgroup;

pub const HEAP_LIMIT: &str = "SCHC_HEAP_LIMIT";
pub const STACK_LIMIT: &str = "SCHC_STACK_LIMIT";
const MIB: usize = 1 << 20;

/// The most live data that the heap may hold, in bytes, given the [`available_memory`].
pub fn heap_limit(memory: usize) -> usize {
    // A collection needs room for the old space, garbage included, and for a copy of what lives.
    size(HEAP_LIMIT).unwrap_or(memory / 4)
}

pub fn stack_limit(memory: usize) -> usize {
    size(STACK_LIMIT).unwrap_or((memory / 4).min(1024 * MIB))
}

/// Whether to collect at very short intervals, to test the compiler's root maps.
pub fn is_stressed() -> bool {
    std::env::var_os("SCHC_GC_STRESS").is_some_and(|value| value != "0" && !value.is_empty())
}

pub fn statistics_file() -> Option<std::ffi::OsString> {
    std::env::var_os("SCHC_STATS")
}

/// A number of bytes, for a message.
pub fn in_words(bytes: usize) -> String {
    if bytes >= MIB { format!("{} MiB", bytes / MIB) } else { format!("{} KiB", bytes >> 10) }
}

fn size(variable: &str) -> Option<usize> {
    let text = std::env::var_os(variable).filter(|text| !text.is_empty())?;
    let text = text.to_string_lossy();
    let complaint = || format!("{variable} is `{text}`, but must be a size such as 512M or 2G");
    Some(parse_size(&text).unwrap_or_else(|| fatal::stop(&complaint())))
}

fn parse_size(text: &str) -> Option<usize> {
    let text = text.trim().to_ascii_uppercase();
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim_start().trim_end_matches('B').trim_end_matches('I') {
        "" => 0,
        "K" => 10,
        "M" => 20,
        "G" => 30,
        _ => return None,
    };
    digits
        .parse::<usize>()
        .ok()?
        .checked_mul(1 << shift)
        .filter(|&bytes| bytes > 0 && bytes < 1 << 46)
}

/// How many bytes the heap and the stack have to share.
pub fn available_memory() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    let physical =
        unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) * libc::sysconf(libc::_SC_PAGESIZE) };
    let share = cgroup::memory_limit(Path::new("/")).unwrap_or(usize::MAX);
    (physical as usize).min(share).min(mappable()).max(8 * MIB)
}

/// What `ulimit -v` and `ulimit -d` leave. They count pages that are never touched too.
fn mappable() -> usize {
    /// The shared state, and an allowance for code, the C library and the runtime's own buffers.
    const TAKEN: usize = size_of::<State>() + 16 * MIB;
    let [address_space, data] = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the pointer is to a live `rlimit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur as usize
    });
    address_space.min(data).saturating_sub(TAKEN)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(parse_size("4096"), Some(4096));
        assert_eq!(parse_size("64k"), Some(64 << 10));
        assert_eq!(parse_size("512 MiB"), Some(512 << 20));
        assert_eq!(parse_size("2GB"), Some(2 << 30));
        for bad in ["", "0", "M", "1.5G", "-1", "1T", "99999999999999G"] {
            assert_eq!(parse_size(bad), None, "{bad}");
        }
    }
}
