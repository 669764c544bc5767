//! What was meant is clear, but Sparrow spells it differently.

use sparrow_syntax::{
    Diagnostic, Node, NodeId, Span, Symbol, indexing_mistake, is_operator_char, keyword_meant_by, sym,
};

use super::surroundings::insertion;
use crate::Compilation;
use crate::model::*;
use crate::operators::{Form, OperatorCall};

/// What follows `oper_` in the names that declare how an operator groups.
const PROPERTIES: [&str; 7] = ["precedence", "assoc", "nonassoc", "chained", "typed", "family", "second"];

impl Compilation {
    /// `v[i]` and `class Point` parse, but as something else. They are syntax errors in all but name, and like those
    /// they stand alone: whatever else was found is likely to be their echo.
    pub(super) fn report_misread_syntax(&mut self) {
        const MOST_ERRORS_EXAMINED: usize = 100;
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        let mut mistakes = Vec::new();
        for error in diagnostics.iter_mut().filter(|it| it.is_error()).take(MOST_ERRORS_EXAMINED) {
            let Some(span) = error.span().filter(|&span| !self.sources.is_library(span)) else { continue };
            let misread = (!self.has_syntax_errors).then(|| self.misread_syntax(span)).flatten();
            mistakes.extend(misread.or_else(|| self.foreign_line(span)));
            if let Some(changes) = self.braces_around_body(span) {
                *error = error.clone().guess("this is read as part of the condition; put the body in braces", changes);
            }
        }
        mistakes.dedup();
        let line = |diagnostic: &Diagnostic| diagnostic.span().map(|it| self.first_line_of(it));
        let wrong_lines: Vec<_> =
            diagnostics.iter().filter(|it| it.is_error()).take(MOST_ERRORS_EXAMINED).map(line).collect();
        // On a line that is misread, the `=` is not the mistake.
        diagnostics.retain(|it| it.code != "stray-equals" || !wrong_lines.contains(&line(it)));
        if !mistakes.is_empty() {
            diagnostics.retain(|it| self.has_syntax_errors && mistakes.iter().all(|mistake| line(mistake) != line(it)));
            diagnostics.extend(mistakes);
            diagnostics.sort_by_key(|it| it.span().map(|span| (span.file, span.start)));
            self.has_syntax_errors = true;
        }
        self.diagnostics = diagnostics;
    }

    fn misread_syntax(&self, span: Span) -> Option<Diagnostic> {
        let path = self.enclosing(span);
        if let Some(mistake) = path.iter().find_map(|&node| indexing_mistake(&self.ast, &self.sources, node)) {
            return Some(mistake);
        }
        let keyword = keyword_meant_by(self.sources.text(span))?;
        let terms = self.terms(*path.get(1)?).filter(|&terms| self.operand_node(terms, 0) == path[0])?;
        let name = self.span(self.operator_node(terms, 0));
        let rest = self.sources.text(Span { start: name.end, ..self.lines_of(name) }).trim_start();
        let is_declaration = match keyword {
            "let" => rest.starts_with('='),
            _ => path.iter().all(|&node| !matches!(self.ast.node(node), Node::Function { .. })),
        };
        (is_declaration && !self.sources.text(name).starts_with(is_operator_char)).then(|| {
            let message = format!("`{}` is not a keyword in Sparrow", self.sources.text(span));
            Diagnostic::error("foreign-keyword", span, message)
                .fix(format!("write `{keyword}`"), [(span, keyword.to_owned())])
        })
    }

    /// Proposes each way to read an unknown run of symbols as two operators.
    pub(super) fn with_split_symbols(&self, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
        const LONGEST_SPLIT: usize = 5;
        let (name, focus) = (call.name.as_str(), call.site.focus);
        let replaced = match (call.form, &call.operand_spans[..]) {
            _ if !name.chars().all(is_operator_char) || name.chars().count() > LONGEST_SPLIT => return diagnostic,
            (Form::Infix, &[left, right]) => Span::new(focus.file, left.end, right.start),
            (Form::Prefix, _) => focus,
            _ => return diagnostic,
        };
        // A comment or a line break between the operands stays.
        let replaced = if self.sources.text(replaced).trim_matches(' ') == name { replaced } else { focus };
        let space = if call.form == Form::Infix { " " } else { "" };
        name.char_indices().skip(1).fold(diagnostic, |diagnostic, (index, _)| {
            let changes = [(replaced, format!("{space}{} {}", &name[..index], &name[index..]))];
            let advice = self.advice(call.site.whole, &changes);
            diagnostic.guess(format!("the symbols `{name}` form one operator; {advice}"), changes)
        })
    }

    /// For an infix operator that became postfix or prefix, because its line ends or starts there.
    pub(super) fn with_continued_line(&self, diagnostic: Diagnostic, call: &OperatorCall) -> Diagnostic {
        let (focus, line) = (call.site.focus, self.lines_of(call.site.focus));
        let is_first = line.start > 0 && self.sources.text(Span { end: focus.start, ..line }).trim().is_empty();
        let (title, end) = match call.form {
            Form::Postfix if self.ends_line(focus) => {
                (format!(r"the statement ends with its line; to continue it, write `{} \`", call.name), focus.end)
            }
            Form::Prefix if is_first => (r"to continue the line above, end it with `\`".to_owned(), line.start - 1),
            _ => return diagnostic,
        };
        diagnostic.guess(title, [insertion(focus.file, end, r" \")])
    }

    fn ends_line(&self, span: Span) -> bool {
        let rest = self.sources.text(Span { start: span.end, ..self.lines_of(span) }).trim_start();
        rest.is_empty() || rest.starts_with("//")
    }

    /// A sign may also follow its number, so a sum that is broken after its `+` or `-` compiles, to something else.
    pub(crate) fn check_trailing_sign(&mut self, operator: NodeId, sequence: NodeId) {
        let focus = self.span(operator);
        if let Some(name @ (sym::PLUS | sym::MINUS)) = self.ast.symbol(operator)
            && self.operators.last_called.is_some_and(|called| self.functions[called].modifiers.intrinsic.is_some())
            && self.ends_line(focus)
        {
            self.warn(|this| {
                let message = format!("this `{name}` is a postfix sign, because the statement ends with its line");
                let operand = this.quote(Span { end: focus.start, ..this.span(sequence) });
                Diagnostic::warning("trailing-sign", focus, message).note(format!("it means `{name}({operand})`")).fix(
                    format!(r"to continue on the next line, write `{name} \`"),
                    [insertion(focus.file, focus.end, r" \")],
                )
            });
        }
    }

    /// The error for a function's name that stands alone where a call with no arguments fails.
    pub(super) fn bare_function(&self, diagnostic: Diagnostic, name: Symbol, span: Span) -> Diagnostic {
        let path = self.enclosing(span);
        let mut path = path.iter().skip_while(|&&node| match self.ast.node(node) {
            Node::Identifier(_) | Node::Member { .. } => self.span(node).end == span.end,
            _ => false,
        });
        match path.next().map(|&parent| self.ast.node(parent)) {
            Some(Node::Call { callee, .. }) if self.span(callee).contains(span) => diagnostic,
            Some(Node::Block(_)) | None => diagnostic,
            _ if !self.sources.text(span).ends_with(name.as_str()) => diagnostic,
            _ => {
                let before = self.sources.text(Span { start: 0, end: span.start, ..span });
                let backslash = if before.ends_with(is_operator_char) { r" \" } else { r"\" };
                let title = format!(r"to pass the function itself, write `\{}`", self.quote(span));
                diagnostic
                    .here("a function's name alone calls it")
                    .guess(title, [insertion(span.file, span.start, backslash)])
            }
        }
    }

    /// Warns of a `using` that is nearly the name of an operator's precedence or the like, and so has no effect.
    #[inline]
    pub(crate) fn check_setting_name(&mut self, name: Symbol, span: Span) {
        if name.as_str().starts_with(['o', 'O'])
            && !self.sources.is_library(span)
            && let Some(meant) = self.setting_meant_by(name.as_str())
        {
            self.warn(|_| {
                Diagnostic::warning("misspelt-setting", span, format!("`{name}` has no effect on any operator"))
                    .fix(format!("did you mean `{meant}`?"), [(span, meant)])
            });
        }
    }

    fn setting_meant_by(&mut self, name: &str) -> Option<String> {
        let &[head, property, operator] = &name.splitn(3, '_').collect::<Vec<_>>()[..] else { return None };
        if !matches!(head, "oper" | "operator") && super::nearest(head, ["oper"]).is_none() {
            return None;
        }
        let is_cut = |known: &&str| property.starts_with(known) || property.len() >= 4 && known.starts_with(property);
        let property = PROPERTIES.into_iter().find(is_cut).or_else(|| super::nearest(property, PROPERTIES))?;
        let operator = self.operator_meant_by(operator).unwrap_or(operator);
        Some(format!("oper_{property}_{operator}")).filter(|meant| meant != name)
    }

    /// The function in scope that `name` nearly names, if nothing anywhere has that name.
    fn operator_meant_by(&mut self, name: &str) -> Option<&'static str> {
        let symbol = Symbol::new(name);
        if !name.starts_with(char::is_alphabetic) || self.lookup(symbol) != Decls::None {
            return None;
        }
        let scopes: Vec<ScopeId> = self.scope_chain(self.context.scope).collect();
        let own = scopes.iter().flat_map(|&scope| self.scopes[scope].names.entries());
        let functions = own.filter(|entry| matches!(self.decls[entry.1].kind, DeclKind::Function(_)));
        let near = super::nearest(name, functions.map(|entry| entry.0.as_str()).chain(["default"]))?;
        (name != "default" && self.decls.values().iter().all(|decl| decl.name != symbol)).then_some(near)
    }
}
