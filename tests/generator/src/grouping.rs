//! Writes a tree of operators with no more parentheses than it needs, so that the compiler must group it back.

pub const PREFIX_PRECEDENCE: u32 = 990;
pub const DEFAULT_PRECEDENCE: u32 = 100;

#[derive(Clone, PartialEq)]
pub struct Operator {
    pub name: String,
    pub precedence: u32,
    pub is_right_associative: bool,
}

impl Operator {
    /// An operator whose fixity the program does not declare.
    pub fn standard(name: &str) -> Self {
        let precedence = match name {
            "!<<!" | "!>>!" => 680,
            "!&!" => 670,
            "!^!" => 660,
            "!|!" => 650,
            "*" | "/" | "%" => 550,
            "+" | "-" => 500,
            "??" => 450,
            "==" | "!=" => 400,
            "<" | ">" | "<=" | ">=" | "between" => 300,
            "&&" => 240,
            "^^" => 220,
            "||" => 200,
            "?" => 75,
            "=" | "+=" | "-=" | "*=" | "/=" | "%=" => 50,
            _ => DEFAULT_PRECEDENCE,
        };
        Self { name: name.to_owned(), precedence, is_right_associative: matches!(name, "=" | "?" | "??") }
    }
}

#[derive(Clone)]
pub struct Code {
    pub text: String,
    root: Root,
}

#[derive(Clone)]
enum Root {
    Operand,
    Prefix,
    /// `follows_peer` tells that the text has another operator of the same precedence before this one.
    Infix {
        operator: Operator,
        follows_peer: bool,
    },
}

impl Code {
    pub fn operand(text: String) -> Self {
        Self { text, root: Root::Operand }
    }

    pub fn infix(left: &Self, operator: &Operator, right: &Self) -> Self {
        Self::joined(left, operator, &operator.name, right)
    }

    /// The two names enclose the middle operand like brackets.
    pub fn ternary(operator: &Operator, second_name: &str, [left, middle, right]: [&Self; 3]) -> Self {
        Self::joined(left, operator, &format!("{} {} {second_name}", operator.name, middle.text), right)
    }

    fn joined(left: &Self, operator: &Operator, joint: &str, right: &Self) -> Self {
        let is_run = |other: &Operator| other == operator && operator.is_right_associative;
        let follows_peer = matches!(&left.root, Root::Infix { operator: other, .. }
            if other.precedence == operator.precedence && !is_run(other));
        let continues_run =
            matches!(&right.root, Root::Infix { operator: other, follows_peer: false } if is_run(other));
        let left = left.above(operator.precedence, follows_peer);
        let right = right.above(operator.precedence, continues_run);
        Self { text: format!("{left} {joint} {right}"), root: Root::Infix { operator: operator.clone(), follows_peer } }
    }

    pub fn prefix(name: &str, operand: &Self) -> Self {
        let operand = operand.above(PREFIX_PRECEDENCE, matches!(operand.root, Root::Prefix));
        Self { text: format!("{name} {operand}"), root: Root::Prefix }
    }

    /// A postfix operator takes all that is before it.
    pub fn postfix(operand: &Self, name: &str) -> Self {
        Self::operand(format!("({} {name})", operand.text))
    }

    pub fn member(base: &Self, name: &str) -> Self {
        Self::operand(format!("{}.{name}", base.above(u32::MAX - 1, false)))
    }

    /// The text as an operand of an operator of this precedence.
    pub fn above(&self, precedence: u32, wins_tie: bool) -> String {
        let own = match &self.root {
            Root::Operand => u32::MAX,
            Root::Prefix => PREFIX_PRECEDENCE,
            Root::Infix { operator, .. } => operator.precedence,
        };
        if own > precedence || wins_tie { self.text.clone() } else { format!("({})", self.text) }
    }
}
