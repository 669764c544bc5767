//! `sparrow explain`

use std::mem::ManuallyDrop;
use std::path::Path;

use clap::{Args, ValueHint};
use serde_json::json;
use sparrow_advice::codes::Code;
use sparrow_ide::explain;
use sparrow_ide::query::{self, MAX_EXPLAINED_NODES, Refusal};
use sparrow_sema::{Compilation, ask};
use sparrow_syntax::{Diagnostic, Node, NodeId, Severity, Span};

use crate::frontend::SourceArgs;
use crate::place::Place;
use crate::report::json::with_place;
use crate::report::{Format, Reporter};
use crate::{Failure, Result, output};

#[derive(Args)]
pub struct Explain {
    /// Where the expression is, or a diagnostic's code; without a column, the line's outermost expression is taken
    #[arg(value_name = "FILE:LINE[:COL]|CODE", value_hint = ValueHint::FilePath, value_parser = parse_subject)]
    #[arg(required_unless_present = "expression", conflicts_with_all = ["expression", "imports"])]
    subject: Option<Subject>,

    /// Explain this expression instead; its operands need not exist
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,

    /// Bring a module's names and operators into the scope of -e
    #[arg(long = "import", value_name = "MODULE", requires = "expression")]
    imports: Vec<String>,

    /// In a generic, show its Nth instance
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    instance: Option<u32>,

    /// How to print the explanation
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    sources: SourceArgs,
}

#[derive(Clone)]
enum Subject {
    Expression(Place),
    Code(Code),
}

fn parse_subject(text: &str) -> std::result::Result<Subject, String> {
    let place: Place = text.parse()?;
    match Code::named(text) {
        Ok(code) => Ok(Subject::Code(code)),
        Err(_) if place.line.is_some() => Ok(Subject::Expression(place)),
        Err(_) if text.contains(['.', '/', ':']) || Path::new(text).is_file() => {
            Err("a line is needed, as in `main.spr:12`".to_owned())
        }
        Err(wrong) => {
            Err(wrong.with_hint("give the code in a diagnostic's brackets, or a place such as `main.spr:12`"))
        }
    }
}

fn describe(code: Code, format: Format) -> String {
    let (name, severity, description) = (code.name, code.severity(), code.description());
    match format {
        Format::Text => format!("{name}: {severity}\n\n{description}"),
        Format::Json => {
            let summary = code.summary();
            format!(
                "{}\n",
                json!({ "code": name, "severity": severity, "summary": summary, "description": description })
            )
        }
    }
}

impl Explain {
    pub fn execute(mut self, reporter: &Reporter) -> Result<()> {
        let root = match &self.subject {
            Some(Subject::Code(code)) => return output::print(describe(*code, self.format).as_bytes()),
            Some(Subject::Expression(place)) => Place::project(Some(place)),
            None => Place::project(None),
        };
        self.sources.enter(root.as_ref(), reporter)?;
        let mut compilation = ManuallyDrop::new(self.sources.compilation(true));
        let node = self.find_expression(&mut compilation, reporter)?;
        let span = compilation.ast().span(node);
        let diagnostics = self.relevant_diagnostics(&compilation, span);
        let explanation =
            query::explain(&mut compilation.checker(), node, self.instance.map(|number| number as usize - 1));
        let sources = compilation.sources();
        let explanation = explanation.map_err(|refusal| reporter.fail(sources, &[refused(refusal, span)]))?;
        let text = match self.format {
            Format::Text => explain::text(&explanation, sources, reporter.colors_results()),
            Format::Json => {
                format!("{}\n", explain::json(&explanation, sources, &|it| with_place(sources, Some(it), json!({}))))
            }
        };
        output::print(text.as_bytes())?;
        reporter.check(sources, &diagnostics)
    }

    fn find_expression(&self, compilation: &mut Compilation, reporter: &Reporter) -> Result<NodeId> {
        let Some(Subject::Expression(place @ Place { line: Some(line), column, .. })) = &self.subject else {
            let root = ask::resolve_expression(
                &mut compilation.checker(),
                self.expression.as_deref().unwrap_or_default(),
                &self.imports,
            );
            return match compilation.ast().node(root) {
                Node::Error => Err(reporter.fail(compilation.sources(), compilation.diagnostics())),
                _ => Ok(root),
            };
        };
        let root = place.check(compilation, reporter)?;
        explain::expression_at(compilation, root, *line, *column).ok_or_else(|| {
            // A syntax error may be why there is none.
            reporter.report(compilation.sources(), &query::grouping_diagnostics(compilation));
            Failure::new("no-expression", format!("there is no expression at {place}"))
        })
    }

    /// Those about the expression at `span`, and those that cast doubt on any grouping.
    fn relevant_diagnostics(&self, compilation: &Compilation, span: Span) -> Vec<Diagnostic> {
        let doubts = query::grouping_diagnostics(compilation);
        let is_about_one_sequence = |code| {
            matches!(code, "disputed-grouping" | "mixed-families" | "no-reading" | "non-associative")
                || matches!(code, "several-readings" | "typed-sequence")
        };
        let is_relevant = |diagnostic: &&Diagnostic| {
            self.expression.is_some()
                || diagnostic.span().is_some_and(|own| span.contains(own))
                || doubts.contains(diagnostic) && !is_about_one_sequence(diagnostic.code)
        };
        compilation.diagnostics().iter().filter(is_relevant).cloned().collect()
    }
}

fn refused(refusal: Refusal, span: Span) -> Diagnostic {
    match refusal {
        Refusal::TooLarge => {
            Diagnostic::error("too-large", span, format!("this expression has over {MAX_EXPLAINED_NODES} parts"))
                .help("give a column inside parentheses to explain a part, or use `sparrow parse --resolved`")
        }
        Refusal::NoSuchInstance(count) => {
            let message = match count {
                0 => "this expression is in no instance of a generic".to_owned(),
                _ => format!("the last instance of this expression is number {count}"),
            };
            Diagnostic::unplaced(Severity::Error, "no-such-instance", message)
        }
    }
}
