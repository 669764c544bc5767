//! Small changes to a program. Most keep its syntax valid, so that they reach the checker.

use std::ops::Range;

use fastrand::Rng;

const KEYWORDS: &str =
    "break concept continue datatype else for fun if import let module package return try using var while";
const NAMES: &str = "Int Int8 UInt64 Float Bool Char StringRef Type AnyType Number Void Null null true this ctor dtor \
                     ct rt const tmp mut construct sprMain cout Uninitialized() Lazy(Int) FunctionPtr(Int) (Int) \
                     (+) oper_prefix_- oper_postfix_++ post_[] pre_⌊⌋";
const NUMBERS: &str = "0 1 2 (-1) 64 2147483647 (-2147483648) 0xffffffffffffffffful 1l 1u 0.0 1e308 1f \"\" null true";
const OPERATORS: &str = "+ - * / % = := == === != < >= && || << += ++ ! @ \\ #$ -@ .. ... <=> ctor construct \
                         +. -- ++. +/";
const MODIFIERS: &str = "ct rt autoCt ctGeneric macro convert initCtor noDefault bitcopiable autoBitcopiable noInline \
                         private protected override reflective native(\"f\") native(\"i8\") precedence(600) choice mustUse \
                         operators derives(\"_.\") derives(\"_=\") derives(\"-_\")";
/// Each surrounds an operand, which stands in place of `§`.
const WRAPPERS: &str = "typeOf(§);sizeOf(§);isValid(§);ctEval(§);move(§);mutToPtr(§);astLift(§);ife(true, §, §);(@§);\
                        (!§);(\\§);(#$§);(§ ct);(§ const);(§ tmp);§();§(§);§.§;(fun = §);(fun.{§} = §)();Lazy(§);\
                        cast(§, 1);reinterpretCast(@Int, §);construct(§);static_buffer(§);valueIfValid(§, 0);(§ = §);\
                        (. + §);(.§);(§(.));(+)(§, §);(`§`);(=)(§, 1);[§];[];§[§];⌊§⌋;(fun.{@§} = §)();(fun = §)();\
                        (try §)";

/// `text` with one change. Names and lines may come from `donor`.
pub fn mutate(text: &str, donor: &str, random: &mut Rng) -> String {
    let donor = if random.u8(..4) == 0 { donor } else { text };
    let edit = if random.u8(..4) == 0 { edit_line(text, donor, random) } else { edit_token(text, donor, random) };
    let (range, replacement) = edit.unwrap_or((0..0, String::new()));
    [&text[..range.start], &replacement, &text[range.end..]].concat()
}

type Edit = (Range<usize>, String);

fn edit_line(text: &str, donor: &str, random: &mut Rng) -> Option<Edit> {
    let anchor = random.choice(tokens(text))?.1.start;
    let range = line_around(text, anchor);
    let line = &text[range.clone()];
    let (indent, code) = line.split_at(line.len() - line.trim_start().len());
    let other = donor[line_around(donor, random.choice(tokens(donor))?.1.start)].trim();
    let replacement = match random.u8(..6) {
        0 => String::new(),
        1 => format!("{line}\n{line}"),
        2 => format!("{indent}{other}"),
        3 => format!("{indent}{other}\n{line}"),
        4 => format!("{indent}{}", code.split_once("] ").map_or(code, |(_modifiers, rest)| rest)),
        _ => format!("{indent}[{}] {code}", word_of(MODIFIERS, random)),
    };
    Some((range, replacement))
}

fn edit_token(text: &str, donor: &str, random: &mut Rng) -> Option<Edit> {
    let mut candidates = tokens(text);
    if random.u8(..10) > 0 {
        candidates.retain(|(kind, _)| !matches!(kind, Kind::Punctuation | Kind::Keyword));
    }
    let (kind, range) = random.choice(candidates)?;
    let token = &text[range.clone()];
    let replacement = match (kind, random.u8(..10)) {
        (_, 0) => String::new(),
        (Kind::Name, 1..=2) => word_of(NAMES, random).to_owned(),
        (Kind::Literal, 1..=2) => word_of(NUMBERS, random).to_owned(),
        (Kind::Operator, 1..=4) => format!(" {} ", word_of(OPERATORS, random)),
        (Kind::Name | Kind::Literal, 3..=4) => {
            random.choice(WRAPPERS.split(';').collect::<Vec<_>>())?.replace('§', token)
        }
        _ => {
            let wanted = if kind == Kind::Literal && random.bool() { Kind::Name } else { kind };
            let mut alike = tokens(donor);
            alike.retain(|(other, _)| *other == wanted);
            donor[random.choice(alike)?.1].to_owned()
        }
    };
    Some((range, replacement))
}

fn word_of(words: &'static str, random: &mut Rng) -> &'static str {
    random.choice(words.split(' ').collect::<Vec<_>>()).unwrap_or_default()
}

fn line_around(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].rfind('\n').map_or(0, |newline| newline + 1);
    start..text[offset..].find('\n').map_or(text.len(), |length| offset + length)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Name,
    Keyword,
    Literal,
    Operator,
    Punctuation,
}

/// Roughly the tokens of `text`. A cut in the wrong place only makes another mutation.
fn tokens(text: &str) -> Vec<(Kind, Range<usize>)> {
    let is_word = |next: char| next.is_alphanumeric() || next == '_';
    let is_symbol = |next: char| "~!@#$%^&*-+=|\\<>?/".contains(next);
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let run = |belongs: &dyn Fn(char) -> bool| rest.find(|next| !belongs(next)).unwrap_or(rest.len());
        let (kind, length) = match first {
            _ if first.is_whitespace() => (None, run(&char::is_whitespace)),
            '/' if rest.starts_with("//") => (None, run(&|next| next != '\n')),
            '"' => (Some(Kind::Literal), rest[1..].find('"').map_or(1, |length| length + 2)),
            '0'..='9' => (Some(Kind::Literal), run(&is_word)),
            _ if is_word(first) => {
                let word = &rest[..run(&is_word)];
                let is_keyword = KEYWORDS.split(' ').any(|keyword| keyword == word);
                (Some(if is_keyword { Kind::Keyword } else { Kind::Name }), word.len())
            }
            _ if is_symbol(first) => (Some(Kind::Operator), run(&is_symbol)),
            _ => (Some(Kind::Punctuation), first.len_utf8()),
        };
        tokens.extend(kind.map(|kind| (kind, start..start + length)));
        start += length;
    }
    tokens
}
