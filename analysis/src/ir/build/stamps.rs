//! Tells a builder's handles from those of any other.

use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicU32, Ordering};

/// Which builder made a handle, and how many it had made before. All stamps are equal, so that
/// handles compare by what they stand for.
#[derive(Clone, Copy)]
pub struct Stamp {
    builder: u32,
    serial: u32,
}

impl PartialEq for Stamp {
    fn eq(&self, _: &Stamp) -> bool {
        true
    }
}

impl Eq for Stamp {}

impl Hash for Stamp {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The numbers depend on what else the process has built, so they are not shown.
impl std::fmt::Debug for Stamp {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Stamp")
    }
}

/// The stamps of one builder. A clone accepts those that were issued before it was made.
#[derive(Debug)]
pub struct Stamps {
    next: Stamp,
    /// The next stamp of each builder that this one was cloned from, at that time.
    inherited: Vec<Stamp>,
}

impl Stamps {
    pub fn new() -> Stamps {
        static BUILDERS: AtomicU32 = AtomicU32::new(0);
        let next = Stamp { builder: BUILDERS.fetch_add(1, Ordering::Relaxed), serial: 0 };
        Stamps { next, inherited: Vec::new() }
    }

    pub fn issue(&mut self) -> Stamp {
        let stamp = self.next;
        self.next.serial += 1;
        stamp
    }

    pub fn accepts(&self, stamp: Stamp) -> bool {
        let covers = |next: &Stamp| next.builder == stamp.builder && stamp.serial < next.serial;
        covers(&self.next) || self.inherited.iter().any(covers)
    }
}

impl Clone for Stamps {
    fn clone(&self) -> Stamps {
        Stamps { inherited: [&self.inherited[..], &[self.next]].concat(), ..Stamps::new() }
    }
}
