//! The table of passes.

use std::fmt;
use std::str::FromStr;

use super::inline::{self, Effort};
use super::{
    Session, compact, flatten, lexical, lists, pack, prune, recursion, seeds, sink, specialise,
    spread, uncurry, values,
};
use crate::api::find_facts;
use crate::ir::{Phase, Program};
use crate::{Extension, Stopped, UnknownName};

type Run = fn(&mut Program, &mut Session);

struct Row {
    name: &'static str,
    description: &'static str,
    is_optional: bool,
    run: Action,
}

enum Action {
    Rewrite(Run),
    Analyse,
}

/// Declares [`Pass`] from rows of a variant, its name, whether it is optional, and its action.
macro_rules! passes {
    ($($(#[doc = $doc:literal])+ $pass:ident $name:literal $is_optional:ident $run:expr;)*) => {
        /// A step of the optimiser. It prints as, and parses from, its name.
        ///
        /// ```
        /// use analysis::{Options, Pass};
        ///
        /// let options = Options::default().without_pass("unroll".parse()?);
        /// assert!(Pass::Unroll.is_optional() && !Pass::Tidy.is_optional());
        /// # Ok::<(), analysis::UnknownName>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Pass {$($(#[doc = $doc])+ $pass),*}

        impl Pass {
            /// Every pass, in the order in which they first run.
            pub const ALL: &[Pass] = &[$(Pass::$pass),*];
        }

        const ROWS: &[Row] = &[$(Row {
            name: $name,
            description: concat!($($doc),+),
            is_optional: $is_optional,
            run: $run,
        }),*];
    };
}

const OPTIONAL: bool = true;
const ALWAYS: bool = false;

passes! {
    /// Makes lexically known calls direct, and turns loops into blocks.
    Tidy "tidy" ALWAYS Action::Rewrite(tidy);
    /// Inlines, folds, threads jumps, keeps assigned variables out of the heap, and drops dead code.
    Simplify "simplify" OPTIONAL Action::Rewrite(simplify);
    /// Joins a call whose result is called at once with that call, so that no closure is made.
    Uncurry "uncurry" OPTIONAL Action::Rewrite(uncurry::uncurry);
    /// Finds the facts. It changes nothing.
    Analyse "analyse" OPTIONAL Action::Analyse;
    /// Clones by context, makes calls direct, and records types and constants.
    Specialise "specialise" OPTIONAL Action::Rewrite(specialise::specialise);
    /// Turns calls that spread a list into tests of its length and ordinary calls.
    Spread "spread" OPTIONAL Action::Rewrite(spread::spread);
    /// Fuses the building of a list into the loop that consumes it.
    Fuse "fuse" OPTIONAL Action::Rewrite(lists::fuse);
    /// Passes fields in place of short-lived objects, and drops unused parameters.
    Flatten "flatten" OPTIONAL Action::Rewrite(flatten::flatten);
    /// Keeps a loop's flonum unboxed although it starts as an exact constant.
    Seed "seed" OPTIONAL Action::Rewrite(seeds::seed);
    /// Builds a list from the front, in a loop instead of a recursion.
    Forward "forward" OPTIONAL Action::Rewrite(lists::forward);
    /// Inlines a small recursive code into itself once, and tests its base case before the call.
    Unroll "unroll" OPTIONAL Action::Rewrite(recursion::unroll);
    /// Moves an allocation into the branch that needs it.
    Sink "sink" OPTIONAL Action::Rewrite(sink::sink);
    /// Bounds the live variables of a huge code, so that code generation stays linear.
    Pack "pack" OPTIONAL Action::Rewrite(pack::pack);
    /// Drops the sites that no step needs, and merges equal ones.
    Compact "compact" ALWAYS Action::Rewrite(compact::compact);
}

impl Pass {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// What it does, in a sentence.
    pub fn description(self) -> &'static str {
        self.row().description.trim_start()
    }

    /// Whether [`Options::without_pass`](crate::Options::without_pass) leaves it out.
    pub fn is_optional(self) -> bool {
        self.row().is_optional
    }

    pub(super) fn run(self, program: &mut Program, session: &mut Session) -> Result<(), Stopped> {
        match self.row().run {
            Action::Rewrite(run) => run(program, session),
            Action::Analyse if session.account.start_pass(program, 1) => {
                let Session { options, restraints, account, .. } = session;
                session.facts =
                    Some(find_facts(program, options, restraints, &mut account.monitor)?.0);
            }
            Action::Analyse => {}
        }
        Ok(())
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Pass {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Pass, UnknownName> {
        Pass::ALL.iter().copied().find(|pass| pass.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Pass::ALL.iter().map(|pass| pass.name()).collect();
            UnknownName::expecting(format!("one of {}", names.join(", ")))
        })
    }
}

fn tidy(program: &mut Program, session: &mut Session) {
    if program.phase == Phase::Source {
        if session.options.allows(Extension::ValueReads) {
            values::unpack(program);
        }
        program.phase = Phase::Direct;
    }
    // The other passes take every block for reachable, so the first sweep is made at any cost.
    inline::sweep(program, Effort::Clean, session);
    inline::sweep_if_affordable(program, Effort::Loops, session);
    prune::prune(program);
}

/// Inlines and cleans until little changes.
fn simplify(program: &mut Program, session: &mut Session) {
    for _ in 0..session.options.tuning.simplify_sweeps {
        if !inline::sweep_if_affordable(program, Effort::Inline, session) {
            break;
        }
    }
    lexical::tighten(program);
}
