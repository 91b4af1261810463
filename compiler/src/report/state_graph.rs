//! Draws the state graph of an exact analysis as SVG, in rows by distance from the start.

use analysis::{Arrow, ArrowKind, StateGraph};

use super::counted;
use super::html::escape;

/// A larger graph is of no use without a real layout engine.
const MOST_STATES: usize = 400;
const BOX: Vector = Vector { x: 124.0, y: 22.0 };
const PITCH: Vector = Vector { x: 150.0, y: 52.0 };
const LABEL_CHARACTERS: usize = 18;
/// How far an arrow that skips rows can bow out. The drawing has this margin at each side.
const WIDEST_BOW: f64 = 100.0;

/// Each kind's name, colour and dash pattern.
const STYLES: [(ArrowKind, &str, &str, &str); 5] = [
    (ArrowKind::Step, "step", "#7d8590", "none"),
    (ArrowKind::Push, "push", "#2f81f7", "none"),
    (ArrowKind::Pop, "pop", "#e5534b", "9 3"),
    (ArrowKind::Throw, "throw", "#a371f7", "9 3 2 3"),
    (ArrowKind::Summary, "summary", "#2da44e", "2 3"),
];

#[derive(Clone, Copy, Default)]
struct Vector {
    x: f64,
    y: f64,
}

/// A heading and the drawing, as HTML.
pub fn section(drawing: &StateGraph) -> String {
    let heading = format!("<h2>State graph: {}</h2>\n", counted(drawing.points().len(), "state"));
    if drawing.points().len() > MOST_STATES {
        return heading
            + "<p>That is too many to draw here. <code>--format dot</code> gives them all.</p>\n";
    }
    let rows = rows(drawing);
    let widest = rows.iter().map(Vec::len).max().unwrap_or(0) as f64;
    let (width, height) =
        (widest.max(2.0) * PITCH.x + 2.0 * WIDEST_BOW, (rows.len() + 1) as f64 * PITCH.y);
    let mut centres = vec![Vector::default(); drawing.points().len()];
    for (depth, row) in rows.iter().enumerate() {
        for (column, &point) in row.iter().enumerate() {
            let x = width / 2.0 + (column as f64 - (row.len() - 1) as f64 / 2.0) * PITCH.x;
            centres[point] = Vector { x, y: (depth + 1) as f64 * PITCH.y };
        }
    }

    let mut svg =
        format!("<svg class=\"states\" width=\"{width}\" height=\"{height}\" font-size=\"11\">\n");
    for (index, (kind, name, colour, dashes)) in STYLES.into_iter().enumerate() {
        let arrows = drawing.arrows().iter().filter(|arrow| arrow.kind == kind);
        let paths: String = arrows.map(|arrow| path(arrow, name, &centres)).collect();
        let key = 10 + 90 * index;
        svg += &format!(
            "<marker id=\"{name}\" viewBox=\"0 0 8 8\" refX=\"8\" refY=\"4\" markerWidth=\"6\" \
             markerHeight=\"6\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\" fill=\"{colour}\"/></marker>\n\
             <text x=\"{}\" y=\"14\">{name}</text>\n\
             <g fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.3\" stroke-dasharray=\"{dashes}\" \
             marker-end=\"url(#{name})\"><path d=\"M{key} 10h34\"/>\n{paths}</g>\n",
            key + 39
        );
    }
    for (point, Vector { x, y }) in drawing.points().iter().zip(centres) {
        let hidden = point.label.chars().count().saturating_sub(LABEL_CHARACTERS);
        let end: String = point.label.chars().skip(hidden).collect();
        svg += &format!(
            "<g><title>{}</title><rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"6\"/>\
             <text x=\"{x}\" y=\"{}\" text-anchor=\"middle\">{}{}</text></g>\n",
            escape(&point.label),
            x - BOX.x / 2.0,
            y - BOX.y / 2.0,
            BOX.x,
            BOX.y,
            y + 4.0,
            if hidden > 0 { "…" } else { "" },
            escape(&end),
        );
    }
    format!("{heading}<div class=\"scroll\">{svg}</svg></div>\n")
}

/// Breadth first, so each state is near the one that led to it. Summaries are only short cuts.
fn rows(drawing: &StateGraph) -> Vec<Vec<usize>> {
    let mut is_placed = vec![false; drawing.points().len()];
    let mut rows = Vec::new();
    while let Some(root) = is_placed.iter().position(|&is_placed| !is_placed) {
        is_placed[root] = true;
        let mut row = vec![root];
        while !row.is_empty() {
            let arrows = drawing.arrows().iter().filter(|arrow| arrow.kind != ArrowKind::Summary);
            let next = (row
                .iter()
                .flat_map(|&from| arrows.clone().filter(move |arrow| arrow.from == from)))
            .map(|arrow| arrow.to)
            .filter(|&to| !std::mem::replace(&mut is_placed[to], true))
            .collect();
            rows.push(std::mem::replace(&mut row, next));
        }
    }
    rows
}

/// An arrow to the next row is straight. Others bow out: rightwards going down, leftwards going up.
fn path(arrow: &Arrow, name: &str, centres: &[Vector]) -> String {
    let (from, to) = (centres[arrow.from], centres[arrow.to]);
    let fall = to.y - from.y;
    let shape = if fall == PITCH.y {
        format!("M{} {}L{} {}", from.x, from.y + BOX.y / 2.0, to.x, to.y - BOX.y / 2.0)
    } else if fall == 0.0 {
        let (start, end, y) = (from.x + 16.0, to.x - 16.0, from.y - BOX.y / 2.0);
        format!("M{start} {y}C{start} {0} {end} {0} {end} {y}", y - 24.0)
    } else {
        let side = fall.signum();
        let [start, end] = [from, to].map(|centre| centre.x + side * BOX.x / 2.0);
        let bow = side * (16.0 + fall.abs() / 6.0).min(WIDEST_BOW);
        format!(
            "M{start} {0}C{1:.0} {0} {2:.0} {3} {end} {3}",
            from.y,
            start + bow,
            end + bow,
            to.y
        )
    };
    let frame = arrow.frame.map(|at| format!(" {}:{}", at.line, at.column)).unwrap_or_default();
    format!("<path d=\"{shape}\"><title>{name}{frame}</title></path>\n")
}
