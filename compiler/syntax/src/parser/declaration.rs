//! Declarations. One whose name could be read survives any error after that name.

use super::Parser;
use crate::ast::VariableKeyword;
use crate::lexer::Kind;
use crate::{Diagnostic, Node, NodeId, NodeList, Symbol, is_symbols};

impl Parser<'_> {
    /// `Import = "import" ImportItem {"," ImportItem} ";"`
    pub(super) fn import(&mut self) -> Node {
        self.bump();
        let items = self.separated(Self::import_item);
        self.end_statement();
        if items.is_empty() { Node::Error } else { Node::Import(items) }
    }

    /// `ImportItem = [Identifier "="] (Path | String) ["(" Name {"," Name} ")"]`
    fn import_item(&mut self) -> Option<NodeId> {
        let start = self.start();
        let alias = self.defined_name();
        let path = if self.at(Kind::String) {
            let literal = self.string();
            let start = self.bump().start;
            self.finish(start, Node::Literal(literal?))
        } else {
            self.path("the name of a module")?
        };
        let mut names = NodeList::EMPTY;
        if self.at(Kind::LeftParen) {
            let opening = self.bump();
            names = self.separated(|parser| parser.function_name("a name to import"));
            self.close(opening, "`,` or `)`");
        } else if self.at(Kind::Dot) {
            self.halt(self.unexpected("the end of the import").help("an import without `.*` brings every public name"));
        }
        Some(self.finish(start, Node::ImportItem { alias, path, names }))
    }

    /// `[Identifier "="]`
    fn defined_name(&mut self) -> Option<NodeId> {
        let is_word = self.at(Kind::Identifier) || self.kind.is_keyword();
        if !is_word || !self.ahead(1).text(self.text).starts_with('=') {
            return None;
        }
        let name = self.identifier("a name");
        self.eat_punctuation(Kind::Equals);
        name
    }

    /// `Path = Identifier {"." Identifier}`. A `.` before anything but a word is left alone.
    fn path(&mut self, expected: &str) -> Option<NodeId> {
        let start = self.start();
        let mut base = self.identifier(expected)?;
        let is_operator = |kind| matches!(kind, Kind::Operator | Kind::Equals | Kind::LeftParen | Kind::LeftBracket);
        while self.at(Kind::Dot) && !is_operator(self.ahead(1).kind) {
            self.bump();
            let name = self.identifier("a name after `.`")?;
            base = self.finish(start, Node::Member { base, name });
        }
        Some(base)
    }

    /// `Using = "using" (Identifier "=" Expr | Path ["." FunctionName]) ";"`, where `.*` stands for every name.
    pub(super) fn using(&mut self) -> Node {
        self.bump();
        if let Some(name) = self.defined_name() {
            let value = self.expression();
            self.end_statement();
            self.distrust(Some(value));
            return Node::Using { name, value };
        }
        let start = self.start();
        let Some(mut path) = self.path("a name") else { return Node::Error };
        let mut all = false;
        if self.eat_dot_before_operator() {
            all = self.at_operator("*");
            if let Some(name) = self.function_name("a name after `.`").filter(|_| !all) {
                path = self.finish(start, Node::Member { base: path, name });
            }
        }
        self.end_statement();
        if self.halted() { Node::Error } else { Node::UsingPath { path, all } }
    }

    /// Takes a `.`, also one that has merged with an operator which has a dot of its own, as in `P.+.`.
    fn eat_dot_before_operator(&mut self) -> bool {
        let is_merged = self.at(Kind::Operator) && self.token_text().strip_prefix('.').is_some_and(is_symbols);
        self.tokens[self.position].start += u32::from(is_merged);
        is_merged || self.eat(Kind::Dot)
    }

    /// `Package = "package" Identifier [Params] [Clause] Block`
    pub(super) fn package(&mut self) -> Node {
        self.bump();
        let name = self.identifier("the name of the package");
        let parameters = self.parameters();
        let clause = self.clause();
        self.skip_colon_before_block();
        if !self.at(Kind::LeftBrace) {
            self.expected("the indented body of the package");
        }
        self.recover();
        let body = if self.at(Kind::LeftBrace) { self.block() } else { self.broken_block() };
        name.map_or(Node::Error, |name| Node::Package { name, parameters, clause, body })
    }

    /// `Datatype = "datatype" Identifier [Params] ("=" Expr [Clause] ";" | [Clause] (";" | Fields))`
    pub(super) fn datatype(&mut self) -> Node {
        self.bump();
        let name = self.identifier("the name of the datatype");
        let parameters = self.parameters();
        let (wrapped, clause, members) = if self.eat_punctuation(Kind::Equals) {
            let (wrapped, clause) = self.value_and_clause();
            (Some(wrapped), clause, None)
        } else {
            let clause = self.clause();
            (None, clause, self.optional_block("`=`, the fields or the end of the line", Self::push_members))
        };
        name.map_or(Node::Error, |name| Node::Datatype { name, parameters, clause, wrapped, members })
    }

    /// `Expr [Clause] ";"`
    fn value_and_clause(&mut self) -> (NodeId, Option<NodeId>) {
        let value = self.expression();
        let clause = self.clause();
        self.end_statement();
        self.distrust(clause.or(Some(value)));
        (value, clause)
    }

    /// The `;` or the block that ends a header, which may have been broken.
    fn optional_block(&mut self, expected: &str, content: fn(&mut Self)) -> Option<NodeId> {
        self.skip_colon_before_block();
        if self.at(Kind::RightBrace) {
            self.end_statement();
            return None;
        }
        if self.eat(Kind::Semicolon) {
            return None;
        }
        if !self.at(Kind::LeftBrace) {
            self.expected(expected);
        }
        self.recover();
        Some(if self.at(Kind::LeftBrace) { self.braced(content) } else { self.broken_block() })
    }

    /// `{"," | ";" | [Modifiers] (Using | Typed)}`
    fn push_members(&mut self) {
        while !self.at_end_of_block() {
            let member = match self.kind {
                Kind::Comma | Kind::Semicolon => {
                    self.bump();
                    continue;
                }
                Kind::LeftBrace => {
                    self.block_in_datatype();
                    continue;
                }
                Kind::Var | Kind::Let if self.ahead(1).kind == Kind::Identifier => {
                    self.keyword_before_field();
                    continue;
                }
                Kind::LeftBracket if self.at_square_bracket() => self.modified_member(),
                _ => self.datatype_member(),
            };
            self.scratch.extend(member);
            self.recover_statement();
        }
    }

    fn modified_member(&mut self) -> Option<NodeId> {
        let (modifiers, span) = self.modifiers();
        if self.ast.list(modifiers).iter().any(|&modifier| self.ast.allowed_codes(modifier).is_none()) {
            let message = "the only modifier inside a datatype is `allow(…)`";
            self.report.add(Diagnostic::error("unexpected-token", span, message));
        }
        let target = self.datatype_member()?;
        Some(self.finish(span.start, Node::Modified { modifiers, target }))
    }

    fn datatype_member(&mut self) -> Option<NodeId> {
        match self.kind {
            Kind::Using => {
                let (start, using) = (self.start(), self.using());
                Some(self.finish(start, using))
            }
            Kind::Fun => {
                let help = "a datatype holds only fields and `using`s; functions go beside it";
                self.halt(self.unexpected("a field").help(help));
                None
            }
            _ if self.in_choice => self.open_ended(Self::alternatives),
            _ => self.open_ended(|parser| parser.typed("a field")),
        }
    }

    /// `Names [":" TypeExpr ["=" Expr]]`
    fn alternatives(&mut self) -> Option<NodeId> {
        let start = self.start();
        let (names, ty) = (self.names("an alternative"), self.annotation());
        let value = ty.and_then(|_| self.initialiser());
        if ty.is_none() && !self.at(Kind::Semicolon) && !self.at_end_of_block() && !self.halted() {
            let error = self.unexpected("`:` and a type, or the next alternative");
            self.halt(match self.kind {
                Kind::LeftParen => error.help("an alternative that holds a value is written as in `number: Float`"),
                Kind::Equals => error.note("alternatives are numbered from 0, in the order declared"),
                _ => error,
            });
        }
        (!names.is_empty()).then(|| self.finish(start, Node::Binding { names, ty, value }))
    }

    /// `Concept = "concept" Identifier "(" Identifier [":" TypeExpr] ")" [Clause] ";"`
    pub(super) fn concept(&mut self) -> Node {
        self.bump();
        let name = self.identifier("the name of the concept");
        let opening = self.token();
        self.expect(Kind::LeftParen, "`(` and the parameter of the concept");
        let parameter = self.identifier("the name of the parameter");
        let base = self.annotation();
        self.close(opening, "`)`");
        let parameter = parameter.unwrap_or_else(|| self.placeholder_name());
        let clause = self.clause();
        self.end_statement();
        self.distrust(clause);
        let clause = clause.or_else(|| self.halted().then(|| self.missing()));
        name.map_or(Node::Error, |name| Node::Concept { name, parameter, base, clause })
    }

    /// `Variable = ("var" | "let") (Typed | Names "=" Expr) ";"`
    pub(super) fn variable(&mut self) -> Node {
        let keyword = if self.bump().kind == Kind::Var { VariableKeyword::Var } else { VariableKeyword::Let };
        let start = self.start();
        let names = self.names("the name of the variable");
        let ty = self.annotation();
        let mut value = self.initialiser();
        if ty.is_none() && value.is_none() {
            self.expected("`:` and a type, or `=` and a value");
            value = Some(self.missing());
        }
        self.end_statement();
        self.distrust(value.or(ty));
        if names.is_empty() {
            return Node::Error;
        }
        Node::Variable { keyword, binding: self.finish(start, Node::Binding { names, ty, value }) }
    }

    /// `Function = "fun" (FunctionName | ".") [Params] [":" TypeExpr]
    /// ("=" Expr [Clause] ";" | [Clause] (Block | ";"))`
    pub(super) fn function(&mut self) -> Node {
        self.bump();
        let name = match self.kind {
            Kind::Dot => Some(self.bump_name()),
            _ => self.function_name("the name of the function"),
        };
        let parameters = self.parameters();
        let result = self.result_type();
        let expression_body = self.eat_punctuation(Kind::Equals);
        let (body, clause) = if expression_body {
            let (body, clause) = self.value_and_clause();
            (Some(body), clause)
        } else {
            let clause = self.clause();
            let body = |it: &mut Self| it.optional_block("`=`, a body or the end of the line", Self::push_statements);
            (self.with(|it| &mut it.in_function, true, body), clause)
        };
        name.map_or(Node::Error, |name| Node::Function { name, parameters, result, clause, body, expression_body })
    }

    /// `[Params]`, where `Params = "(" [Typed {"," Typed}] ")" | Names`
    pub(super) fn parameters(&mut self) -> Option<NodeId> {
        let start = self.start();
        let bindings = match self.kind {
            Kind::LeftParen => {
                let opening = self.bump();
                let bindings =
                    if self.at(Kind::RightParen) { NodeList::EMPTY } else { self.separated(Self::parameter) };
                self.close(opening, "`,` or `)`");
                bindings
            }
            Kind::Identifier | Kind::Reserved => {
                let names = self.names("the name of a parameter");
                let binding = self.finish(start, Node::Binding { names, ty: None, value: None });
                self.ast.add_list(&[binding])
            }
            _ => return None,
        };
        Some(self.finish(start, Node::Parameters(bindings)))
    }

    /// A parameter that cannot be read still takes its place, with [`Node::Error`] for a type.
    fn parameter(&mut self) -> Option<NodeId> {
        let brackets = self.brackets;
        let binding = self.typed("a parameter").unwrap_or_else(|| {
            let name = self.placeholder_name();
            let binding = Node::Binding { names: self.ast.add_list(&[name]), ty: Some(self.missing()), value: None };
            self.finish(self.end, binding)
        });
        // With fewer brackets the `)` never comes, and with more this is a lambda, whose whole expression is lost.
        if brackets == 1 {
            self.recover_at(brackets, |kind| matches!(kind, Kind::Comma | Kind::RightParen | Kind::Semicolon));
        }
        Some(binding)
    }

    /// An identifier that no program can mention.
    fn placeholder_name(&mut self) -> NodeId {
        self.finish(self.end, Node::Identifier(Symbol::new("(missing)")))
    }

    /// `Typed = Names ":" TypeExpr ["=" Expr]`
    fn typed(&mut self, expected: &str) -> Option<NodeId> {
        let start = self.start();
        let names = self.names(expected);
        if names.is_empty() {
            return None;
        }
        let ty = self.annotation().unwrap_or_else(|| {
            if self.at(Kind::RightParen) {
                let error =
                    Diagnostic::error("missing-type", self.token_span(), "a parameter in parentheses needs a type");
                let end = self.report.span(self.end, self.end);
                self.halt(error.fix("write `: AnyType` to accept every type", [(end, ": AnyType".to_owned())]));
            }
            self.expected("`:` and a type");
            self.missing()
        });
        let value = self.initialiser();
        Some(self.finish(start, Node::Binding { names, ty: Some(ty), value }))
    }

    /// `Names = Identifier {"," Identifier}`
    pub(super) fn names(&mut self, expected: &str) -> NodeList {
        self.separated(|parser| parser.identifier(expected))
    }

    /// `[":" TypeExpr]`
    pub(super) fn annotation(&mut self) -> Option<NodeId> {
        self.eat_punctuation(Kind::Colon).then(|| self.type_expression())
    }

    pub(super) fn result_type(&mut self) -> Option<NodeId> {
        self.skip_colon_before_block();
        if self.eat_arrow_for_colon() { Some(self.type_expression()) } else { self.annotation() }
    }

    /// `["=" Expr]`
    fn initialiser(&mut self) -> Option<NodeId> {
        self.eat_punctuation(Kind::Equals).then(|| self.expression())
    }

    /// `[Clause]`, where `Clause = "if" Expr`
    fn clause(&mut self) -> Option<NodeId> {
        self.eat(Kind::If).then(|| self.expression())
    }
}
