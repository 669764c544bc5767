//! `sparrow parse`

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use sparrow_ide::query;
use sparrow_project::Root;
use sparrow_sema::{Compilation, ask};
use sparrow_syntax::print::{self, Folds};
use sparrow_syntax::{Allowances, Ast, NodeId, Origin, SourceMap, parse_expression, parse_file};

use crate::frontend::SourceArgs;
use crate::report::{Format, Reporter};
use crate::{Failure, Result, discover, loader, output};

/// What diagnostics call the text of `-e`.
const EXPRESSION_NAME: &str = "<expression>";

#[derive(Args)]
pub struct Parse {
    /// The files whose trees to print
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(required_unless_present = "expression", conflicts_with_all = ["expression", "imports"])]
    files: Vec<PathBuf>,

    /// Print this expression, on one line, instead of a file
    #[arg(short, long, value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,

    /// Bring a module's operators into the scope of -e
    #[arg(long = "import", value_name = "MODULE", requires = "expression")]
    imports: Vec<String>,

    /// Group each sequence by the precedences in its scope
    #[arg(long)]
    resolved: bool,

    /// How to print the tree
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    sources: SourceArgs,
}

impl Parse {
    pub fn execute(self, reporter: &Reporter) -> Result<()> {
        if let Some(expression) = &self.expression {
            return self.print_expression(expression, reporter);
        }
        let mut outcome = Ok(());
        for file in &self.files {
            if let Err(failure) = self.print_file(file, reporter) {
                reporter.report_failure(failure);
                outcome = Err(Failure::Reported);
            }
        }
        outcome
    }

    fn print_expression(&self, text: &str, reporter: &Reporter) -> Result<()> {
        self.print_tree(EXPRESSION_NAME, text.into(), Path::new(""), reporter, |compilation| {
            Some(ask::group_expression(&mut compilation.checker(), text, &self.imports))
        })
    }

    fn print_file(&self, path: &Path, reporter: &Reporter) -> Result<()> {
        let name = path.to_string_lossy();
        let bytes = loader::read_source(path).map_err(|error| discover::cannot_read(path, &error))?;
        self.print_tree(&name, bytes, path.parent().unwrap_or(path), reporter, |compilation| {
            compilation.check_file(path).inspect(|&root| ask::complete_record(&mut compilation.checker(), root))
        })
    }

    /// Text with syntax errors has no tree worth printing. Other text is given to `resolve`, if that was asked for.
    fn print_tree(
        &self,
        name: &str,
        bytes: Vec<u8>,
        folder: &Path,
        reporter: &Reporter,
        resolve: impl FnOnce(&mut Compilation) -> Option<NodeId>,
    ) -> Result<()> {
        let (mut sources, mut ast) = (SourceMap::default(), Ast::default());
        let (file, undecodable) = sources.add_bytes(name, bytes, Origin::User);
        reporter.check(&sources, undecodable.as_slice())?;
        let parse = if self.expression.is_some() { parse_expression } else { parse_file };
        let mut parsed = parse(&mut ast, file, &sources.file(file).text);
        if !self.resolved || parsed.has_errors() {
            let allowances = Allowances::of(&ast);
            parsed.diagnostics.retain(|diagnostic| !allowances.silence(diagnostic));
            reporter.check(&sources, &parsed.diagnostics)?;
            return self.print(name, &ast, &sources, parsed.root, &|_| None);
        }
        let mut flags = self.sources.clone();
        flags.enter(Root::around(folder).as_ref(), reporter)?;
        let mut compilation = ManuallyDrop::new(flags.compilation(true));
        let Some(root) = resolve(&mut compilation) else {
            return Err(reporter.fail(compilation.sources(), compilation.diagnostics()));
        };
        reporter.check(compilation.sources(), &query::grouping_diagnostics(&compilation))?;
        self.print(name, compilation.ast(), compilation.sources(), root, &|sequence| {
            compilation.record().folded(sequence)
        })
    }

    fn print(&self, name: &str, ast: &Ast, sources: &SourceMap, root: NodeId, folds: Folds) -> Result<()> {
        let text = match self.format {
            Format::Json => print::json(ast, sources, root, folds) + "\n",
            Format::Text if self.expression.is_some() => print::expression(ast, sources, root, folds) + "\n",
            Format::Text if self.files.len() > 1 => format!("// {name}\n{}", print::file(ast, sources, root, folds)),
            Format::Text => print::file(ast, sources, root, folds),
        };
        output::print(text.as_bytes())
    }
}
