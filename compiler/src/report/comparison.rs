//! The results of `schc compare`, as text, JSON, HTML and a chart.

use serde_json::{Value, json};

use super::chart::{Chart, Group};
use super::grid::Grid;
use super::html::{self, escape};
use super::{counted, duration, grouped, size};
use crate::compare::{Counts, Diff, Entry, Measured, Plan, geometric_mean};
use crate::terminal::{BOLD, GREEN, RED};

pub struct Comparison<'a> {
    pub plan: &'a Plan,
    pub peer_version: Option<String>,
    /// At least one.
    pub programs: &'a [Measured],
}

impl Comparison<'_> {
    pub fn text(&self) -> String {
        let mut sections = Vec::new();
        for program in self.programs {
            sections.push(format!(
                "{}\n{}",
                self.details(program).text(),
                lines(self.verdicts(program))
            ));
            sections.extend(program.diff.as_ref().map(diff_text));
        }
        if self.programs.len() > 1 {
            sections.push(format!("{}\n{}", self.summary().text(), lines(self.mean_verdicts())));
        }
        sections.push(self.method() + "\n");
        sections.join("\n")
    }

    pub fn html(&self) -> String {
        let list = |items: Vec<String>| {
            let items: String = items.iter().map(|item| format!("<li>{}", escape(item))).collect();
            format!("<ul>{items}</ul>\n")
        };
        let mut body =
            format!("<main>\n<h1>schc compare</h1>\n<p>{}</p>\n", escape(&self.method()));
        body += &format!("<div class=\"figure\">{}</div>\n", self.chart());
        if self.programs.len() > 1 {
            body += &format!("<h2>All programs</h2>\n{}", self.summary().html());
            body += &list(self.mean_verdicts());
        }
        for program in self.programs {
            body +=
                &format!("<h2>{}</h2>\n{}", escape(&name(program)), self.details(program).html());
            body += &list(self.verdicts(program));
            body.extend(program.diff.as_ref().map(diff_html));
        }
        html::page("schc compare", include_str!("page/comparison.css"), &(body + "</main>\n"))
    }

    pub fn json(&self) -> String {
        let means = (self.plan.contestants().into_iter().enumerate())
            .map(|(index, contestant)| json!({"build": contestant.to_string(), "ratio": self.mean_ratio(index)}));
        super::json(&json!({
            "runs": self.plan.runs,
            "peer": self.peer_version,
            "programs": self.programs.iter().map(|program| self.program_json(program)).collect::<Value>(),
            "geometric_means": means.collect::<Value>(),
        }))
    }

    /// An SVG document.
    pub fn chart(&self) -> String {
        let series: Vec<String> = self.plan.contestants().iter().map(ToString::to_string).collect();
        let mut groups: Vec<Group> = (self.programs.iter())
            .map(|program| Group {
                name: name(program),
                ratios: (0..series.len()).map(|index| ratio(program, index)).collect(),
            })
            .collect();
        if self.programs.len() > 1 {
            let ratios = (0..series.len()).map(|index| self.mean_ratio(index)).collect();
            groups.insert(0, Group { name: "geometric mean".to_owned(), ratios });
        }
        Chart { series, subject: self.plan.subject(), groups }.svg()
    }

    fn method(&self) -> String {
        let runs = counted(self.plan.runs, "interleaved run");
        let peer = self.peer_version.as_ref().map(|version| {
            format!("\nchez is {version}, compile-program at optimize-level 2; its time includes starting it.")
        });
        format!("Times are medians of {runs}, ± half their range.{}", peer.unwrap_or_default())
    }

    fn details(&self, program: &Measured) -> Grid {
        let entries = &program.entries;
        let mut grid = Grid::new(&program.path.to_string_lossy(), self.plan.contestants());
        grid.row("time", entries.iter().map(|entry| duration(entry.seconds.median())));
        if self.plan.runs > 1 {
            let spread = |entry: &Entry| format!("±{:.1}%", entry.seconds.spread() * 100.0);
            grid.row("spread", entries.iter().map(spread));
        }
        grid.row("ratio", (0..entries.len()).map(|index| format!("{:.2}", ratio(program, index))));
        grid.row("peak memory", entries.iter().map(|entry| size(entry.peak_bytes)));
        grid.row("build time", entries.iter().map(|entry| duration(entry.build_seconds)));
        let mut row = |name, cell: fn(&Counts) -> String| {
            let cell = |entry: &Entry| entry.counts.as_ref().map_or("-".to_owned(), cell);
            grid.row(name, entries.iter().map(cell));
        };
        row("allocated", |counts| size(counts.allocated_bytes));
        row("code size", |counts| size(counts.code_bytes as u64));
        row("calls inlined", |counts| grouped(counts.calls.inlined as u64));
        row("calls direct", |counts| grouped(counts.calls.direct as u64));
        row("calls indirect", |counts| grouped(counts.calls.indirect as u64));
        row("indirect calls run", |counts| grouped(counts.executed_indirect_calls));
        row("clones", |counts| grouped(counts.clones as u64));
        row("checks removed", |counts| grouped(counts.checks_removed as u64));
        row("checks left", |counts| grouped(counts.checks_emitted as u64));
        grid
    }

    fn summary(&self) -> Grid {
        let contestants = self.plan.contestants();
        let mut grid = Grid::new("time (ratio)", &contestants);
        for program in self.programs {
            let cell = |(index, entry): (usize, &Entry)| {
                format!("{} ({:.2})", duration(entry.seconds.median()), ratio(program, index))
            };
            grid.row(&name(program), program.entries.iter().enumerate().map(cell));
        }
        let means = (0..contestants.len()).map(|index| format!("({:.2})", self.mean_ratio(index)));
        grid.row("geometric mean", means);
        grid
    }

    fn mean_ratio(&self, index: usize) -> f64 {
        geometric_mean(self.programs.iter().map(|program| ratio(program, index)))
    }

    /// Every build but the subject.
    fn rivals(&self) -> impl Iterator<Item = usize> {
        (0..self.plan.contestants().len()).filter(|&index| index != self.plan.subject())
    }

    fn verdicts(&self, program: &Measured) -> Vec<String> {
        let subject = &program.entries[self.plan.subject()];
        let verdict = |index: usize| {
            let rival = &program.entries[index];
            let caveat = match subject.seconds.is_within_noise_of(&rival.seconds) {
                Some(true) => ", which is within noise",
                Some(false) => "",
                None => ", from too few runs to tell from noise",
            };
            format!(
                "{}{caveat}.",
                self.speed(index, rival.seconds.median() / subject.seconds.median())
            )
        };
        self.rivals().map(verdict).collect()
    }

    fn mean_verdicts(&self) -> Vec<String> {
        let subject = self.mean_ratio(self.plan.subject());
        let verdict = |index| {
            format!("{}, by geometric mean.", self.speed(index, self.mean_ratio(index) / subject))
        };
        self.rivals().map(verdict).collect()
    }

    fn speed(&self, rival: usize, factor: f64) -> String {
        let contestants = self.plan.contestants();
        let (subject, rival) = (contestants[self.plan.subject()], contestants[rival]);
        format!("{subject} is {factor:.2} times as fast as {rival}")
    }

    fn program_json(&self, program: &Measured) -> Value {
        let subject = &program.entries[self.plan.subject()];
        let build = |(index, entry): (usize, &Entry)| {
            let counts = entry.counts.as_ref();
            let within_noise = (index != self.plan.subject())
                .then(|| entry.seconds.is_within_noise_of(&subject.seconds));
            json!({
                "build": entry.contestant.to_string(),
                "seconds": entry.seconds.median(),
                "all_seconds": entry.seconds.values(),
                "cpu_seconds": entry.cpu_seconds.median(),
                "spread": entry.seconds.spread(),
                "ratio": ratio(program, index),
                "within_noise": within_noise,
                "peak_bytes": entry.peak_bytes,
                "build_seconds": entry.build_seconds,
                "allocated_bytes": counts.map(|counts| counts.allocated_bytes),
                "code_bytes": counts.map(|counts| counts.code_bytes),
                "inlined_calls": counts.map(|counts| counts.calls.inlined),
                "direct_calls": counts.map(|counts| counts.calls.direct),
                "indirect_calls": counts.map(|counts| counts.calls.indirect),
                "executed_indirect_calls": counts.map(|counts| counts.executed_indirect_calls),
                "clones": counts.map(|counts| counts.clones),
                "checks_removed": counts.map(|counts| counts.checks_removed),
                "checks_left": counts.map(|counts| counts.checks_emitted),
            })
        };
        let diff = program.diff.as_ref().map(|diff| {
            let changed =
                diff.changed.iter().map(|(name, lines)| json!({"procedure": name, "diff": lines}));
            json!({
                "from": diff.sides[0].to_string(),
                "to": diff.sides[1].to_string(),
                "changed": changed.collect::<Value>(),
            })
        });
        json!({
            "file": program.path.to_string_lossy(),
            "builds": program.entries.iter().enumerate().map(build).collect::<Value>(),
            "diff": diff,
        })
    }
}

fn name(program: &Measured) -> String {
    program.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A build's time over the time without `-O`.
fn ratio(program: &Measured, index: usize) -> f64 {
    program.entries[index].seconds.median() / program.entries[0].seconds.median()
}

fn lines(items: Vec<String>) -> String {
    items.into_iter().map(|item| item + "\n").collect()
}

fn diff_heading(Diff { sides: [from, to], changed, unchanged }: &Diff) -> String {
    format!(
        "From {from} (-) to {to} (+): {} changed, {unchanged} not",
        counted(changed.len(), "procedure")
    )
}

fn diff_text(diff: &Diff) -> String {
    let mut text = diff_heading(diff) + "\n";
    for (name, hunks) in &diff.changed {
        text += &format!("\n{BOLD}=== {name}{BOLD:#}\n");
        for line in hunks.lines() {
            text += &match line.chars().next() {
                Some('-') => format!("{RED}{line}{RED:#}\n"),
                Some('+') => format!("{GREEN}{line}{GREEN:#}\n"),
                _ => format!("{line}\n"),
            };
        }
    }
    text
}

fn diff_html(diff: &Diff) -> String {
    let mut html = format!("<h3>{}</h3>\n", escape(&diff_heading(diff)));
    for (name, hunks) in &diff.changed {
        html += &format!("<details><summary>{}</summary><pre>", escape(name));
        for line in hunks.lines().map(escape) {
            html += &match line.chars().next() {
                Some('-') => format!("<del>{line}</del>\n"),
                Some('+') => format!("<ins>{line}</ins>\n"),
                _ => format!("{line}\n"),
            };
        }
        html += "</pre></details>\n";
    }
    html
}
