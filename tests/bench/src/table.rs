//! Markdown tables, printed a row at a time.

pub struct Table {
    title: &'static str,
    columns: &'static [&'static str],
    is_started: bool,
}

impl Table {
    pub fn new(title: &'static str, columns: &'static [&'static str]) -> Self {
        Self { title, columns, is_started: false }
    }

    pub fn row(&mut self, cells: &[&dyn std::fmt::Display]) {
        if !std::mem::replace(&mut self.is_started, true) {
            println!("\n{}\n\n| {} |\n|{}", self.title, self.columns.join(" | "), " --- |".repeat(self.columns.len()));
        }
        println!("| {} |", cells.iter().map(ToString::to_string).collect::<Vec<_>>().join(" | "));
    }
}

/// A ratio beside the most that it is meant to be.
pub fn judged(ratio: f64, goal: f64) -> String {
    format!("{ratio:.2} (goal {goal}{})", if (ratio * 100.0).round() > goal * 100.0 { ", **missed**" } else { "" })
}
