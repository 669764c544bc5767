//! `sparrow ops`

use std::mem::ManuallyDrop;

use clap::{Args, ValueHint};
use serde_json::json;
use sparrow_ide::ops;
use sparrow_ide::query;

use crate::frontend::SourceArgs;
use crate::place::Place;
use crate::report::json::with_place;
use crate::report::{Format, Reporter};
use crate::{Failure, Result, output};

#[derive(Args)]
pub struct Ops {
    /// The module, or the line in it, whose operators to list; the default is the prelude's
    #[arg(value_name = "FILE[:LINE]", value_hint = ValueHint::FilePath, conflicts_with = "imports")]
    place: Option<Place>,

    /// Add a module's operators to the prelude's
    #[arg(long = "import", value_name = "MODULE")]
    imports: Vec<String>,

    /// List only this operator, which may be any function's name
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    only: Vec<String>,

    /// How to print the list
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    sources: SourceArgs,
}

impl Ops {
    pub fn execute(mut self, reporter: &Reporter) -> Result<()> {
        self.sources.enter(Place::project(self.place.as_ref()).as_ref(), reporter)?;
        let mut compilation = ManuallyDrop::new(self.sources.compilation(true));
        let span = match &self.place {
            Some(place) => place.check(&mut compilation, reporter).map(|root| place.span(&compilation, root))?,
            None => {
                let root = sparrow_sema::ask::check_imports_alone(&mut compilation.checker(), &self.imports);
                compilation.ast().span(root)
            }
        };
        let table = query::operator_table(&mut compilation.checker(), span, &self.only);
        let sources = compilation.sources();
        let doubts = query::grouping_diagnostics(&compilation);
        let table = table.ok_or_else(|| reporter.fail(sources, &doubts))?;
        reporter.check(sources, &doubts)?;
        if let Some(missing) = self.only.iter().find(|&name| table.operators.iter().all(|it| it.fixity.name != *name)) {
            return Err(Failure::new("unknown-name", format!("there is no operator `{missing}` in this scope")));
        }
        let text = match self.format {
            Format::Text => ops::text(&table, sources, self.only.is_empty(), reporter.colors_results()),
            Format::Json => format!("{}\n", ops::json(&table, &|it| with_place(sources, Some(it), json!({})))),
        };
        output::print(text.as_bytes())
    }
}
