//! Keeps an assigned variable, or any record that is only read and written where it was made, in
//! variables instead of the heap.
//!
//! Re-entering a continuation restores variables but not the heap, so it would undo such a write.
//! A record therefore stays in the heap if it is live across a call that may capture one.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::account::Account;
use super::lexical::Lexical;
use crate::Tuning;
use crate::ir::*;

/// Returns whether anything changed.
pub(super) fn promote(
    code: &mut Code,
    program: &mut Program,
    lexical: &Lexical,
    tuning: &Tuning,
    account: &mut Account,
) -> bool {
    let mut records = candidates(code, program);
    records.truncate(tuning.cell_candidates);
    if records.is_empty() {
        return false;
    }
    let graph = Graph::of(code);
    let liveness = Liveness::of_some(code, &graph, |var| records.binary_search(&var).is_ok());
    let exposed = live_across_capture(code, &graph, &liveness, lexical);
    let mut live_in = liveness.live_in;
    records.retain(|record| {
        // Each block that it is live into may get a parameter for each field.
        let blocks = live_in.iter().filter(|live| live.contains(record)).count();
        !exposed.contains(record) && account.grow(blocks * width(code, *record))
    });
    for live in &mut live_in {
        live.retain(|record| records.contains(record));
    }
    let unspecified = Atom::Constant(program.constants.add(Constant::Unspecified));
    let mut at_exit: IndexVec<Label, FxHashMap<Var, Atoms>> =
        index_vec![FxHashMap::default(); code.blocks.len()];
    let mut widths = FxHashMap::default();
    for &label in &graph.order {
        let mut fields = FxHashMap::default();
        for &record in &live_in[label] {
            let from = graph.predecessors[label][0];
            let current = if matches!(code.blocks[from].exit, Exit::Branch { .. }) {
                at_exit[from][&record].clone()
            } else {
                let params: Vec<Var> =
                    (0..widths[&record]).map(|_| code.temporary(Type::ANY)).collect();
                code.blocks[label].params.extend(&params);
                params.into_iter().map(Atom::Var).collect()
            };
            fields.insert(record, current);
        }
        let block = &mut code.blocks[label];
        for step in &mut block.steps {
            let Op::Primitive(id, args) = &step.op else { continue };
            let current = args.first().and_then(|object| fields.get_mut(&object.as_var()?));
            step.op = Op::Copy(match (program.primitives[*id].behaviour, current) {
                (Behaviour::Get(_, field), Some(current)) => current[field as usize],
                (Behaviour::Set(_, field), Some(current)) => {
                    current[field as usize] = args[1];
                    unspecified
                }
                _ if records.contains(&step.var) => {
                    widths.insert(step.var, args.len());
                    fields.insert(step.var, args.clone());
                    unspecified
                }
                _ => continue,
            });
        }
        if let Exit::Jump(target, args) = &mut block.exit {
            args.extend(live_in[*target].iter().flat_map(|record| fields[record].clone()));
        }
        at_exit[label] = fields;
    }
    !records.is_empty()
}

/// How many fields the step that binds `record` gives it.
fn width(code: &Code, record: Var) -> usize {
    let mut count = 0;
    for step in code.steps().filter(|step| step.var == record) {
        step.op.for_each_atom(|_| count += 1);
    }
    count
}

/// The records that this code makes, and uses only by reading and writing their own fields.
fn candidates(code: &Code, program: &Program) -> Vec<Var> {
    let behaviour = |op: &Op| {
        if let Op::Primitive(id, _) = op { Some(program.primitives[*id].behaviour) } else { None }
    };
    let mut layouts: IndexVec<Var, Option<Layout>> = index_vec![None; code.vars.len()];
    for step in code.steps() {
        if let Some(Behaviour::Make(layout @ (Layout::Record(_) | Layout::Pair))) =
            behaviour(&step.op)
        {
            layouts[step.var] = Some(layout);
        }
    }
    let mut used_as = |atom: &Atom, layout: Option<Layout>| {
        if let Atom::Var(var) = *atom {
            layouts[var] = layouts[var].filter(|&own| Some(own) == layout);
        }
    };
    for block in &code.blocks {
        for step in &block.steps {
            let mut accessed = match behaviour(&step.op) {
                Some(Behaviour::Get(layout, _) | Behaviour::Set(layout, _)) => Some(layout),
                _ => None,
            };
            step.op.for_each_atom(|atom| used_as(atom, accessed.take()));
        }
        block.exit.for_each_atom(|atom| used_as(atom, None));
    }
    layouts.iter_enumerated().filter(|(_, layout)| layout.is_some()).map(|(var, _)| var).collect()
}

/// The variables of `liveness` that are live across a call which may capture a continuation.
fn live_across_capture(
    code: &Code,
    graph: &Graph,
    liveness: &Liveness,
    lexical: &Lexical,
) -> FxHashSet<Var> {
    let may_capture = |step: &Step| lexical.may_capture_in(step);
    let is_followed = |var: &Var| !liveness.used_in[*var].is_empty();
    let mut exposed = FxHashSet::default();
    for &label in &graph.order {
        let block = &code.blocks[label];
        if !block.steps.iter().any(may_capture) {
            continue;
        }
        let mut live = liveness.live_in[label].clone();
        for (step, deaths) in block.steps.iter().zip(liveness.deaths(block)) {
            live.retain(|var| !deaths.contains(var));
            if may_capture(step) {
                exposed.extend(&live);
            }
            live.extend(Some(step.var).filter(is_followed));
        }
    }
    exposed
}
