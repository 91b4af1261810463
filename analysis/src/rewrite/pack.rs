//! Bounds how many variables are live at once, by packing long-lived ones into records.
//!
//! Every call and merge costs a code generator time and space for each live variable, which is
//! quadratic in a body of thousands of definitions. The records are immutable, so re-entering a
//! continuation still sees the bindings that it had. Ordinary codes are left alone.

use index_vec::{IndexVec, index_vec};
use smallvec::smallvec;

use super::Session;
use super::edit::take_code;
use crate::Extension;
use crate::ir::*;

/// This draws nothing from the account: it adds a few steps at most for each use of a variable,
/// once, and the time to generate code is not linear without it.
pub(super) fn pack(program: &mut Program, session: &mut Session) {
    if !session.options.allows(Extension::VariableRecords) {
        return;
    }
    let pack_size = session.options.tuning.pack_size;
    for id in program.codes.indices() {
        if program.codes[id].vars.len() > 2 * pack_size {
            let mut code = take_code(program, id);
            Packer::new(&mut code, program).walk(pack_size);
            program.codes[id] = code;
        }
    }
}

struct Packer<'a> {
    code: &'a mut Code,
    program: &'a mut Program,
    graph: Graph,
    /// This stands in for liveness, which is too costly in just the codes that need packing.
    /// Positions count steps in a preorder walk of the dominator tree.
    last_use: IndexVec<Var, usize>,
    subtree_end: IndexVec<Label, usize>,
    /// The record and field that hold a variable, below the point where it was packed.
    homes: IndexVec<Var, Option<(Var, RecordId, u32)>>,
    packed: Vec<Var>,
    /// Variables from this index on are the pass's own.
    original_count: usize,
}

impl<'a> Packer<'a> {
    fn new(code: &'a mut Code, program: &'a mut Program) -> Self {
        let graph = Graph::of(code);
        let mut last_use = index_vec![0; code.vars.len()];
        let mut subtree_end = index_vec![0; code.blocks.len()];
        let (mut position, mut pending) = (0, vec![Code::START]);
        while let Some(label) = pending.pop() {
            let block = &code.blocks[label];
            let mut note = |atom: &Atom, position| {
                atom.as_var().into_iter().for_each(|var| last_use[var] = position)
            };
            for step in &block.steps {
                step.op.for_each_atom(|atom| note(atom, position));
                position += 1;
            }
            block.exit.for_each_atom(|atom| note(atom, position));
            position += 1;
            subtree_end[label] = position;
            pending.extend(graph.children[label].iter().rev());
        }
        for &label in graph.order.iter().rev() {
            let parent = graph.dominator[label];
            subtree_end[parent] = subtree_end[parent].max(subtree_end[label]);
        }
        let homes = index_vec![None; code.vars.len()];
        Packer {
            original_count: code.vars.len(),
            code,
            program,
            graph,
            last_use,
            subtree_end,
            homes,
            packed: Vec::new(),
        }
    }

    fn walk(&mut self, pack_size: usize) {
        let (mut position, mut pending) = (0, vec![(Code::START, 0, Vec::new())]);
        while let Some((label, scope, mut waiting)) = pending.pop() {
            self.packed.drain(scope..).for_each(|var| self.homes[var] = None);
            // Packing a variable here frees it only if all its later uses are below here.
            waiting.extend(&self.code.blocks[label].params);
            waiting
                .retain(|&var| (position..self.subtree_end[label]).contains(&self.last_use[var]));
            let steps = std::mem::take(&mut self.code.blocks[label].steps);
            let is_closure = |step: &Step| matches!(step.op, Op::Closure(_));
            for run in steps.chunk_by(|a, b| is_closure(a) && is_closure(b)) {
                if waiting.len() >= pack_size + pack_size / 2 {
                    waiting.retain(|&var| self.last_use[var] >= position);
                    if waiting.len() >= pack_size {
                        // Records wait with records, so that they form a shallow tree and not a chain.
                        let (records, plain): (Vec<Var>, Vec<Var>) = waiting
                            .iter()
                            .partition(|var: &&Var| var.index() >= self.original_count);
                        let (members, others) = if records.len() > plain.len() {
                            (records, plain)
                        } else {
                            (plain, records)
                        };
                        waiting = others;
                        waiting.push(self.make_record(label, &members, run[0].site));
                    }
                }
                let mut run = run.to_vec();
                for Step { op, site, .. } in &mut run {
                    op.for_each_atom_mut(|atom| *atom = self.fetch(label, *atom, *site));
                }
                position += run.len();
                waiting.extend(run.iter().map(|step| step.var));
                self.code.blocks[label].steps.extend(run);
            }
            let Block { exit, exit_site, .. } = &self.code.blocks[label];
            let (mut exit, site) = (exit.clone(), *exit_site);
            exit.for_each_atom_mut(|atom| *atom = self.fetch(label, *atom, site));
            self.code.blocks[label].exit = exit;
            position += 1;
            let children = self.graph.children[label].iter().rev();
            pending.extend(children.map(|&child| (child, self.packed.len(), waiting.clone())));
        }
    }

    fn make_record(&mut self, label: Label, vars: &[Var], site: SiteId) -> Var {
        let record = self
            .program
            .records
            .push(Record { name: "%variables".to_owned(), field_count: vars.len() as u32 });
        let make = self.program.primitives.behaving(Behaviour::Make(Layout::Record(record)));
        let var = self.code.temporary(Type::of_record(record));
        let op = Op::Primitive(make, vars.iter().map(|&var| var.into()).collect());
        self.code.blocks[label].steps.push(Step { var, op, site });
        self.homes.resize(self.code.vars.len(), None);
        self.last_use.resize(self.code.vars.len(), 0);
        for (field, &member) in (0..).zip(vars) {
            self.homes[member] = Some((var, record, field));
            self.last_use[var] = self.last_use[var].max(self.last_use[member]);
        }
        self.packed.extend(vars);
        var
    }

    /// The atom, read back from its record if it is in one.
    fn fetch(&mut self, label: Label, atom: Atom, site: SiteId) -> Atom {
        let Some(var) = atom.as_var() else { return atom };
        let Some((home, record, field)) = self.homes[var] else { return atom };
        let home = self.fetch(label, home.into(), site);
        let get = self.program.primitives.behaving(Behaviour::Get(Layout::Record(record), field));
        self.code.push(label, Op::Primitive(get, smallvec![home]), self.code.vars[var].ty, site)
    }
}
