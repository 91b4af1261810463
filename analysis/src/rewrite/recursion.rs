//! Removes calls from small recursive codes: a code is inlined into itself once, and a cheap base
//! case is tested before each remaining recursive call. Cranelift saves registers on entry whether
//! or not the base case needs them, so these calls are the expensive ones.

use super::Session;
use super::clean::clean;
use super::edit::take_code;
use super::lexical::Lexical;
use super::splice::inline_at;
use super::thread::thread;
use crate::ir::*;

pub(super) fn unroll(program: &mut Program, Session { options, account, .. }: &mut Session) {
    let tuning = &options.tuning;
    if !account.start_pass(program, 1) {
        return;
    }
    let lexical = Lexical::of(program);
    for id in program.codes.indices() {
        let calls = recursive_calls(&program.codes[id], id).len();
        if calls == 0 || program.codes[id].has_continuation() {
            continue;
        }
        let mut code = take_code(program, id);
        let base_case = base_case(&code, id, program, tuning.unroll_base_case);
        if code.size() * (1 + calls) <= tuning.unroll_size && account.grow(code.bulk() * calls) {
            let original = code.clone();
            for place in recursive_calls(&code, id).into_iter().rev() {
                inline_at(&mut code, place, &original, &mut program.sites);
            }
        }
        let calls = recursive_calls(&code, id).len();
        if let Some(base_case) = base_case
            && calls <= tuning.unroll_peeled_calls
            && account.grow(base_case.bulk() * calls)
        {
            peel_calls(&mut code, id, base_case, program);
        }
        clean(&mut code, program, &lexical, options);
        if thread(&mut code, program, account) {
            clean(&mut code, program, &lexical, options);
        }
        program.codes[id] = code;
    }
}

fn recursive_calls(code: &Code, id: CodeId) -> Vec<(Label, usize)> {
    let in_block = |label: Label| {
        let steps = code.blocks[label].steps.iter().enumerate();
        steps
            .filter(|(_, step)| step.op.direct_callee() == Some(id))
            .map(move |(index, _)| (label, index))
    };
    code.blocks.indices().flat_map(in_block).collect()
}

fn peel_calls(code: &mut Code, id: CodeId, mut base_case: Code, program: &mut Program) {
    for (label, index) in recursive_calls(code, id).into_iter().rev() {
        // The call that is left is still that call of the source, and adds no frame to it.
        let call = program.sites[code.blocks[label].steps[index].site];
        let site = program.sites.push(Site { is_tail_call: true, inlined_at: None, ..call });
        let calling =
            base_case.blocks.iter_mut().filter(|block| block.exit.direct_callee().is_some());
        calling.for_each(|block| block.exit_site = site);
        inline_at(code, (label, index), &base_case, &mut program.sites);
    }
}

/// A code that returns if the first test of code `id` leads straight to a return, and otherwise
/// calls `id`, which repeats the test. So what leads to the test must have no effect.
fn base_case(code: &Code, id: CodeId, program: &Program, largest: usize) -> Option<Code> {
    let is_cheap = |label: Label| {
        code.own_steps(label).all(|step| match &step.op {
            Op::Primitive(id, _) => {
                let primitive = &program.primitives[*id];
                primitive.effect != Effect::Writes && primitive.behaviour != Behaviour::Opaque
            }
            op => matches!(op, Op::Captured { .. } | Op::Global(_) | Op::IsClosureOf(..)),
        })
    };
    let mut path = vec![Code::START];
    // A code that also tail-calls itself starts with a jump to its loop.
    if let Exit::Jump(header, _) = code.blocks[Code::START].exit {
        path.push(header);
    }
    let Exit::Branch { then, otherwise, .. } = code.blocks[path[path.len() - 1]].exit else {
        return None;
    };
    let returns =
        |label: Label| matches!(code.blocks[label].exit, Exit::Return(_)) && is_cheap(label);
    let (base, rest) =
        [(then, otherwise), (otherwise, then)].into_iter().find(|&(base, _)| returns(base))?;
    path.push(base);
    let size: usize = path.iter().map(|&label| code.own_steps(label).count() + 1).sum();
    if size > largest || !path.iter().all(|&label| is_cheap(label)) {
        return None;
    }
    let mut peeled = code.clone();
    let call = Call {
        callee: Callee::Direct(id),
        args: code.params().iter().map(|&param| param.into()).collect(),
    };
    peeled.blocks[rest].steps.clear();
    peeled.blocks[rest].exit = Exit::TailCall(call);
    super::dead::sweep(&mut peeled, &index_vec::index_vec![false; code.vars.len()]);
    Some(peeled)
}
