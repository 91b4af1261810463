//! Decides what one call of one clone becomes.

use super::clones::Planner;
use crate::Extension;
use crate::facts::{CallFacts, ContextId, Flow, Target};
use crate::ir::*;

/// What becomes of a call.
#[derive(Default)]
pub(super) struct Dispatch {
    /// What is tested for and called directly, in order.
    pub callees: Vec<DirectCallee>,
    /// The operator can be nothing else, so the last needs no test.
    pub is_exhaustive: bool,
}

#[derive(Clone, Copy)]
pub(super) struct DirectCallee {
    pub lambda: LambdaId,
    pub clone: CodeId,
}

impl Planner<'_> {
    /// `seen` is what the call does in each of the clone's contexts.
    pub(super) fn dispatch(&mut self, call: &Call, seen: &[&CallFacts]) -> Dispatch {
        let targets: Vec<Target> = seen.iter().flat_map(|call| &call.targets).copied().collect();
        if let Callee::Direct(_) = call.callee {
            let callees = Vec::from_iter(self.direct_callee(&targets));
            return Dispatch { callees, is_exhaustive: true };
        }
        let operators: Vec<&Flow> = seen.iter().map(|it| &self.facts.flows[it.operator]).collect();
        let Some(lambdas) = self.few_lambdas(call, &operators) else {
            self.indirect.extend(targets);
            return Dispatch::default();
        };
        let mut is_exhaustive = operators.iter().all(|flow| flow.ty.is_within(Kinds::PROCEDURE));
        let mut direct = Vec::new();
        for lambda in lambdas {
            let mut own = targets.clone();
            own.retain(|target| self.lambda_of(target) == lambda);
            if self.can_share_clone(&own) && self.can_pass(lambda, call.args.len()) {
                direct.push(own);
            } else {
                is_exhaustive = false;
                self.indirect.extend(own);
            }
        }
        let needs_test = !is_exhaustive || direct.len() > 1;
        if needs_test && !self.options.allows(Extension::ClosureTests) {
            self.indirect.extend(targets);
            return Dispatch::default();
        }
        let callees = direct.iter().filter_map(|own| self.direct_callee(own)).collect();
        Dispatch { callees, is_exhaustive }
    }

    /// The lambdas that the operator can be, if the call can test for each.
    fn few_lambdas(&self, call: &Call, operators: &[&Flow]) -> Option<Vec<LambdaId>> {
        let limit = self.options.tuning.callee_limit;
        let mut lambdas: Vec<LambdaId> = operators
            .iter()
            .flat_map(|flow| flow.lambdas.iter().take(limit + 1))
            .copied()
            .collect();
        lambdas.sort_unstable();
        lambdas.dedup();
        let is_plain = matches!(call.callee, Callee::Value(_, Spread::None));
        let is_known = operators.iter().all(|flow| !flow.has_unknown_procedure);
        (is_plain && is_known && lambdas.len() <= limit).then_some(lambdas)
    }

    /// Whether one direct call serves all these targets of one lambda. There are none if the count
    /// of arguments is wrong. Closures that each have a better clone of their own keep to it only
    /// if a shared one would call through a closure too, so cloning adds no such call.
    fn can_share_clone(&self, targets: &[Target]) -> bool {
        let Some(first) = targets.first() else { return false };
        let (groups, contexts) = (self.groups, &self.facts.contexts);
        let maker_group = |target: &Target| target.closure_made_in.map(|maker| groups.of[maker]);
        let gains_nothing_apart = |target: &Target| {
            let (own, other) = (target.context, first.context);
            groups.by_calls[own] == groups.by_calls[other]
                || groups.of[own] == groups.of[other]
                || maker_group(target) == maker_group(first)
        };
        targets.iter().all(|it| contexts[it.context].code == contexts[first.context].code)
            && (targets.iter().all(gains_nothing_apart) || self.has_few_callees_together(targets))
    }

    /// Whether a clone for all the targets could test for the callees of each of its calls.
    fn has_few_callees_together(&self, targets: &[Target]) -> bool {
        let limit = self.options.tuning.callee_limit;
        let mut callees: Vec<(Place, LambdaId)> = Vec::new();
        for call in targets.iter().flat_map(|target| &self.facts.contexts[target.context].calls) {
            let lambdas = self.facts.flows[call.operator].lambdas.iter().take(limit + 1);
            callees.extend(lambdas.map(|&lambda| (call.place, lambda)));
        }
        callees.sort_unstable();
        callees.dedup();
        callees.chunk_by(|a, b| a.0 == b.0).all(|of_one_call| of_one_call.len() <= limit)
    }

    /// Whether the caller can make the rest list that a direct call may need.
    fn can_pass(&self, lambda: LambdaId, count: usize) -> bool {
        let lambda = &self.program.lambdas[lambda];
        lambda.clause_for(count).is_some_and(|clause| {
            self.options.can_call_directly(&self.program.primitives, lambda.arities[clause], count)
        })
    }

    fn direct_callee(&mut self, targets: &[Target]) -> Option<DirectCallee> {
        let contexts: Vec<ContextId> = targets.iter().map(|target| target.context).collect();
        Some(DirectCallee {
            clone: self.clone_for(&contexts)?,
            lambda: self.lambda_of(&targets[0]),
        })
    }

    fn lambda_of(&self, target: &Target) -> LambdaId {
        self.program.codes[self.facts.contexts[target.context].code].lambda
    }
}
