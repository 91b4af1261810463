//! The results of `schc analyze`, as text, JSON and DOT.

use std::collections::BTreeSet;

use analysis::facts::Degradation;
use analysis::ir::{LambdaId, Position, Program, Role};
use analysis::{CallSite, FlowSet, Report};
use serde_json::{Value, json};

use super::calls::{explain, lambdas, most_callees_at_once, owners};
use super::{counted, duration};
use crate::compare::Profile;
use crate::driver::Engine;
use crate::names::{bare_name, lambda_name, place};

pub struct FlowReport<'a> {
    pub program: &'a Program,
    pub engine: Engine,
    pub findings: &'a Report,
    /// What the calls did when the program ran without `-O`.
    pub profile: Option<&'a Profile>,
    pub seconds: f64,
}

impl FlowReport<'_> {
    pub fn text(&self) -> String {
        let calls = self.calls();
        let mut lines: Vec<String> = (calls.iter())
            .map(|site| format!("{}: {}", place(self.program, site.position), self.callees(site)))
            .collect();
        if !lines.is_empty() {
            lines.push(String::new());
        }
        lines.extend(self.degraded().into_iter().map(|(lambda, degradation)| {
            let (name, later) = (lambda_name(self.program, lambda), explain(degradation));
            format!("{name} ran out of contexts: later calls were {later}")
        }));
        let mut tally = [0; 4];
        for site in calls {
            tally[match (site.callees.procedures.len(), most_callees_at_once(site)) {
                (1, _) => 0,
                (_, 1) => 1,
                (2.., _) => 2,
                (0, _) => 3,
            }] += 1;
        }
        let [one, one_each, several, none] = tally;
        let is_bundle = |site: &&CallSite| most_callees_at_once(site) > 1 && site.most_callees == 1;
        if let bundles @ 1.. = calls.iter().filter(is_bundle).count() {
            lines.push(format!(
                "{bundles} of the calls with several callees are uses of a macro whose own calls have one each"
            ));
        }
        lines.push(format!(
            "{}: {one} with one callee, {one_each} with one in each context, {several} with several, {none} with none",
            counted(calls.len(), "call")
        ));
        let graph = self.findings.state_graph().map(|graph| {
            format!(", {}, {}", counted(graph.states(), "state"), counted(graph.edges(), "edge"))
        });
        lines.push(format!(
            "{}: {}{}, {}",
            self.engine.analysis,
            counted(self.singleton_variables(), "singleton variable"),
            graph.unwrap_or_default(),
            duration(self.seconds)
        ));
        lines.join("\n") + "\n"
    }

    pub fn json(&self) -> String {
        let mut report = json!({
            "analysis": self.engine.analysis.name(),
            "seconds": self.seconds,
            "singleton_variables": self.singleton_variables(),
        });
        if let Some(graph) = self.findings.state_graph() {
            report["context"] = self.engine.context.to_string().into();
            report["states"] = graph.states().into();
            report["edges"] = graph.edges().into();
        }
        report["call_sites"] = (self.calls().iter())
            .map(|site| {
                let mut call = self.located(json!({}), site.position);
                let callees = self.in_source_order(&site.callees).into_iter();
                call["callees"] = callees.map(|callee| self.lambda_json(callee)).collect();
                call["contexts"] = site.contexts.len().into();
                call["most_callees"] = site.most_callees.into();
                if let Some(profile) = self.profile {
                    let runs = profile.calls.get(&site.position);
                    call["runs"] = runs.map_or(0, |runs| runs.count).into();
                    call["reached"] = runs.map_or(0, |runs| runs.callees.len()).into();
                }
                call
            })
            .collect();
        report["degraded"] = (self.degraded().into_iter())
            .map(|(lambda, degradation)| {
                let mut lambda = self.lambda_json(lambda);
                lambda["reason"] = format!("later calls were {}", explain(degradation)).into();
                lambda
            })
            .collect();
        super::json(&report)
    }

    /// An exact analysis's states, or else which procedures the user's procedures call.
    pub fn dot(&self) -> String {
        if let Some(graph) = self.findings.state_graph() {
            return graph.to_dot();
        }
        let node = |lambda: LambdaId| {
            let is_top_level = self.program.lambdas[lambda].role == Role::TopLevel;
            if is_top_level { self.program.main } else { lambda }
        };
        let owners = owners(self.program);
        let edges: BTreeSet<[LambdaId; 2]> = (self.calls().iter())
            .flat_map(|site| {
                let owner = owners[&site.position];
                lambdas(&site.callees).into_iter().map(move |callee| [owner, callee].map(node))
            })
            .collect();
        let mut dot = "digraph calls {\n  rankdir=LR\n  node [shape=box]\n".to_owned();
        for lambda in edges.iter().flatten().collect::<BTreeSet<_>>() {
            let name = lambda_name(self.program, *lambda);
            let label = name.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
            let label = label.replace(char::is_control, " ");
            dot += &format!("  n{} [label=\"{label}\"]\n", lambda.index());
        }
        dot.extend(
            edges.iter().map(|[from, to]| format!("  n{} -> n{}\n", from.index(), to.index())),
        );
        dot + "}\n"
    }

    fn calls(&self) -> &[CallSite] {
        self.findings.call_sites()
    }

    fn singleton_variables(&self) -> usize {
        self.findings.singleton_variables().count()
    }

    fn degraded(&self) -> Vec<(LambdaId, Degradation)> {
        let mut all = self.findings.degraded().to_vec();
        all.sort_by_key(|&(lambda, _)| self.program.lambdas[lambda].position);
        all
    }

    fn in_source_order(&self, callees: &FlowSet) -> Vec<LambdaId> {
        let mut lambdas = Vec::from_iter(lambdas(callees));
        lambdas.sort_by_key(|&lambda| self.program.lambdas[lambda].position);
        lambdas
    }

    fn callees(&self, site: &CallSite) -> String {
        let callees = self.in_source_order(&site.callees);
        let names: Vec<_> =
            callees.iter().map(|&callee| lambda_name(self.program, callee)).collect();
        match names.len() {
            _ if site.contexts.is_empty() => "never reached".to_owned(),
            0 => "always fails".to_owned(),
            2.. if most_callees_at_once(site) == 1 => {
                format!(
                    "{} [one in each of {}]",
                    names.join(", "),
                    counted(site.contexts.len(), "context")
                )
            }
            _ => names.join(", "),
        }
    }

    fn lambda_json(&self, id: LambdaId) -> Value {
        let (name, lambda) = (bare_name(self.program, id), &self.program.lambdas[id]);
        match lambda.role {
            Role::Primitive => json!({"name": name, "kind": "primitive"}),
            _ => self.located(json!({"name": name, "kind": "lambda"}), lambda.position),
        }
    }

    fn located(&self, mut object: Value, position: Position) -> Value {
        object["file"] = self.program.files[position.file].name.as_str().into();
        object["line"] = position.line.into();
        object["column"] = position.column.into();
        object
    }
}
