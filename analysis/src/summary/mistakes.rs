//! Mistakes that tests plant in the engine, to see that its checkers notice.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    ContinuationsReturnOnce,
    EveryObjectIsMadeOnce,
    EveryWriteIsStrong,
    CalleesWriteNothing,
    /// Where two ways meet, the store of the second is ignored.
    FirstWayStands,
}

#[cfg(test)]
thread_local! {
    static PLANTED: std::cell::Cell<Option<Mistake>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
impl Mistake {
    pub fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }

    pub fn making<T>(self, run: impl FnOnce() -> T) -> T {
        PLANTED.set(Some(self));
        let result = run();
        PLANTED.set(None);
        result
    }
}

#[cfg(not(test))]
impl Mistake {
    pub fn is_planted(self) -> bool {
        false
    }
}
