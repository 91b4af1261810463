//! Checks facts against a run, context by context.
//!
//! A context *covers* an activation if it predicts each binding, block and call of it, and if each
//! of those calls has a target that covers the callee's activation. The facts are sound for the run
//! if a root covers `main`, and one covers each activation that no call of the program made.

use std::fmt;

use index_vec::{IndexVec, index_vec};

use super::{Activation, ActivationId, Run, Seen};
use crate::Report;
use crate::facts::{Context, ContextId, Facts, Flow, LISTED_CALLEES};
use crate::ir::{Kinds, Place};

/// Something that happened in a run and that an analysis did not predict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unpredicted(String);

impl fmt::Display for Unpredicted {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Unpredicted {}

impl Run {
    /// Checks that a report on the same program predicts each binding, block and call of the run.
    /// If it does not, a primitive does more than its description says, or the analysis is wrong.
    pub fn check(&self, report: &Report) -> Result<(), Unpredicted> {
        let facts = report.facts();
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
                    return Err(Unpredicted(format!(
                        "nothing covers an activation of code {code:?}: {misses}"
                    )));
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
    if let Some(block) =
        activation.blocks.iter().find(|&&block| context.reached.get(block) != Some(&true))
    {
        return Err(format!("block {block:?}"));
    }
    for &(var, seen) in &activation.bindings {
        if !context.vars.get(var).is_some_and(|&flow| includes(&facts.flows[flow], seen)) {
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
        let is_covered = call_at(*place).is_some_and(|call| {
            // A callee that is not listed, or that unknown code has handed back, is a root.
            let operator = &facts.flows[call.operator];
            let is_unlisted =
                operator.has_unknown_procedure || operator.lambdas.len() > LISTED_CALLEES;
            let roots = facts.roots.iter().filter(|_| is_unlisted);
            call.targets.iter().chain(roots).any(|target| covering.contains(&target.context))
        });
        if !is_covered {
            return Err(format!("a target among {covering:?} at {place:?}"));
        }
    }
    Ok(())
}

fn includes(flow: &Flow, seen: Seen) -> bool {
    let is_listed = seen.lambda.is_some_and(|lambda| flow.lambdas.contains(&lambda));
    seen.ty.is_within(flow.ty)
        && (!seen.ty.overlaps(Kinds::PROCEDURE) || is_listed || flow.has_unknown_procedure)
        && seen.ty.record().is_none_or(|record| flow.records.contains(&record))
        && flow.sole_value.is_none_or(|sole| seen.atom == Some(sole))
}
