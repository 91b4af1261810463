//! The state graph of a run, as plain data and in the DOT language.

use super::domain::Waiter;
use super::machine::{Cesk, Control};
use crate::facts::ContextId;
use crate::ir::{Place, Position, Role};
use crate::pushdown::{Action, Graph};

/// A state graph. The first point is the start.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub points: Vec<Point>,
    pub arrows: Vec<Arrow>,
}

/// A state of a [`StateGraph`](crate::StateGraph).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The procedure that runs, or what else goes on.
    pub label: String,
    /// Of the step that runs next.
    pub position: Option<Position>,
}

/// An edge between two indices of [`StateGraph::points`](crate::StateGraph::points).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arrow {
    /// Where it starts.
    pub from: usize,
    /// Where it ends.
    pub to: usize,
    /// What it does to the stack.
    pub kind: ArrowKind,
    /// For a push or pop, the call that the frame waits at.
    pub frame: Option<Position>,
}

/// What an [`Arrow`] does to the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArrowKind {
    /// Leaves the stack alone. The finite-state machines have no other kind.
    Step,
    /// A call that waits.
    Push,
    /// A return.
    Pop,
    /// Replaces the stack by a captured one.
    Throw,
    /// Stands for a path that restores the stack.
    Summary,
}

impl Drawing {
    pub(super) fn of(cesk: &Cesk, graph: &Graph<Cesk>) -> Drawing {
        let program = cesk.program;
        let position = |context: ContextId, place: Place| {
            program.sites[place.site(cesk.code(context))].position
        };
        let points = graph.nodes().map(|node| {
            let unplaced = |label: &str| Point { label: label.to_owned(), position: None };
            match graph.state(node).control {
                Control::Start => unplaced("start"),
                Control::Return(_) => unplaced("return"),
                Control::Outside => unplaced("outside"),
                Control::Run(context, place, _) => {
                    let lambda = &program.lambdas[cesk.code(context).lambda];
                    let name = match lambda.name.as_str() {
                        "" if lambda.role == Role::TopLevel => "top level",
                        "" => "lambda",
                        name => name,
                    };
                    let at = position(context, place);
                    let label = if program.files[at.file].is_library {
                        format!("{name} (library)")
                    } else {
                        format!("{name} {}:{}", at.line, at.column)
                    };
                    Point { label, position: Some(at) }
                }
            }
        });
        let arrows = graph.edges().map(|edge| {
            let (kind, frame) = match edge.action {
                Action::Stay => (ArrowKind::Step, None),
                Action::Push(frame) => (ArrowKind::Push, Some(frame)),
                Action::Pop(frame) => (ArrowKind::Pop, Some(frame)),
                Action::Resume => (ArrowKind::Throw, None),
                Action::Summary => (ArrowKind::Summary, None),
            };
            let frame = frame.and_then(|frame| match cesk.domain.frames[frame].waiter {
                Waiter::Step(context, place, _) => Some(position(context, place)),
                _ => None,
            });
            Arrow { from: edge.from.index(), to: edge.to.index(), kind, frame }
        });
        Drawing { points: points.collect(), arrows: arrows.collect() }
    }

    pub fn to_dot(&self) -> String {
        let mut dot = String::from("digraph states {\n  node [shape=box, style=rounded];\n");
        for (index, point) in self.points.iter().enumerate() {
            dot += &format!("  s{index} [label=\"{}\"];\n", escaped(&point.label));
        }
        for Arrow { from, to, kind, frame } in &self.arrows {
            let frame = frame.map_or(String::new(), |at| format!(" {}:{}", at.line, at.column));
            let attributes = match kind {
                ArrowKind::Step => String::new(),
                ArrowKind::Push => format!(" [label=\"push{frame}\", color=blue]"),
                ArrowKind::Pop => format!(" [label=\"pop{frame}\", color=red, arrowhead=empty]"),
                ArrowKind::Throw => " [label=\"throw\", color=purple, style=bold]".to_owned(),
                ArrowKind::Summary => " [label=\"summary\", color=gray, style=dashed]".to_owned(),
            };
            dot += &format!("  s{from} -> s{to}{attributes};\n");
        }
        dot + "}\n"
    }
}

/// Graphviz reads backslash escapes and character entities even in a quoted label.
fn escaped(text: &str) -> String {
    let mut label = String::new();
    for character in text.chars() {
        match character {
            '"' | '\\' => label.extend(['\\', character]),
            '&' => label.push_str("&amp;"),
            _ if character.is_control() => label.push(char::REPLACEMENT_CHARACTER),
            _ => label.push(character),
        }
    }
    label
}
