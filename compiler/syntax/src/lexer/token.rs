//! The tokens, and the patterns by which they start.

use logos::Logos;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token {
    pub kind: Kind,
    /// Whether a line break, or the start of the file, comes before it.
    pub starts_line: bool,
    /// Whether it is an opening bracket that nothing closes.
    pub unclosed: bool,
    pub start: u32,
    pub end: u32,
}

impl Token {
    /// A token with no text, as the layout pass makes them.
    pub fn inserted(kind: Kind, offset: u32) -> Self {
        Self { kind, starts_line: false, unclosed: false, start: offset, end: offset }
    }

    pub fn is_inserted(self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

/// Where the end of a token takes look-ahead or Unicode tables to find, its pattern matches only the start.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r]+")]
pub(crate) enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Identifier,
    #[regex(r"[~!@#$%^&*\-+|\\<>?/]")]
    Operator,
    #[regex(r"\.?[0-9]")]
    Number,
    #[regex(r#"["']|<\{"#)]
    String,

    #[token("(")]
    LeftParen,
    #[token(")")]
    RightParen,
    /// Also any of Unicode's paired brackets, which the parser tells apart by their text.
    #[token("[")]
    LeftBracket,
    #[token("]")]
    RightBracket,
    #[token("{")]
    LeftBrace,
    #[token("}")]
    RightBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(".")]
    Dot,
    #[token(":")]
    Colon,
    #[token("=")]
    Equals,
    #[token("`")]
    Backtick,

    #[token("break")]
    Break,
    #[token("concept")]
    Concept,
    #[token("continue")]
    Continue,
    #[token("datatype")]
    Datatype,
    #[token("else")]
    Else,
    #[token("false")]
    False,
    #[token("for")]
    For,
    #[token("fun")]
    Fun,
    #[token("if")]
    If,
    #[token("import")]
    Import,
    #[token("let")]
    Let,
    #[token("module")]
    Module,
    #[token("null")]
    Null,
    #[token("package")]
    Package,
    #[token("return")]
    Return,
    #[token("true")]
    True,
    #[token("try")]
    Try,
    #[token("using")]
    Using,
    #[token("var")]
    Var,
    #[token("while")]
    While,
    /// A keyword that no construct uses.
    #[token("catch")]
    #[token("finally")]
    #[token("throw")]
    Reserved,

    // These four never leave the lexer.
    #[token("\n")]
    LineBreak,
    #[token("//")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[regex(r"[^\x00-\x7F]|[\x00-\x08\x0B\x0C\x0E-\x1F\x7F]")]
    Other,

    /// Text that the lexer has reported.
    Error,
    End,
    /// What the parser sees between an error and its recovery. No rule accepts it.
    Halted,
}

impl Kind {
    pub fn is_keyword(self) -> bool {
        (Self::Break as u8..=Self::Reserved as u8).contains(&(self as u8))
    }

    /// Whether this is the grammar's `Name`.
    #[inline]
    pub fn is_name(self) -> bool {
        matches!(self, Self::Identifier | Self::Operator | Self::Equals)
    }

    /// A bracket and the dot of a section can start one too, but not everywhere.
    #[inline]
    pub fn starts_operand(self) -> bool {
        use Kind::*;
        matches!(self, Identifier | Operator | Backtick | Try | LeftParen | Error)
            || matches!(self, Number | String | True | False | Null)
    }

    pub fn starts_statement(self) -> bool {
        use Kind::*;
        self.starts_operand()
            || matches!(self, Import | Using | Package | Datatype | Concept | Var | Let | Fun)
            || matches!(self, LeftBracket | LeftBrace | If | While | For | Break | Continue | Return)
    }

    /// The bracket that this one closes.
    pub fn opener(self) -> Option<Self> {
        match self {
            Self::RightParen => Some(Self::LeftParen),
            Self::RightBracket => Some(Self::LeftBracket),
            Self::RightBrace => Some(Self::LeftBrace),
            _ => None,
        }
    }

    pub fn is_opener(self) -> bool {
        matches!(self, Self::LeftParen | Self::LeftBracket | Self::LeftBrace)
    }
}
