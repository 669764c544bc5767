//! `[allow("code")]`, which silences the warnings that lie in the text of its statement.

use crate::ast::Literal;
use crate::{Ast, Diagnostic, Node, NodeId, NodeList, Severity, Span};

/// The name of the modifier.
pub const ALLOW: &str = "allow";

/// One code of one `[allow]`.
pub struct Allowance<'a> {
    pub code: &'a str,
    /// The string that names the code.
    pub written: Span,
    statement: Span,
}

/// Every allowance of a compilation.
pub struct Allowances<'a> {
    pub all: Vec<Allowance<'a>>,
    /// In order, without those that lie inside another of the same code.
    outermost: Vec<(&'a str, Span)>,
}

impl Ast {
    /// The arguments of `modifier`, if it is an `allow(…)`.
    pub fn allowed_codes(&self, modifier: NodeId) -> Option<NodeList> {
        match self.node(modifier) {
            Node::Call { callee, arguments } if self.symbol(callee)?.as_str() == ALLOW => Some(arguments),
            _ => None,
        }
    }
}

impl<'a> Allowances<'a> {
    /// It goes by the text alone, so it includes code that is never checked, and trees that macros have built.
    pub fn of(ast: &'a Ast) -> Self {
        let mut all = Vec::new();
        for &(node, statement) in ast.all_nodes() {
            let Node::Modified { modifiers, .. } = node else { continue };
            let lists = ast.list(modifiers).iter().filter_map(|&modifier| ast.allowed_codes(modifier));
            for &argument in lists.flat_map(|list| ast.list(list)) {
                if let Node::Literal(Literal::String(text)) = ast.node(argument)
                    && let Ok(code) = std::str::from_utf8(ast.text(text))
                {
                    all.push(Allowance { code, written: ast.span(argument), statement });
                }
            }
        }
        let mut outermost: Vec<_> = all.iter().map(|it| (it.code, it.statement)).collect();
        outermost.sort();
        outermost.dedup_by(|inner, outer| inner.0 == outer.0 && outer.1.contains(inner.1));
        Self { all, outermost }
    }

    pub fn cover(&self, code: &str, place: Span) -> bool {
        let started = self.outermost.partition_point(|&it| it <= (code, Span { end: u32::MAX, ..place }));
        self.outermost[..started].last().is_some_and(|it| it.0 == code && it.1.contains(place))
    }

    pub fn silence(&self, diagnostic: &Diagnostic) -> bool {
        diagnostic.severity == Severity::Warning && diagnostic.span().is_some_and(|it| self.cover(diagnostic.code, it))
    }
}
