//! Finds the local definitions that a continuation may run again, and be seen to.
//!
//! A definition assigns a location that its body made on entry. If it runs twice, closures and
//! continuations from the first time see the second value, so the variable needs a cell. All other
//! definitions are plain bindings, and in a program without `call/cc` that is every one.
//!
//! One walk over the program notes which [`Fact`]s imply which. Whatever it does not follow, such
//! as a value that is returned or stored, it assumes the worst of.

use analysis::ir::Spread;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::schedule::fixed_lambda;
use crate::front::limits::with_stack;
use crate::front::tree::{Expr, Function, Item, Kind, Level, Source, Variable};

const CALL_CC: &str = "call-with-current-continuation";
/// Every error goes through this. A handler may capture, but control comes back from it only
/// through a `guard` or another continuation, and the call that set that up counts already.
const NEVER_RETURNS: &str = "raise-fatally";

/// Something that may be so. To *recur* is to return more than once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Always,
    Never,
    ItemRecurs(Item),
    CallRecurs(Function),
    UnknownCallRecurs,
    /// The variable's value can be reached after the form that bound it has returned.
    ValueLasts(Variable),
    /// Likewise for a closure of the lambda.
    ClosureLasts(Function),
    /// A closure that lasts refers to the variable.
    Enclosed(Variable),
}

/// The facts that hold.
#[derive(Default)]
pub struct Reentry(FxHashSet<Fact>);

impl Reentry {
    pub fn may_recur(&self, item: Item) -> bool {
        self.0.contains(&Fact::ItemRecurs(item))
    }
}

impl Lowerer<'_> {
    pub(super) fn find_reentry(&self, live: &[Item]) -> Reentry {
        let tree = self.tree;
        let embedded = |name| {
            let items = live.iter().filter(|&&item| tree.items[item].level == Level::Embedded);
            let mut variables = items.filter_map(|&item| tree.items[item].variable);
            self.known_function(
                variables.find(|&it| self.spelling(tree.variables[it].name) == name)?,
            )
        };
        let Some(call_cc) = embedded(CALL_CC) else { return Reentry::default() };
        let mut walk = Walk {
            lowerer: self,
            call_cc,
            never_returns: embedded(NEVER_RETURNS),
            consequences: FxHashMap::default(),
            lambdas: Vec::new(),
            depths: FxHashMap::default(),
            captures: FxHashSet::default(),
        };
        walk.note(Fact::Always, Fact::CallRecurs(call_cc));
        for &item in live {
            if tree.items[item].variable.is_none_or(|it| self.unaliased(it) == it) {
                walk.item(item);
            }
        }
        let (mut facts, mut pending) = (FxHashSet::default(), vec![Fact::Always]);
        while let Some(fact) = pending.pop() {
            facts.insert(fact);
            pending.extend(walk.consequences.remove(&fact).unwrap_or_default());
        }
        Reentry(facts)
    }

    /// Those of a body's items whose variables need a cell from the start of the body.
    pub(super) fn redefined(&self, items: &[Item]) -> Vec<Item> {
        let tree = self.tree;
        let recurs = |item: &Item| self.reentry.may_recur(*item);
        let (Some(first), Some(last)) =
            (items.iter().position(recurs), items.iter().rposition(recurs))
        else {
            return Vec::new();
        };
        let is_redefined = |&(index, &item): &(usize, &Item)| {
            let info = &tree.items[item];
            let (Some(variable), Some(value)) = (info.variable, info.value) else { return false };
            // A lambda made again does the same as before, since what it refers to has a cell.
            let is_fixed =
                matches!(tree.kind(value), Kind::Lambda(_) | Kind::Quote(_) | Kind::Constant(_));
            let may_change = tree.variables[variable].is_assigned || !is_fixed;
            let may_be_seen = index < last || self.reentry.0.contains(&Fact::Enclosed(variable));
            may_change && may_be_seen
        };
        items.iter().enumerate().skip(first).filter(is_redefined).map(|(_, &item)| item).collect()
    }
}

struct Walk<'a> {
    lowerer: &'a Lowerer<'a>,
    call_cc: Function,
    never_returns: Option<Function>,
    consequences: FxHashMap<Fact, Vec<Fact>>,
    /// Those around the current expression, outermost first.
    lambdas: Vec<Function>,
    /// For each local variable, how many lambdas are around its binding.
    depths: FxHashMap<Variable, usize>,
    captures: FxHashSet<(Function, Variable)>,
}

impl Walk<'_> {
    fn note(&mut self, cause: Fact, effect: Fact) {
        self.consequences.entry(cause).or_default().push(effect);
    }

    fn bind(&mut self, variable: Variable) {
        self.depths.insert(variable, self.lambdas.len());
    }

    fn item(&mut self, item: Item) {
        let tree = self.lowerer.tree;
        let lasts = tree.items[item].variable.map_or(Fact::Always, Fact::ValueLasts);
        match (fixed_lambda(tree, item), tree.items[item].value) {
            (Some(function), _)
                if tree.items[item].variable.is_some_and(|it| self.is_known(it)) =>
            {
                self.lambda(function, lasts)
            }
            (_, Some(value)) => self.expression(value, Fact::ItemRecurs(item), lasts),
            _ => {}
        }
    }

    fn is_known(&self, variable: Variable) -> bool {
        self.lowerer.known_function(variable).is_some()
    }

    /// `recurs` follows if `expr` recurs. Its value lasts if `lasts` holds.
    fn expression(&mut self, expr: Expr, recurs: Fact, lasts: Fact) {
        with_stack(|| self.expression_here(expr, recurs, lasts));
    }

    fn unfollowed(&mut self, exprs: &[Expr], recurs: Fact) {
        exprs.iter().for_each(|&expr| self.expression(expr, recurs, Fact::Always));
    }

    fn expression_here(&mut self, expr: Expr, recurs: Fact, lasts: Fact) {
        let tree = self.lowerer.tree;
        match tree.kind(expr) {
            // Outside `call/cc`, only `guard` takes the continuation, and it only escapes.
            Kind::Quote(_) | Kind::Constant(_) | Kind::Continuation { .. } => {}
            &Kind::Reference(variable, _) => {
                self.mention(variable);
                self.note(lasts, Fact::ValueLasts(variable));
                // A definition that hides an import has the import's value at first.
                for meaning in [Some(variable), tree.variables[variable].shadows] {
                    if let Some(function) = meaning.and_then(|it| self.lowerer.known_function(it)) {
                        self.note(Fact::CallRecurs(function), Fact::UnknownCallRecurs);
                    }
                }
            }
            &Kind::Lambda(function) => {
                self.note(Fact::CallRecurs(function), Fact::UnknownCallRecurs);
                self.lambda(function, lasts);
            }
            &Kind::Assign(variable, value) => {
                self.mention(variable);
                self.unfollowed(&[value], recurs);
            }
            &Kind::If(test, yes, no) => self.unfollowed(&[test, yes, no], recurs),
            &Kind::Throw(continuation, value) => self.unfollowed(&[continuation, value], recurs),
            Kind::And(exprs) | Kind::Or(exprs) | Kind::Operation(_, exprs) => {
                self.unfollowed(exprs, recurs);
            }
            Kind::Sequence(effects, result) => {
                self.unfollowed(effects, recurs);
                self.unfollowed(&[*result], recurs);
            }
            Kind::Let(bindings, body) => {
                for &(variable, value) in bindings {
                    self.bind(variable);
                    self.expression(value, recurs, Fact::ValueLasts(variable));
                }
                self.unfollowed(&[*body], recurs);
            }
            Kind::Body(items) => {
                items.iter().filter_map(|&it| tree.items[it].variable).for_each(|it| self.bind(it));
                for &item in items {
                    self.note(Fact::ItemRecurs(item), recurs);
                    self.item(item);
                }
            }
            Kind::Call(callee, operands, spread) => self.call(*callee, operands, *spread, recurs),
        }
    }

    fn lambda(&mut self, function: Function, lasts: Fact) {
        self.note(lasts, Fact::ClosureLasts(function));
        self.lambdas.push(function);
        for clause in &self.lowerer.tree.functions[function].clauses {
            clause.required.iter().chain(&clause.rest).for_each(|&it| self.bind(it));
            self.unfollowed(&[clause.body], Fact::CallRecurs(function));
        }
        self.lambdas.pop();
    }

    /// A variable lasts as long as any closure between its binding and this mention of it.
    fn mention(&mut self, variable: Variable) {
        let Some(&depth) = self.depths.get(&variable) else { return };
        for index in (depth..self.lambdas.len()).rev() {
            let function = self.lambdas[index];
            if !self.captures.insert((function, variable)) {
                break;
            }
            self.note(Fact::ClosureLasts(function), Fact::Enclosed(variable));
            self.note(Fact::Enclosed(variable), Fact::ValueLasts(variable));
        }
    }

    fn call(&mut self, callee: Expr, operands: &[Expr], spread: Spread, recurs: Fact) {
        let lowerer = self.lowerer;
        let tree = lowerer.tree;
        let mut known = None;
        if let Kind::Reference(variable, _) = *tree.kind(callee) {
            if let Source::Primitive(_) = tree.variables[lowerer.unaliased(variable)].source {
                return self.unfollowed(operands, recurs);
            }
            self.mention(variable);
            known = lowerer.known_function(variable);
        }
        let Some(function) = known else {
            self.note(Fact::UnknownCallRecurs, recurs);
            self.expression(callee, recurs, Fact::Never);
            return self.unfollowed(operands, recurs);
        };
        if function == self.call_cc
            && let (Spread::None, &[receiver]) = (spread, operands)
            && let Kind::Lambda(receiver) = *tree.kind(receiver)
            && let Some(clause) = tree.functions[receiver].clause_for(1)
            && let [continuation] = clause.required[..]
        {
            // A continuation that does not outlast its receiver can only escape.
            self.note(Fact::ValueLasts(continuation), recurs);
            self.note(Fact::CallRecurs(receiver), recurs);
            return self.lambda(receiver, Fact::Never);
        }
        if known != self.never_returns {
            self.note(Fact::CallRecurs(function), recurs);
        }
        let clause = tree.functions[function].clause_for(operands.len());
        let parameters = clause.filter(|_| spread == Spread::None).map(|it| &it.required[..]);
        for (index, &operand) in operands.iter().enumerate() {
            let parameter = parameters.and_then(|all| all.get(index));
            self.expression(
                operand,
                recurs,
                parameter.map_or(Fact::Always, |&it| Fact::ValueLasts(it)),
            );
        }
    }
}
