//! Parses test input, and checks what must hold for any input.

use sparrow_syntax::{Ast, Diagnostic, FileId, Node, Origin, Parsed, Position, SourceMap, Span, format, print};

pub const FIXTURES: [(&str, &str); 5] = [
    ("declarations", include_str!("fixtures/declarations.spr")),
    ("expressions", include_str!("fixtures/expressions.spr")),
    ("notation", include_str!("fixtures/notation.spr")),
    ("statements", include_str!("fixtures/statements.spr")),
    ("untidy", include_str!("fixtures/untidy.spr")),
];

pub struct Case {
    pub sources: SourceMap,
    pub file: FileId,
    pub ast: Ast,
    pub parsed: Parsed,
}

impl Case {
    pub fn file(text: &str) -> Self {
        Self::new(text, sparrow_syntax::parse_file)
    }

    pub fn expression(text: &str) -> Self {
        Self::new(text, sparrow_syntax::parse_expression)
    }

    fn new(text: &str, parse: fn(&mut Ast, FileId, &str) -> Parsed) -> Self {
        let (mut sources, mut ast) = (SourceMap::default(), Ast::default());
        let file = sources.add("test.spr", text.to_owned(), Origin::User);
        let parsed = parse(&mut ast, file, text);
        let case = Self { sources, file, ast, parsed };
        case.check_tree();
        case.check_diagnostics();
        case
    }

    pub fn text(&self) -> &str {
        &self.sources.file(self.file).text
    }

    pub fn line(&self) -> String {
        print::expression(&self.ast, &self.sources, self.parsed.root, &|_| None)
    }

    pub fn tree(&self) -> String {
        print::file(&self.ast, &self.sources, self.parsed.root, &|_| None)
    }

    pub fn codes(&self) -> Vec<&'static str> {
        self.parsed.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
    }

    pub fn place(&self, span: Span) -> String {
        let Position { line, column } = self.sources.file(self.file).position(span.start);
        format!("{line}:{column}")
    }

    /// The text after the first fix of `diagnostic`.
    pub fn fixed(&self, diagnostic: &Diagnostic) -> Option<String> {
        let mut text = self.text().to_owned();
        for edit in diagnostic.fixes.first()?.edits.iter().rev() {
            text.replace_range(edit.span.start as usize..edit.span.end as usize, &edit.replacement);
        }
        Some(text)
    }

    /// A `#!` must not move to the start of the file, nor the operator `\` to the end of a line.
    pub fn is_formattable(&self) -> bool {
        let text = self.text();
        let ends_in_backslash =
            |line: &str| line.trim_end().strip_suffix('\\').is_some_and(|rest| rest.trim_end().ends_with('\\'));
        let hides_shebang = text.trim_start().starts_with("#!") && !text.starts_with("#!");
        !self.parsed.has_errors() && !hides_shebang && !text.lines().any(ends_in_backslash)
    }

    /// Formats the file, and checks that doing so keeps the tree and needs no second run.
    pub fn formatted(&self) -> String {
        let text = self.text();
        let once = format::format(self.file, text).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"));
        assert_eq!(Case::file(&once).tree(), self.tree(), "the tree changed for\n{text}");
        let twice = format::format(self.file, &once).unwrap();
        assert!(twice == once, "formatting is not idempotent:\n{text}\n=== once\n{once}\n=== twice\n{twice}");
        once
    }

    fn check_span(&self, span: Span) {
        assert!(self.text().get(span.start as usize..span.end as usize).is_some(), "{span:?} in\n{}", self.text());
    }

    fn check_tree(&self) {
        let mut pending = vec![self.parsed.root];
        while let Some(parent) = pending.pop() {
            let (node, span) = (self.ast.node(parent), self.ast.span(parent));
            assert!(node != Node::Error || self.parsed.has_errors(), "a silent error in\n{}", self.text());
            self.check_span(span);
            let mut end = span.start;
            self.ast.for_each_child(parent, |child| {
                let child_span = self.ast.span(child);
                let overlaps_captures = matches!(node, Node::Lambda { function, .. } if function == child);
                assert!(span.contains(child_span), "{child_span:?} is outside {node:?} in\n{}", self.text());
                assert!(end <= child_span.start || overlaps_captures, "{node:?} is out of order in\n{}", self.text());
                end = child_span.end;
                pending.push(child);
            });
        }
    }

    fn check_diagnostics(&self) {
        for diagnostic in &self.parsed.diagnostics {
            diagnostic.labels.iter().for_each(|label| self.check_span(label.span));
            diagnostic.fixes.iter().flat_map(|fix| &fix.edits).for_each(|edit| self.check_span(edit.span));
        }
    }
}
