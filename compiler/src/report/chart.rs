//! A bar chart of run times, as SVG.

use super::html::escape;

pub struct Chart {
    pub series: Vec<String>,
    /// The series that stands out.
    pub subject: usize,
    pub groups: Vec<Group>,
}

/// One bar for each series.
pub struct Group {
    pub name: String,
    pub ratios: Vec<f64>,
}

const WIDTH: f64 = 860.0;
const MARGIN: f64 = 16.0;
const HEADING: f64 = 64.0;
/// Room for a group's name, a bar's name and a bar's figure.
const NAME_HEIGHT: f64 = 20.0;
const LABEL_WIDTH: f64 = 92.0;
const FIGURE_WIDTH: f64 = 52.0;
const BAR_PITCH: f64 = 15.0;
const GROUP_GAP: f64 = 14.0;
/// A longer bar is cut, so that one bad loss does not flatten the rest.
const LONGEST_RATIO: f64 = 2.0;

impl Chart {
    pub fn svg(&self) -> String {
        let columns = self.groups.len().min(3);
        let column_width = (WIDTH - 2.0 * MARGIN) / columns as f64;
        let group_height = NAME_HEIGHT + BAR_PITCH * self.series.len() as f64 + GROUP_GAP;
        let height = HEADING + group_height * self.groups.len().div_ceil(columns) as f64;
        let ratios = self.groups.iter().flat_map(|group| &group.ratios);
        let longest = ratios.copied().fold(1.0, f64::max).min(LONGEST_RATIO);
        let scale = (column_width - LABEL_WIDTH - FIGURE_WIDTH) / longest;

        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{WIDTH}\" \
             height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" \
             font-size=\"11\" fill=\"#1f2328\">\n<title>Run time of each build</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             <text x=\"{MARGIN}\" y=\"26\" font-size=\"15\" font-weight=\"bold\">Run time</text>\n\
             <text x=\"{MARGIN}\" y=\"44\" font-size=\"12\" fill=\"#59636e\">\
             As a fraction of the time without -O. Shorter is faster.</text>\n"
        );
        for (index, group) in self.groups.iter().enumerate() {
            let x = MARGIN + column_width * (index % columns) as f64;
            let y = HEADING + group_height * (index / columns) as f64;
            svg += &format!(
                "<g transform=\"translate({x:.0} {y})\">\n{}</g>\n",
                self.bars(group, scale)
            );
        }
        svg + "</svg>\n"
    }

    fn bars(&self, group: &Group, scale: f64) -> String {
        let name = escape(&group.name);
        let mut svg =
            format!("<text y=\"12\" font-size=\"13\" font-weight=\"bold\">{name}</text>\n");
        for (index, (series, &ratio)) in self.series.iter().zip(&group.ratios).enumerate() {
            let colour = match index {
                0 => "#b6bec7",
                _ if index < self.subject => "#8fb8e0",
                _ if index == self.subject => "#1661ab",
                _ => "#e09f3e",
            };
            let top = NAME_HEIGHT + BAR_PITCH * index as f64;
            let (baseline, length) = (top + 10.0, ratio.min(LONGEST_RATIO) * scale);
            let cut = if ratio > LONGEST_RATIO { "»" } else { "" };
            svg += &format!(
                "<text x=\"{}\" y=\"{baseline}\" text-anchor=\"end\">{}</text>\
                 <rect x=\"{LABEL_WIDTH}\" y=\"{top}\" width=\"{length:.1}\" height=\"12\" \
                 fill=\"{colour}\"/><text x=\"{:.1}\" y=\"{baseline}\">{cut}{ratio:.2}</text>\n",
                LABEL_WIDTH - 6.0,
                escape(series),
                LABEL_WIDTH + length + 4.0,
            );
        }
        svg
    }
}
