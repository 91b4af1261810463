//! The page of `schc analyze --format html`: the source, with what became of each call.

use std::collections::{BTreeMap, BTreeSet};

use analysis::facts::ContextId;
use analysis::ir::{FileId, LambdaId, Position, Program};
use analysis::{Analysis, CallSite, Report};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::calls::{explain, lambdas, most_callees_at_once, owners};
use super::hot_calls::{self, Ran};
use super::html::{self, escape};
use super::{counted, state_graph};
use crate::driver::Source;
use crate::driver::fates::{Copies, Fate, Fates};
use crate::names::{lambda_name, place};

/// How many of the contexts that share a set of callees are named.
const CONTEXTS_NAMED: usize = 4;

/// What one analysis found, and what the optimiser made of that.
pub struct View {
    pub analysis: Analysis,
    /// `None` for [`Analysis::None`].
    pub findings: Option<Report>,
    pub fates: Fates,
}

/// `views[shown]` colours the source at first. Some view must have findings.
pub fn source_page(
    source: &Source,
    title: &str,
    views: &[View],
    shown: usize,
    ran: Option<&Ran>,
) -> String {
    let program = source.program.view();
    // Every report lists the same calls.
    let reports: Vec<&Report> = views.iter().filter_map(|view| view.findings.as_ref()).collect();
    let positions: Vec<Position> =
        reports[0].call_sites().iter().map(|site| site.position).collect();

    let mut data = Data { program, reports, owners: owners(program), texts: IndexSet::new() };
    let analyses: Value = (views.iter())
        .map(|view| {
            let calls = positions.iter().enumerate().map(|(index, &at)| data.call(view, index, at));
            json!({"name": view.analysis.to_string(), "calls": calls.collect::<Value>()})
        })
        .collect();
    let places: Value = (positions.iter())
        .map(|at| json!({"place": place(program, *at), "owner": data.lambda(data.owners[at])}))
        .collect();
    let hot = ran.map(|ran| {
        let (view, positions) = (&views[shown], positions.iter().enumerate());
        let call = |(index, &position)| hot_calls::Call {
            position,
            reason: data.fate(view, index, position).1,
        };
        hot_calls::section(program, view.analysis.name(), &Vec::from_iter(positions.map(call)), ran)
    });
    let hot = hot.unwrap_or_default();
    let texts = Vec::from_iter(data.texts);
    let data = json!({"texts": texts, "calls": places, "analyses": analyses, "shown": shown});

    let files = program.files.iter_enumerated().filter(|(_, file)| !file.is_library);
    let listings: String = files.map(|(file, _)| listing(source, file, &positions)).collect();
    let graph = views[shown].findings.as_ref().and_then(Report::state_graph);
    let graph = graph.map(state_graph::section).unwrap_or_default();
    let body = format!(
        "<header><h1>{}</h1><div id=\"analyses\"></div><div id=\"legend\"></div></header>\n\
         <main>\n{hot}{listings}{graph}</main>\n\
         <aside aria-live=\"polite\"><p>Choose a marked call to see what it can call under each \
         analysis, and what the optimiser made of it.</p></aside>\n{}<script>\n{}</script>\n",
        escape(title),
        html::data(&data),
        include_str!("page/source.js"),
    );
    html::page(title, include_str!("page/source.css"), &body)
}

/// A file's text, with a mark on each of `positions` that is in it. They are sorted.
fn listing(source: &Source, file: FileId, positions: &[Position]) -> String {
    let (mut numbers, mut code) = (String::new(), String::new());
    for (line, text) in (1..).zip(source.texts.text(file).lines()) {
        let characters: Vec<char> = text.chars().collect();
        let piece = |from: usize, to: usize| escape(&String::from_iter(&characters[from..to]));
        let on_line = |line| positions.partition_point(|at| (at.file, at.line) < (file, line));
        let marked = on_line(line)..on_line(line + 1);
        let offset = |call: usize| (positions[call].column as usize - 1).min(characters.len());
        let mut done = 0;
        for call in marked.clone() {
            let start = offset(call);
            let limit = if call + 1 < marked.end { offset(call + 1) } else { characters.len() };
            // The mark covers the opening parenthesis and the operator's name.
            let ends_name =
                |at: &usize| characters[*at].is_whitespace() || "()[]".contains(characters[*at]);
            let end = (start + 1..limit).find(ends_name).unwrap_or(limit);
            code +=
                &format!("{}<a data-call=\"{call}\">{}</a>", piece(done, start), piece(start, end));
            done = end;
        }
        code += &(piece(done, characters.len()) + "\n");
        numbers += &format!("{line}\n");
    }
    // A browser drops the newline that directly follows `<pre>`.
    format!(
        "<h2>{}</h2>\n<div class=\"source\"><pre class=\"numbers\">\n{numbers}</pre><pre>\n{code}</pre></div>\n",
        escape(&source.program.view().files[file].name)
    )
}

/// Makes the script's data, in which each text that repeats is an index into one list.
struct Data<'a> {
    program: &'a Program,
    reports: Vec<&'a Report>,
    owners: FxHashMap<Position, LambdaId>,
    texts: IndexSet<String>,
}

impl Data<'_> {
    fn text(&mut self, text: String) -> usize {
        self.texts.insert_full(text).0
    }

    fn lambda(&mut self, lambda: LambdaId) -> usize {
        self.text(lambda_name(self.program, lambda))
    }

    fn call(&mut self, view: &View, index: usize, position: Position) -> Value {
        let (fate, why) = self.fate(view, index, position);
        let groups = view.findings.as_ref().map(|report| self.groups(report, index));
        json!({"fate": fate, "why": self.text(why), "groups": groups.unwrap_or_default()})
    }

    /// What became of a call, and why.
    fn fate(&self, view: &View, index: usize, position: Position) -> (&'static str, String) {
        let copies = view.fates.copies(position);
        let reaches = |report: &Report| !report.call_sites()[index].contexts.is_empty();
        let is_reached = match &view.findings {
            Some(report) => reaches(report),
            None => self.reports.iter().any(|report| reaches(report)),
        };
        match copies.fate() {
            _ if !is_reached => ("unreached", "The program never gets here.".to_owned()),
            Fate::Inlined => {
                ("inlined", "No call is left: it was inlined or became a loop.".to_owned())
            }
            Fate::Direct => {
                let why = match copies {
                    Copies { is_recursive: true, .. } => "the callee calls itself".to_owned(),
                    Copies { largest_callee, .. } => format!(
                        "the callee, of {}, is too large to copy here, or needs a frame of its own",
                        counted(largest_callee, "step")
                    ),
                };
                ("direct", format!("It became {}: {why}.", counted(copies.direct, "direct call")))
            }
            Fate::Indirect => ("indirect", self.why_indirect(view, index, copies)),
        }
    }

    /// Each set of callees that a call has, with the contexts in which it has them.
    fn groups(&mut self, report: &Report, index: usize) -> Vec<Value> {
        let mut groups = BTreeMap::<BTreeSet<LambdaId>, Vec<ContextId>>::new();
        for (context, callees) in &report.call_sites()[index].contexts {
            groups.entry(lambdas(callees)).or_default().push(context.index.into());
        }
        let group = |(callees, contexts): (BTreeSet<LambdaId>, Vec<ContextId>)| {
            let callees: Value = callees.into_iter().map(|callee| self.lambda(callee)).collect();
            json!([callees, self.text(self.name_contexts(report, &contexts))])
        };
        groups.into_iter().map(group).collect()
    }

    fn name_contexts(&self, report: &Report, contexts: &[ContextId]) -> String {
        let facts = report.facts();
        let callers = contexts.iter().filter_map(|&context| facts.contexts[context].entered_from);
        let callers: BTreeSet<Position> =
            callers.map(|site| self.program.sites[site].position).collect();
        let mut text = format!("in {}", counted(contexts.len(), "context"));
        for (index, &caller) in callers.iter().take(CONTEXTS_NAMED).enumerate() {
            text += if index == 0 { ", first entered from " } else { ", " };
            text += &place(self.program, caller);
        }
        if callers.len() > CONTEXTS_NAMED {
            text += &format!(" and {} more", callers.len() - CONTEXTS_NAMED);
        }
        text
    }

    fn why_indirect(&self, view: &View, index: usize, copies: Copies) -> String {
        let mut why = match &view.findings {
            Some(report) => self.why_despite(report, &report.call_sites()[index], copies),
            None => "Syntax alone does not show the callee.".to_owned(),
        };
        if copies.direct > 0 {
            let Copies { direct, indirect, .. } = copies;
            why +=
                &format!(" It became {direct} direct and {}.", counted(indirect, "indirect call"));
        }
        why
    }

    fn why_despite(&self, report: &Report, site: &CallSite, copies: Copies) -> String {
        let mut why = match (most_callees_at_once(site), site.callees.procedures.len()) {
            (most @ 2.., _) => format!("As many as {most} callees meet here in one context."),
            (0, _) => "The call always fails.".to_owned(),
            _ if copies.spreads => "The number of arguments is known only at run time.".to_owned(),
            (_, 2..) => "Each context has one callee, but some of them share code: no clone could \
                         keep them apart, or the budget for clones ran out."
                .to_owned(),
            _ => "Only one procedure can be called, but the operator was not proved to be it: it may also be \
                  something that makes the call fail.".to_owned(),
        };
        let owner = self.owners[&site.position];
        if let Some(&(_, degradation)) = report.degraded().iter().find(|(it, _)| *it == owner) {
            let later = explain(degradation);
            why +=
                &format!(" The procedure ran out of contexts, so later calls of it were {later}.");
        }
        why
    }
}
