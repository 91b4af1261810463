//! Fuses the building of a list into the loop that consumes it, so that no pair is made.
//!
//! In `(fold + 0 (map f items))` the loop gets the arguments of `map` in place of the list. Each
//! round runs `map` up to its recursive call, and so has the next element and the next arguments.
//!
//! That interleaves the steps of the two. It is unseen if at most one of them writes or may fail,
//! if neither reads what the other may write, and if the loop goes on to the end of the list.

use super::effects::{Effects, Survey};
use super::{Growth, can_lose_frames, growths};
use crate::Extension;
use crate::ir::*;
use crate::rewrite::Session;
use crate::rewrite::clean::clean;
use crate::rewrite::edit::take_code;
use crate::rewrite::prune::prune;
use crate::rewrite::splice::copy_in;
use crate::rewrite::thread::thread;

const ACTS: Effects = Effects::WRITES.union(Effects::FAILS);

pub(in crate::rewrite) fn fuse(
    program: &mut Program,
    Session { options, account, .. }: &mut Session,
) {
    if !options.allows(Extension::Primitives) || !account.start_pass(program, 4) {
        return;
    }
    let survey = Survey::of(program);
    for id in program.codes.indices() {
        while account.walk(&program.codes[id])
            && let Some(fusion) = Fusion::find(program, &survey, id, options.tuning.inline_largest)
            && account.grow(program.codes[fusion.producer].bulk())
        {
            let mut code = take_code(program, id);
            fusion.apply(&mut code, program);
            clean(&mut code, program, &survey.lexical, options);
            if thread(&mut code, program, account) {
                clean(&mut code, program, &survey.lexical, options);
            }
            program.codes[id] = code;
        }
    }
    prune(program);
}

/// A call whose result only starts a loop that walks it.
struct Fusion {
    producer: CodeId,
    /// The block of the call, which jumps to the loop, and the call's variable.
    entry: Label,
    result: Var,
    header: Label,
    /// Which parameter of the header is the list.
    position: usize,
    /// The variables of the steps that take its cdr.
    rests: Vec<Var>,
}

/// A code and its graphs.
struct Subject<'a> {
    program: &'a Program,
    code: &'a Code,
    graph: Graph,
    loops: Loops,
    liveness: Liveness,
}

impl Fusion {
    /// The first one in code `id` that leaves it no larger than `largest`.
    fn find(program: &Program, survey: &Survey, id: CodeId, largest: usize) -> Option<Fusion> {
        let code = &program.codes[id];
        let mut subject = None;
        for (entry, block) in code.blocks.iter_enumerated() {
            let Exit::Jump(header, args) = &block.exit else { continue };
            for step in &block.steps {
                if let Some(producer) = step.op.direct_callee().filter(|&callee| callee != id)
                    && let Some(position) = args.iter().position(|&arg| arg == step.var.into())
                    && code.size() + program.codes[producer].size() <= largest
                    && only_builds(program, survey, producer)
                {
                    let subject = subject.get_or_insert_with(|| Subject::of(program, code));
                    let rests = subject.rests_of(code.blocks[*header].params[position]);
                    let (result, header) = (step.var, *header);
                    let fusion = Fusion { producer, entry, result, header, position, rests };
                    if fusion.only_walks(subject) && fusion.is_unseen(subject, survey) {
                        return Some(fusion);
                    }
                }
            }
        }
        None
    }

    fn list(&self, code: &Code) -> Var {
        code.blocks[self.header].params[self.position]
    }

    /// Whether the loop goes on with the cdr until the list ends, and no pair goes anywhere else.
    fn only_walks(&self, subject: &Subject) -> bool {
        let Subject { code, graph, loops, .. } = subject;
        let list = self.list(code);
        let passes_rest = |&from: &Label| match &code.blocks[from].exit {
            Exit::Jump(_, args) if loops.contains(self.header, from) => {
                args[self.position].as_var().is_some_and(|rest| self.rests.contains(&rest))
            }
            _ => from == self.entry && !loops.contains(self.header, from),
        };
        let is_read = |behaviour, step: &Step| match behaviour {
            Behaviour::Get(Layout::Pair, _) => code.vars[step.var].cannot_fail,
            _ => matches!(behaviour, Behaviour::Is(_)),
        };
        let is_probe = |behaviour, step: &Step| {
            matches!(behaviour, Behaviour::Is(_)) && code.vars[step.var].is_probe
        };
        let place = Some((self.header, self.position));
        graph.is_loop_header(self.header)
            && !loops.contains(self.header, self.entry)
            && graph.predecessors[self.header].iter().all(passes_rest)
            && subject.is_only_used(list, is_read, None)
            && self
                .rests
                .iter()
                .chain([&self.result])
                .all(|&var| subject.is_only_used(var, is_probe, place))
    }

    fn is_unseen(&self, subject: &Subject, survey: &Survey) -> bool {
        let Subject { program, code, loops, .. } = subject;
        let Some(end) = self.end_of_loop(subject) else { return false };
        let entry = &code.blocks[self.entry];
        let later = entry.steps.iter().skip_while(|step| step.var != self.result).skip(1);
        let is_later = |step: &Step| later.clone().any(|other| other.var == step.var);
        let mut consumer = survey.of_block(program, code, entry, is_later);
        let list = Atom::Var(self.list(code));
        let counts =
            |step: &Step| program.behaviour_of(&step.op).is_none_or(|(_, args)| args != [list]);
        for label in code.blocks.indices().filter(|&label| loops.contains(self.header, label)) {
            consumer |= survey.of_block(program, code, &code.blocks[label], counts);
            for next in code.blocks[label].exit.successors() {
                if next != end && !loops.contains(self.header, next) {
                    if code.blocks[next].exit != Exit::Unreachable {
                        return false;
                    }
                    consumer |=
                        Effects::FAILS | survey.of_block(program, code, &code.blocks[next], counts);
                }
            }
        }
        let producer = survey.of_codes[self.producer];
        let leaves_alone = |one: Effects, other: Effects| {
            let is_overtaken = one.contains(Effects::WRITES) && other.contains(Effects::READS);
            !is_overtaken && !other.intersects(ACTS)
        };
        // A continuation that returned to the loop again would have the elements made again.
        let may_capture = code.blocks.iter_enumerated().any(|(label, block)| {
            let may_run = label == self.entry || loops.contains(self.header, label);
            may_run
                && block
                    .steps
                    .iter()
                    .any(|step| step.var != self.result && survey.lexical.may_capture_in(step))
        });
        (leaves_alone(consumer, producer) && !may_capture) || leaves_alone(producer, consumer)
    }

    /// The block that the header leaves the loop for, when the list has ended.
    fn end_of_loop(&self, Subject { program, code, loops, .. }: &Subject) -> Option<Label> {
        let Exit::Branch { test, then, otherwise } = code.blocks[self.header].exit else {
            return None;
        };
        let step = code.own_steps(self.header).find(|step| test == step.var.into())?;
        let (Behaviour::Is(ty), &[tested]) = program.behaviour_of(&step.op)? else { return None };
        let end = match (ty.overlaps(Kinds::NULL), ty.overlaps(Kinds::PAIR)) {
            (true, false) => then,
            (false, true) => otherwise,
            _ => return None,
        };
        (tested == self.list(code).into() && !loops.contains(self.header, end)).then_some(end)
    }

    fn apply(&self, code: &mut Code, program: &mut Program) {
        let producer = program.codes[self.producer].clone();
        let index = code.blocks[self.entry].steps.iter().position(|step| step.var == self.result);
        let call = code.blocks[self.entry].steps.remove(index.expect("the call is in the entry"));
        let Op::Call(Call { args: first_args, .. }) = call.op else { unreachable!("it is a call") };
        let mut new_state = || -> Vec<Var> {
            producer.params().iter().map(|&param| code.temporary(producer.vars[param].ty)).collect()
        };
        let (state, next_state) = (new_state(), new_state());
        let (kind, element) =
            (code.temporary(Kinds::TRUE | Kinds::NULL), code.temporary(Type::ANY));
        self.replace_reads(code, program, kind, element);
        for (label, block) in code.blocks.iter_mut_enumerated() {
            if let Exit::Jump(target, args) = &mut block.exit
                && *target == self.header
            {
                args.remove(self.position);
                args.extend(if label == self.entry {
                    first_args.clone()
                } else {
                    atoms(&next_state)
                });
            }
        }

        let body =
            code.split(self.header, 0, [kind, element].into_iter().chain(next_state).collect());
        let waiting = program.waiting_frame(call.site);
        let start = copy_in(code, &producer, None, waiting, &mut program.sites);
        let header = &mut code.blocks[self.header];
        header.params.remove(self.position);
        header.params.extend(&state);
        header.exit = Exit::Jump(start, atoms(&state));

        let [more, null] = [Constant::Boolean(true), Constant::Null].map(|it| program.literal(it));
        let growths = growths(program, self.producer, code);
        for (label, block) in code.blocks.iter_mut_enumerated().skip(start.index()) {
            if let Some(Growth { call, args, element, .. }) =
                growths.iter().find(|it| it.block == label)
            {
                block.steps.truncate(*call);
                block.exit =
                    Exit::Jump(body, [more, *element].iter().chain(args).copied().collect());
            } else if let Exit::Return(_) = block.exit {
                block.exit =
                    Exit::Jump(body, [null, null].into_iter().chain(atoms(&state)).collect());
            }
        }
    }

    /// `kind` is `#t` where the list was a pair, and else the empty list.
    fn replace_reads(&self, code: &mut Code, program: &mut Program, kind: Var, element: Var) {
        let list = self.list(code);
        let truth = program.literal(Constant::Boolean(true));
        for step in code.blocks.iter_mut().flat_map(|block| &mut block.steps) {
            let Some((behaviour, &[Atom::Var(read)])) = program.behaviour_of(&step.op) else {
                continue;
            };
            step.op = match behaviour {
                Behaviour::Get(_, 0) if read == list => Op::Copy(element.into()),
                Behaviour::Is(ty) if read == list => {
                    let mut kinds = ty.kinds() & Kinds::NULL;
                    kinds.set(Kinds::TRUE, ty.overlaps(Kinds::PAIR));
                    program.operation(Behaviour::Is(kinds.into()), &[kind.into()])
                }
                // What is left is a cdr, which nothing uses now, and probes of what is gone.
                _ if read == list || read == self.result || self.rests.contains(&read) => {
                    code.vars[step.var] = VarInfo::TEMPORARY;
                    Op::Copy(truth)
                }
                _ => continue,
            };
        }
    }
}

fn atoms(vars: &[Var]) -> Atoms {
    vars.iter().map(|&var| var.into()).collect()
}

/// Whether the code returns only by growing a list or with the empty one, and can lose its frames.
fn only_builds(program: &Program, survey: &Survey, id: CodeId) -> bool {
    let code = &program.codes[id];
    let growths = growths(program, id, code);
    let is_plain = |(label, block): (Label, &Block)| match block.exit {
        Exit::Return(value) => {
            program.type_of(code, value).is_within(Kinds::NULL)
                || growths.iter().any(|it| it.block == label)
        }
        Exit::TailCall(_) => false,
        _ => true,
    };
    can_lose_frames(program, survey, id)
        && !code.has_continuation()
        && code.blocks.iter_enumerated().all(is_plain)
}

impl<'a> Subject<'a> {
    fn of(program: &'a Program, code: &'a Code) -> Self {
        let graph = Graph::of(code);
        Subject { program, code, loops: graph.loops(), liveness: Liveness::of(code, &graph), graph }
    }

    fn rests_of(&self, list: Var) -> Vec<Var> {
        let operands = [list.into()];
        let cdr = Some((Behaviour::Get(Layout::Pair, 1), &operands[..]));
        self.code
            .steps()
            .filter(|step| self.program.behaviour_of(&step.op) == cdr)
            .map(|step| step.var)
            .collect()
    }

    /// Whether `var` is used only by primitives that `is_allowed`, and as that argument of jumps to
    /// that block.
    fn is_only_used(
        &self,
        var: Var,
        is_allowed: impl Fn(Behaviour, &Step) -> bool,
        passed_as: Option<(Label, usize)>,
    ) -> bool {
        let mut blocks = self.liveness.used_in[var].clone();
        blocks.dedup();
        let mut allowed = 0;
        for block in blocks.into_iter().map(|label| &self.code.blocks[label]) {
            for step in &block.steps {
                if let Some((behaviour, args)) = self.program.behaviour_of(&step.op) {
                    allowed += usize::from(args == [var.into()] && is_allowed(behaviour, step));
                }
            }
            if let (Exit::Jump(target, args), Some((label, position))) = (&block.exit, passed_as) {
                allowed += usize::from(*target == label && args[position] == var.into());
            }
        }
        allowed == self.liveness.used_in[var].len()
    }
}
