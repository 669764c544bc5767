//! A recursive-descent parser that recovers from errors.
//!
//! After an error the parser is *halted*: it sees [`Kind::Halted`] in place of every token, so the rules under way
//! finish at once and silently, with [`Node::Error`] for what they lack. A rule that knows where to go on then calls
//! one of the methods in `recovery`.

mod brackets;
mod declaration;
mod expression;
mod matching;
mod mistakes;
mod recovery;
mod sections;
mod statement;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use self::sections::Group;
use crate::layout::{Content, lay_out};
use crate::lexer::{Kind, Lexed, Token, lex};
use crate::report::Report;
use crate::walk::with_stack;
use crate::{Ast, Diagnostic, FileId, Node, NodeId, NodeList, Span, Symbol};
pub use mistakes::keyword_meant_by;

/// How deeply brackets, blocks, bodies and prefix operators may nest.
pub const MAX_NESTING: u32 = 1000;

pub struct Parsed {
    pub root: NodeId,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// In source order, with a `#!` line.
    pub comments: Vec<Span>,
}

impl Parsed {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// Parses a whole file. The root is a [`Node::File`], whatever the errors.
pub fn parse_file(ast: &mut Ast, file: FileId, text: &str) -> Parsed {
    parse(ast, file, text, Content::File)
}

/// Parses a text that holds one expression, which may span lines.
pub fn parse_expression(ast: &mut Ast, file: FileId, text: &str) -> Parsed {
    parse(ast, file, text, Content::Expression)
}

fn parse(ast: &mut Ast, file: FileId, text: &str, content: Content) -> Parsed {
    let mut report = Report::new(file);
    let Lexed { tokens, comments } = lex(text, &mut report);
    let tokens = lay_out(text, tokens, content, &mut report);
    ast.reserve(tokens.len());
    let mut parser = Parser {
        ast,
        text,
        report,
        kind: tokens[0].kind,
        tokens,
        position: 0,
        end: 0,
        depth: 0,
        brackets: 0,
        in_lambda: false,
        in_function: false,
        in_choice: false,
        is_open_ended: false,
        group: Group::None,
        after_minus: None,
        error: None,
        scratch: Vec::new(),
        symbols: FxHashMap::default(),
        one_byte_symbols: [None; 256],
    };
    let root = match content {
        Content::File => parser.file(),
        Content::Expression => parser.lone_expression(),
    };
    parser.resume();
    Parsed { root, diagnostics: parser.report.finish(), comments }
}

struct Parser<'a> {
    ast: &'a mut Ast,
    text: &'a str,
    report: Report,
    /// The last is [`Kind::End`], which is never consumed.
    tokens: Vec<Token>,
    position: usize,
    /// The kind of the token at `position`, or [`Kind::Halted`].
    kind: Kind,
    /// Where the last consumed token other than `;` ends.
    end: u32,
    depth: u32,
    /// How many `(` and `[` of the current statement are open and will be closed.
    brackets: u32,
    in_lambda: bool,
    in_function: bool,
    /// Whether `[choice]` applies here, so that a field needs no type.
    in_choice: bool,
    /// Whether a statement may follow the current expression with no `;` between them.
    is_open_ended: bool,
    group: Group,
    /// The position of the token after the latest prefix `-`.
    after_minus: Option<usize>,
    /// Why the parser is halted. It is reported on resuming, so that a rule can still find a better explanation.
    error: Option<Diagnostic>,
    /// The items of the lists being read, innermost last.
    scratch: Vec<NodeId>,
    /// Spares the global interner's lock.
    symbols: FxHashMap<&'a str, Symbol>,
    /// Most operators, and many variables, need no hashing.
    one_byte_symbols: [Option<Symbol>; 256],
}

impl<'a> Parser<'a> {
    #[inline]
    fn token(&self) -> Token {
        self.tokens[self.position]
    }

    fn token_text(&self) -> &'a str {
        self.token().text(self.text)
    }

    fn token_span(&self) -> Span {
        self.span_of(self.token())
    }

    #[inline]
    fn span_of(&self, token: Token) -> Span {
        self.report.span(token.start, token.end)
    }

    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token {
        self.position.checked_sub(1).map_or(Token::inserted(Kind::Semicolon, 0), |index| self.tokens[index])
    }

    #[inline]
    fn at(&self, kind: Kind) -> bool {
        self.kind == kind
    }

    fn at_operator(&self, text: &str) -> bool {
        self.at(Kind::Operator) && self.token_text() == text
    }

    #[inline]
    fn bump(&mut self) -> Token {
        let token = self.token();
        match token.kind {
            Kind::LeftParen | Kind::LeftBracket => self.brackets += u32::from(!token.unclosed),
            Kind::RightParen | Kind::RightBracket => self.brackets = self.brackets.saturating_sub(1),
            _ => {}
        }
        if token.kind != Kind::Semicolon {
            self.end = token.end;
        }
        self.position += 1;
        self.kind = self.token().kind;
        token
    }

    #[inline]
    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn skip_semicolons(&mut self) {
        while self.eat(Kind::Semicolon) {}
    }

    /// Where a node that begins with the current token starts. A missing one stands right after the previous token.
    #[inline]
    fn start(&self) -> u32 {
        if self.halted() { self.end } else { self.token().start }
    }

    /// Adds a node that reaches from `start` to the last consumed token.
    #[inline]
    fn finish(&mut self, start: u32, node: Node) -> NodeId {
        self.ast.add(node, self.report.span(start.min(self.end), self.end))
    }

    fn missing(&mut self) -> NodeId {
        self.finish(self.end, Node::Error)
    }

    /// Makes a list of the items pushed since `scratch` had the length `mark`.
    fn list_from(&mut self, mark: usize) -> NodeList {
        let list = self.ast.add_list(&self.scratch[mark..]);
        self.scratch.truncate(mark);
        list
    }

    /// `item {"," item}`
    fn separated(&mut self, mut item: impl FnMut(&mut Self) -> Option<NodeId>) -> NodeList {
        let mark = self.scratch.len();
        loop {
            let item = item(self);
            self.scratch.extend(item);
            if !self.eat(Kind::Comma) || self.after_trailing_comma() {
                return self.list_from(mark);
            }
        }
    }

    /// Consumes the current token as a [`Node::Identifier`].
    #[inline]
    fn bump_name(&mut self) -> NodeId {
        let token = self.bump();
        let text = token.text(self.text);
        let known = match *text.as_bytes() {
            [only] => self.one_byte_symbols[usize::from(only)],
            _ => self.symbols.get(text).copied(),
        };
        let symbol = known.unwrap_or_else(|| self.intern(text));
        self.ast.add(Node::Identifier(symbol), self.span_of(token))
    }

    #[cold]
    fn intern(&mut self, text: &'a str) -> Symbol {
        let symbol = if text.is_ascii() { Symbol::new(text) } else { Symbol::new(&text.nfc().collect::<String>()) };
        match *text.as_bytes() {
            [only] => self.one_byte_symbols[usize::from(only)] = Some(symbol),
            _ => _ = self.symbols.insert(text, symbol),
        }
        symbol
    }

    fn identifier(&mut self, expected: &str) -> Option<NodeId> {
        if self.at(Kind::Identifier) || self.at_keyword_meant_as_name() {
            return Some(self.bump_name());
        }
        self.expected(expected);
        None
    }

    /// `Name = Identifier | Operator | "="`
    fn name(&mut self, expected: &str) -> Option<NodeId> {
        if self.kind.is_name() { Some(self.bump_name()) } else { self.identifier(expected) }
    }

    /// A `Name`, or a name that only a declaration or a path can spell: `()`, or a pair of brackets.
    fn function_name(&mut self, expected: &str) -> Option<NodeId> {
        match self.kind {
            Kind::LeftParen => self.call_operator(),
            Kind::LeftBracket => self.bracket_pair(),
            _ => self.name(expected),
        }
    }

    /// Runs `rule` with `value` in `field`, and then puts the old value back.
    #[inline]
    fn with<V, T>(&mut self, field: fn(&mut Self) -> &mut V, value: V, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(field(self), value);
        let result = rule(self);
        *field(self) = outer;
        result
    }

    /// Runs `rule` one level deeper, or ends the parse if that is too deep.
    #[inline]
    fn nested(&mut self, rule: impl FnOnce(&mut Self) -> NodeId) -> NodeId {
        if self.depth == MAX_NESTING {
            return self.refuse_nesting();
        }
        self.depth += 1;
        let node = with_stack(|| rule(self));
        self.depth -= 1;
        node
    }
}
