//! Tables that print as aligned text or as HTML.

use super::html::escape;
use crate::terminal::BOLD;

/// The first row is the heading, and the first column names the rows.
pub struct Grid {
    rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(corner: &str, columns: impl IntoIterator<Item = impl ToString>) -> Grid {
        let mut grid = Grid { rows: Vec::new() };
        grid.row(corner, columns);
        grid
    }

    pub fn row(&mut self, name: &str, cells: impl IntoIterator<Item = impl ToString>) {
        let cells = cells.into_iter().map(|cell| cell.to_string());
        self.rows.push([name.to_owned()].into_iter().chain(cells).collect());
    }

    pub fn text(&self) -> String {
        let width = |column: usize| {
            self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.rows[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let figures = row.iter().zip(&widths).skip(1);
            let figures: String =
                figures.map(|(cell, width)| format!("  {cell:>width$}")).collect();
            format!("{:1$}{figures}", row[0], widths[0]).trim_end().to_owned()
        };
        let body: String = self.rows[1..].iter().map(|row| line(row) + "\n").collect();
        format!("{BOLD}{}{BOLD:#}\n{body}", line(&self.rows[0]))
    }

    pub fn html(&self) -> String {
        let row = |(index, row): (usize, &Vec<String>)| {
            let cell = |(column, text): (usize, &String)| {
                let tag = if index == 0 || column == 0 { "th" } else { "td" };
                format!("<{tag}>{}</{tag}>", escape(text))
            };
            format!("<tr>{}</tr>\n", row.iter().enumerate().map(cell).collect::<String>())
        };
        let rows: String = self.rows.iter().enumerate().map(row).collect();
        format!("<div class=\"scroll\"><table class=\"grid\">\n{rows}</table></div>\n")
    }
}
