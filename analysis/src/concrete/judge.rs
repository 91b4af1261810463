//! Checks facts against a run, context by context.
//!
//! A context *covers* an activation if it predicts each binding, block and call of it, and if each
//! of those calls has a target that covers the callee's activation. The facts are sound for the run
//! if a root covers `main`, and one covers each activation of the failure handler.

use index_vec::{IndexVec, index_vec};

use super::{Activation, ActivationId, Seen, Trace};
use crate::facts::{Context, ContextId, Facts, Flow, Place};

impl Trace {
    /// Says what the facts failed to predict, if anything.
    pub fn check(&self, facts: &Facts) -> Result<(), String> {
        // The callees of each activation. They were entered later, so they are judged first.
        let mut callees: IndexVec<ActivationId, Vec<(Place, Vec<ContextId>)>> =
            index_vec![Vec::new(); self.activations.len()];
        for (id, activation) in self.activations.iter_enumerated().rev() {
            let (mut covering, mut misses) = (Vec::new(), Vec::new());
            for (context_id, context) in facts.contexts.iter_enumerated() {
                if context.code == activation.code {
                    match check_activation(facts, context, activation, &callees[id]) {
                        Ok(()) => covering.push(context_id),
                        Err(miss) => misses.push(format!("context {context_id:?} misses {miss}")),
                    }
                }
            }
            let is_rooted = || facts.roots.iter().any(|root| covering.contains(&root.context));
            match activation.caller {
                Some((caller, place)) if !covering.is_empty() => {
                    callees[caller].push((place, covering));
                }
                None if is_rooted() => {}
                _ => {
                    let (code, misses) = (activation.code, misses.join("; "));
                    return Err(format!("nothing covers an activation of code {code:?}: {misses}"));
                }
            }
        }
        Ok(())
    }
}

fn check_activation(
    facts: &Facts,
    context: &Context,
    activation: &Activation,
    callees: &[(Place, Vec<ContextId>)],
) -> Result<(), String> {
    if let Some(block) = activation.blocks.iter().find(|&&block| !context.reached[block]) {
        return Err(format!("block {block:?}"));
    }
    for &(var, seen) in &activation.bindings {
        if !includes(&facts.flows[context.vars[var]], seen) {
            return Err(format!("{seen:?} in variable {var:?}"));
        }
    }
    let call_at = |place: Place| context.calls.iter().find(|call| call.place == place);
    for &(place, operator) in &activation.calls {
        let predicts = |flow| operator.is_none_or(|seen| includes(&facts.flows[flow], seen));
        if !call_at(place).is_some_and(|call| predicts(call.operator)) {
            return Err(format!("the call of {operator:?} at {place:?}"));
        }
    }
    for (place, covering) in callees {
        let mut targets = call_at(*place).into_iter().flat_map(|call| &call.targets);
        if !targets.any(|target| covering.contains(&target.context)) {
            return Err(format!("a target among {covering:?} at {place:?}"));
        }
    }
    Ok(())
}

fn includes(flow: &Flow, seen: Seen) -> bool {
    seen.ty.is_within(flow.ty)
        && seen.lambda.is_none_or(|lambda| flow.lambdas.contains(&lambda))
        && flow.sole_value.is_none_or(|sole| seen.atom == Some(sole))
}
