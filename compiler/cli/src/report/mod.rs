//! Shows diagnostics on standard error, as text or as JSON.

mod excerpt;
pub mod json;
pub mod text;

use std::env;
use std::io::{self, IsTerminal};

use clap::{Args, ColorChoice, ValueEnum};
use sparrow_syntax::{Diagnostic, Severity, SourceMap};

use crate::{Failure, Result, output};

/// How many errors are shown, and how many other diagnostics.
const MAX_SHOWN: usize = 50;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Diagnostics")]
pub struct ReportArgs {
    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", value_enum, default_value_t, display_order = 100)]
    color: ColorChoice,

    /// How to print diagnostics; `json` is one object a line
    #[arg(long, global = true, value_name = "FORMAT", value_enum, default_value_t, display_order = 100)]
    message_format: Format,

    /// Show warnings however many there are, for `sparrow test`
    #[arg(long, global = true, hide = true)]
    every_warning: bool,
}

/// The form of something that both people and tools read.
#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    #[value(alias = "human")]
    Text,
    Json,
}

pub struct Reporter {
    format: Format,
    color: ColorChoice,
    colored: bool,
    most_warnings: usize,
}

impl Reporter {
    pub fn new(arguments: ReportArgs) -> Self {
        let ReportArgs { color, message_format, every_warning } = arguments;
        let most_warnings = if every_warning { usize::MAX } else { MAX_SHOWN };
        Self { format: message_format, color, colored: uses_color(color, &io::stderr()), most_warnings }
    }

    /// Whether standard output should be coloured.
    pub fn colors_results(&self) -> bool {
        uses_color(self.color, &io::stdout())
    }

    /// Text shows only the titles of fixes.
    pub fn shows_edits(&self) -> bool {
        self.format == Format::Json
    }

    pub fn report(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) {
        let (mut errors, mut others) = (0, 0);
        let merged = (self.format == Format::Text).then(|| text::merge_repeats(sources, diagnostics));
        for diagnostic in merged.as_deref().unwrap_or(diagnostics) {
            let (count, most) =
                if diagnostic.is_error() { (&mut errors, MAX_SHOWN) } else { (&mut others, self.most_warnings) };
            *count += 1;
            if *count <= most {
                self.show(sources, diagnostic);
            }
        }
        for (count, most, kind) in [(others, self.most_warnings, "warning"), (errors, MAX_SHOWN, "error")] {
            let message = match count.saturating_sub(most) {
                0 => continue,
                1 => format!("1 more {kind} is not shown"),
                hidden => format!("{hidden} more {kind}s are not shown"),
            };
            self.show(sources, &Diagnostic::unplaced(Severity::Note, "not-shown", message));
        }
    }

    /// Reports the diagnostics, and fails if one is an error.
    pub fn check(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Result<()> {
        self.report(sources, diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Reported) } else { Ok(()) }
    }

    /// Reports diagnostics that are known to hold an error.
    pub fn fail(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Failure {
        self.report(sources, diagnostics);
        Failure::Reported
    }

    pub fn report_failure(&self, failure: Failure) {
        if let Failure::Unplaced(diagnostic) = failure {
            self.show(&SourceMap::default(), &diagnostic);
        }
    }

    /// Tells a person what is going on. A tool that reads JSON gets nothing.
    pub fn say(&self, text: &str) {
        if self.format == Format::Text {
            output::print_to_stderr(text.as_bytes());
        }
    }

    fn show(&self, sources: &SourceMap, diagnostic: &Diagnostic) {
        output::print_to_stderr(self.rendered(sources, diagnostic).as_bytes());
    }

    pub fn rendered(&self, sources: &SourceMap, diagnostic: &Diagnostic) -> String {
        match self.format {
            Format::Text => text::render(sources, diagnostic, self.colored),
            Format::Json => format!("{}\n", json::render(sources, diagnostic)),
        }
    }
}

pub fn uses_color(choice: ColorChoice, stream: &impl IsTerminal) -> bool {
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            stream.is_terminal()
                && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
        }
    }
}
