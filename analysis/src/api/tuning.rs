//! Every limit and budget of the summary engine and the optimiser.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::UnknownName;

const LARGE: usize = 1_000_000;

/// Declares [`Tuning`] from rows of a field, its default, and the values that it may have.
macro_rules! tuning {
    ($($(#[doc = $doc:literal])+ $name:ident = $default:expr, $range:expr;)*) => {
        /// The limits and budgets of the summary engine and the optimiser.
        ///
        /// They trade time and size for precision and speed. None changes what a program does, and
        /// none counts seconds. A *size* is a number of steps and exits. A value outside its range
        /// counts as the nearest one within it. A later release may change a default, and may
        /// ignore a field that it no longer needs.
        ///
        /// ```
        /// use analysis::{Options, Tuning};
        ///
        /// let mut tuning = Tuning::default();
        /// tuning.inline_small = 40;
        /// tuning.apply("rounds=1".parse()?);
        /// assert_eq!(tuning.rounds, 1);
        /// let options = Options::default().with_tuning(tuning);
        /// # Ok::<(), analysis::UnknownName>(())
        /// ```
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Tuning {$(
            $(#[doc = $doc])+
            #[doc = concat!("\n\nBy default ", stringify!($default), ".")]
            pub $name: usize,
        )*}

        impl Default for Tuning {
            fn default() -> Tuning {
                Tuning { $($name: $default),* }
            }
        }

        const FIELDS: &[Field] = &[$(Field {
            name: stringify!($name),
            description: concat!($($doc),+),
            range: $range,
            of: |tuning| &mut tuning.$name,
        }),*];
    };
}

tuning! {
    /// How many times the effort of 0CFA a finer run may take before it is thrown away.
    effort_factor = 3, 0..=10_000;
    /// The effort that such a run may take besides, for each step of the program.
    effort_per_step = 35, 0..=LARGE;
    /// The effort, in about steps, that the first two such runs may take in any case.
    effort_least = 500_000, 0..=1000 * LARGE;
    /// The percentage of their effort that a later round gets, for one run, if a run was thrown away.
    effort_later_percent = 30, 0..=100;
    /// How many such runs are tried before the facts of 0CFA are used.
    effort_attempts = 4, 0..=16;
    /// How many times its share of a thrown away run a code may have taken, and keep its contexts.
    effort_tolerance = 8, 0..=LARGE;
    /// The percentage of a thrown away run that its cheapest codes may have taken, and keep theirs.
    effort_spared_percent = 2, 0..=100;
    /// The most codes that may lead to the reads, or writes, of a place that is followed by flow.
    followed_codes = 100, 0..=LARGE;
    /// The most cells that are followed at one point.
    store_entries = 64, 1..=10_000;
    /// How many of a vector's first slots are kept apart.
    vector_slots = 10, 0..=100;
    /// The fewest contexts that a code gets for the procedures that it is passed.
    context_procedures = 200, 0..=10_000;
    /// The program's size times the contexts that each budget gives a code of ordinary size.
    context_effort = 40_000, 0..=100 * LARGE;
    /// The size of a code above which it gets fewer contexts.
    context_ordinary_size = 30, 1..=LARGE;
    /// The fewest contexts that each budget gives a code of ordinary size.
    context_least = 0, 0..=10_000;
    /// The most contexts that each budget gives such a code, besides one for each mention of it.
    context_most = 96, 0..=10_000;
    /// The steps that a code's contexts may take, for each one in a budget, before it gets no more.
    context_steps = 1500, 1..=LARGE;
    /// How many of a caller's ancestors are searched for the start of a recursion.
    recursion_ancestors = 24, 0..=1000;
    /// The most objects of one class that a set lists before it takes their summary.
    set_class_objects = 12, 1..=1000;
    /// The most objects that a set lists before it stands for all that were ever given up.
    set_objects = 96, 2..=10_000;
    /// The most closures that a call enters by itself. Calls of more join their arguments.
    wide_call = 14, 1..=1000;
    /// How many elements of a spread list, or of a rest list, are kept apart.
    list_prefix = 6, 1..=100;
    /// How many depths of a literal are kept apart.
    literal_depths = 3, 1..=100;
    /// How deep the first evaluations of contexts nest before they wait their turn.
    evaluation_nesting = 64, 0..=1000;

    /// How many times the program may be as bulky as it was, counting steps and operands.
    account_growth = 4, 1..=1000;
    /// The bulk that any program may grow by besides.
    account_room = 64_000, 0..=100 * LARGE;
    /// How many times the optimiser may walk the bulkiest program that it allows.
    account_walks = 250, 0..=10_000;

    /// How many times to analyse and specialise. An exact analysis runs at most once.
    rounds = 2, 0..=16;
    /// The size that cloning may add to any program.
    clone_least_budget = 4000, 0..=LARGE;
    /// The percentage that cloning may add to a larger program.
    clone_percent = 25, 0..=1000;
    /// A cloning budget this small is given up instead of tried again.
    clone_slight_budget = 250, 0..=LARGE;
    /// The weight, an estimate of machine code, that specialising may bring any program to.
    weight_least_limit = 5000, 0..=100 * LARGE;
    /// The percentage of weight that specialising may add to a heavier program.
    weight_percent = 50, 0..=10_000;
    /// The weight of arithmetic, which has a path for each kind of number. Other steps weigh 1.
    weight_of_arithmetic = 10, 1..=1000;
    /// How many times groups of contexts are split by the groups that they call.
    group_splitting_rounds = 12, 0..=1000;
    /// How many times detail is given up bit by bit to fit the budget, before all of it is.
    group_merging_rounds = 8, 0..=100;
    /// The most lambdas that a call tests for, to call each directly.
    callee_limit = 4, 1..=32;

    /// The most times that one run of `simplify` goes over the program.
    simplify_sweeps = 8, 1..=100;
    /// How many times one sweep looks for newly direct calls in a code.
    inline_rounds = 6, 0..=100;
    /// The size up to which a code that makes at most one call is inlined everywhere.
    inline_tiny = 5, 0..=1000;
    /// The size up to which a code is inlined.
    inline_small = 16, 0..=LARGE;
    /// The size up to which a code is inlined in a loop or a recursive code.
    inline_small_when_hot = 32, 0..=LARGE;
    /// The size up to which a code with one call moves there with no more to gain than the call.
    inline_modest = 100, 0..=LARGE;
    /// The size past which inlining grows no code, since register allocation is not linear.
    inline_largest = 1200, 0..=LARGE;
    /// How much one sweep may copy into a code, beyond its own size.
    inline_growth = 80, 0..=LARGE;
    /// How deep inlined frames nest. Each copy of a step has a site for each.
    inline_deepest_frame = 64, 0..=10_000;
    /// About how many steps that test facts a code may have for each other one, and be copied.
    inline_checks = 10, 0..=1000;
    /// The size up to which a code is inlined where its result is called at once.
    uncurry_largest = 100, 0..=LARGE;
    /// How many steps later that call may be.
    uncurry_reach = 8, 0..=100;
    /// How many steps such inlining may add to a program, unless an eighth of it is more.
    uncurry_growth = 1000, 0..=LARGE;
    /// The most codes that become the loops of one code at once.
    loop_group = 48, 0..=10_000;
    /// How many sweeps the search for block parameters that never change may take.
    alias_sweeps = 16, 0..=1000;
    /// The longest list that is spread at compile time.
    known_list_length = 16, 0..=1000;
    /// How many records of one code are tried at once for a place in variables.
    cell_candidates = 32, 0..=1000;

    /// `apply` of an unknown callee gets ordinary calls for lists shorter than this.
    spread_short = 4, 0..=100;
    /// `apply` of a known callee gets them for the lengths that it accepts, below this.
    spread_short_when_known = 9, 0..=100;
    /// How many variables, or codes, are looked at to learn that a callee only reads its rest list.
    borrow_search = 32, 0..=10_000;
    /// The longest list that a callee borrows. A longer one may be cyclic.
    borrow_longest = 1_048_576, 0..=1 << 20;

    /// How many times to flatten, since doing so can expose the objects in an object's fields.
    flatten_sweeps = 4, 0..=100;
    /// The most fields that are passed to a block in place of their object.
    flatten_fields_in_code = 10, 0..=100;
    /// The most fields that are passed to or from a procedure in place of their object.
    flatten_fields_in_call = 4, 0..=100;
    /// The most that a code may measure after it is inlined into itself.
    unroll_size = 100, 0..=LARGE;
    /// The size up to which a base case is tested before a recursive call.
    unroll_base_case = 8, 0..=1000;
    /// The most recursive calls of a code that get a copy of its base case.
    unroll_peeled_calls = 12, 0..=1000;
    /// How far into a run of closures one may still be moved to the branch that needs it.
    sink_closure_run = 8, 1..=1000;
    /// How many variables wait in scope before they are packed into a record.
    pack_size = 100, 8..=1000;
}

#[derive(Debug)]
struct Field {
    name: &'static str,
    description: &'static str,
    range: RangeInclusive<usize>,
    of: fn(&mut Tuning) -> &mut usize,
}

/// A value for one field of [`Tuning`]. It prints as, and parses from, `name=value`, where the name
/// has hyphens for underscores.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    field: &'static Field,
    value: usize,
}

impl Tuning {
    /// Sets one field.
    pub fn apply(&mut self, setting: Setting) {
        *(setting.field.of)(self) = setting.value;
    }

    /// Every field with its value.
    pub fn settings(&self) -> Vec<Setting> {
        let mut tuning = self.clone();
        FIELDS.iter().map(|field| Setting { field, value: *(field.of)(&mut tuning) }).collect()
    }

    pub(super) fn clamped(mut self) -> Tuning {
        for Field { range, of, .. } in FIELDS {
            let value = of(&mut self);
            *value = (*value).clamp(*range.start(), *range.end());
        }
        self
    }
}

impl Setting {
    /// What the field limits, in a sentence or two.
    pub fn description(self) -> &'static str {
        self.field.description.trim_start()
    }
}

impl std::fmt::Display for Setting {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.pad(&format!("{}={}", self.field.name.replace('_', "-"), self.value))
    }
}

impl FromStr for Setting {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Setting, UnknownName> {
        let (name, value) = text.split_once('=').unwrap_or((text, ""));
        let Some(field) = FIELDS.iter().find(|field| field.name == name.replace('-', "_")) else {
            return Err(UnknownName::expecting("NAME=VALUE, with the name of a limit or a budget"));
        };
        match value.parse() {
            Ok(value) if field.range.contains(&value) => Ok(Setting { field, value }),
            _ => {
                let (least, most) = (field.range.start(), field.range.end());
                Err(UnknownName::expecting(format!("{name}=N, with N from {least} to {most}")))
            }
        }
    }
}
