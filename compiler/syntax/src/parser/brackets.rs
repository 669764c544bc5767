//! Bracket operators, and telling their `[` from that of a modifier list.

use unicode_normalization::UnicodeNormalization;

use super::Parser;
use crate::characters::closing_bracket;
use crate::lexer::{Kind, Token};
use crate::{ALLOW, Diagnostic, Node, NodeId, Symbol};

/// Besides `ct` and `allow`, the modifiers that a variable, a `using` or an import can have.
const LOCAL_MODIFIERS: [&str; 4] = ["rt", "public", "protected", "private"];

/// Those that have no use inside a function, and can follow an expression outside one.
#[rustfmt::skip]
const OUTER_MODIFIERS: [&str; 32] = [
    "autoCt", "ctGeneric", "macro", "convert", "initCtor", "noDefault", "bitcopiable", "autoBitcopiable", "native",
    "noInline", "override", "reflective", "explicit", "precedence", "test", "refusal", "blameCaller", "owner", "view",
    "stores", "grows", "shrinks", "removes", "clears", "reserves", "disturbs", "allocates", "frees", "untracked",
    "moves", "derives", "operators",
];

impl Parser<'_> {
    /// Whether the current token is a `[`, and not another bracket.
    pub(super) fn at_square_bracket(&self) -> bool {
        self.at(Kind::LeftBracket) && self.token_text() == "["
    }

    /// Whether the current token opens a bracket operator, when a part of an expression stands before it.
    #[inline]
    pub(super) fn at_bracket_operator(&self) -> bool {
        self.at(Kind::LeftBracket) && !(self.is_open_ended && self.brackets == 0 && self.at_modifiers())
    }

    /// Whether a list starts here that holds only modifiers which fit the statement after it, as in `if a [ct] if b`.
    fn at_modifiers(&self) -> bool {
        let Some((names, after)) = self.at_square_bracket().then(|| self.listed_names()).flatten() else {
            return false;
        };
        let mut following = self.tokens[after..].iter().map(|token| token.kind).filter(|&kind| kind != Kind::Semicolon);
        let Some(next) = following.next().filter(|next| next.starts_statement()) else { return false };
        // Above a block, modifiers are for the statements in it.
        let target = std::iter::once(next).chain(following).find(|&kind| kind != Kind::LeftBrace).unwrap_or(next);
        let is_outer =
            !self.in_function || matches!(target, Kind::Fun | Kind::Datatype | Kind::Package | Kind::Concept);
        let is_declaration = matches!(target, Kind::Var | Kind::Let | Kind::Using | Kind::Import | Kind::RightBrace)
            || target == Kind::LeftBracket && next == Kind::LeftBrace;
        let fits = |&(name, has_arguments): &(&str, bool)| match name {
            ALLOW => has_arguments,
            _ if is_outer && target == Kind::Operator => false,
            "ct" => is_outer || is_declaration || matches!(target, Kind::If | Kind::While | Kind::For),
            _ if LOCAL_MODIFIERS.contains(&name) => is_outer || is_declaration,
            _ => is_outer && OUTER_MODIFIERS.contains(&name),
        };
        names.iter().all(fits)
    }

    /// If the current `[` holds only `name`s and `name(…)`s: each name with whether it has arguments, and the index
    /// of the token after the `]`.
    fn listed_names(&self) -> Option<(Vec<(&str, bool)>, usize)> {
        let (mut names, mut index) = (Vec::new(), self.position + 1);
        loop {
            let name = Some(self.tokens[index]).filter(|token| token.kind == Kind::Identifier)?;
            let has_arguments = self.tokens[index + 1].kind == Kind::LeftParen;
            index = if has_arguments { self.closing(index + 1, Kind::RightParen)? } else { index } + 1;
            names.push((name.text(self.text), has_arguments));
            match self.tokens[index].kind {
                Kind::Comma => index += 1,
                Kind::RightBracket => return Some((names, index + 1)),
                _ => return None,
            }
        }
    }

    /// For the modifier list at `opening`, if it touches the operand before it and ends its line, as an index would.
    pub(super) fn warn_if_like_index(&mut self, opening: usize) {
        let [before, bracket] = [opening.saturating_sub(1), opening].map(|index| self.tokens[index]);
        let is_operand = matches!(before.kind, Kind::Identifier | Kind::RightParen | Kind::RightBracket | Kind::String);
        if is_operand && before.end == bracket.start && (self.token().starts_line || self.token().is_inserted()) {
            let span = self.report.span(bracket.start, self.end);
            let message = "this is read as the modifiers of the next statement, not as an index";
            let warning = Diagnostic::warning("misread-index", span, message)
                .help("to index, put the indexed expression in parentheses, as in `(v[ct])`")
                .fix(
                    "for modifiers, put a space before them",
                    [(self.report.span(span.start, span.start), " ".into())],
                );
            self.report.add(warning);
        }
    }

    /// `Brackets = Open [Expr {"," Expr}] Close`
    pub(super) fn bracket_operator(&mut self, start: u32, base: Option<NodeId>) -> NodeId {
        let opening = self.bump();
        let operator = self.ast.add(Node::Identifier(self.pair_name(opening)), self.span_of(opening));
        let arguments = self.arguments(opening);
        self.close_bracket(opening, "`,` or ");
        self.finish(start, Node::Brackets { base, operator, arguments })
    }

    /// The name `[]`, or that of another pair.
    pub(super) fn bracket_pair(&mut self) -> Option<NodeId> {
        let opening = self.bump();
        self.close_bracket(opening, "the rest of the name, ");
        (!self.halted()).then(|| self.finish(opening.start, Node::Identifier(self.pair_name(opening))))
    }

    /// Takes the bracket that pairs with `opening`. `others` says what else could have come.
    pub(super) fn close_bracket(&mut self, opening: Token, others: &str) {
        let closing = self.pair(opening)[1];
        if self.at(Kind::RightBracket) && self.token_text().nfc().eq([closing]) {
            self.bump();
        } else if self.at(Kind::RightBracket) {
            let error = self.unexpected(&format!("`{closing}`")).label(self.span_of(opening), "to close this");
            self.halt(error.fix(format!("write `{closing}`"), [(self.token_span(), closing.to_string())]));
        } else {
            self.close(opening, &format!("{others}`{closing}`"));
        }
    }

    fn pair(&self, opening: Token) -> [char; 2] {
        let opening = opening.text(self.text).nfc().next().unwrap_or('[');
        [opening, closing_bracket(opening).unwrap_or(']')]
    }

    fn pair_name(&self, opening: Token) -> Symbol {
        Symbol::new(&String::from_iter(self.pair(opening)))
    }
}
