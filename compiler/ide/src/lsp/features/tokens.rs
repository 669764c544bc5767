//! Colours. Only the compiler can tell that in `a dot b` the second word is an operator.

use crate::query::{self, DeclarationKind, Form};
use lsp_types::{Position, SemanticToken, SemanticTokenType as Type, SemanticTokens, SemanticTokensLegend};
use sparrow_syntax::{Lexeme, Node, SourceFile, Span, lexemes};

use crate::lsp::analysis::Analysis;
use crate::lsp::convert::Columns;
use crate::walk::Visit;

const TYPES: [Type; 13] = [
    Type::KEYWORD,
    Type::NUMBER,
    Type::STRING,
    Type::COMMENT,
    Type::OPERATOR,
    Type::DECORATOR,
    Type::FUNCTION,
    Type::TYPE,
    Type::INTERFACE,
    Type::NAMESPACE,
    Type::VARIABLE,
    Type::PARAMETER,
    Type::PROPERTY,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend { token_types: TYPES.to_vec(), token_modifiers: Vec::new() }
}

pub fn tokens(analysis: &Analysis) -> SemanticTokens {
    let lexical = lexemes(analysis.file, &analysis.source().text).into_iter().map(|(span, lexeme)| match lexeme {
        Lexeme::Keyword => (span, Type::KEYWORD),
        Lexeme::Number => (span, Type::NUMBER),
        Lexeme::String => (span, Type::STRING),
        Lexeme::Comment => (span, Type::COMMENT),
    });
    let names =
        analysis.nodes.iter().filter_map(|&visit| Some((analysis.span(visit.node), name_type(analysis, visit)?)));
    // Only the parser knows where `match` is a keyword.
    let matches = analysis.nodes.iter().filter(|visit| matches!(analysis.node(visit.node), Node::Match { .. }));
    let keyword = |whole: Span| (Span { end: whole.start + "match".len() as u32, ..whole }, Type::KEYWORD);
    let matches = matches.map(|visit| keyword(analysis.span(visit.node)));
    let mut tokens: Vec<(Span, Type)> = lexical.chain(matches).chain(names).collect();
    tokens.sort_by_key(|token| token.0.start);
    // A lambda's name has the place of its keyword.
    tokens.dedup_by(|later, earlier| later.0.start < earlier.0.end);
    SemanticTokens { result_id: None, data: encoded(analysis.source(), analysis.columns, &tokens) }
}

fn name_type(analysis: &Analysis, visit: Visit) -> Option<Type> {
    if analysis.node(visit.node) == Node::Hole {
        return Some(Type::PARAMETER);
    }
    analysis.compilation.ast().symbol(visit.node)?;
    if let Some(form) = analysis.form(visit) {
        // Editors colour brackets by themselves, in pairs.
        return (!matches!(form, Form::Brackets | Form::Index)).then_some(Type::OPERATOR);
    }
    let span = analysis.span(visit.node);
    Some(match (query::kind_of_name(&analysis.compilation, span), analysis.node(visit.parent), visit.field) {
        (_, _, "modifiers") => Type::DECORATOR,
        (Some(DeclarationKind::Function), ..) | (None, Node::Function { .. }, "name") => Type::FUNCTION,
        (Some(DeclarationKind::Datatype), ..) => Type::TYPE,
        (Some(DeclarationKind::Concept), ..) => Type::INTERFACE,
        (Some(DeclarationKind::Package), ..) | (_, _, "module") => Type::NAMESPACE,
        (Some(DeclarationKind::Variable | DeclarationKind::Using), ..) => Type::VARIABLE,
        (Some(DeclarationKind::Parameter), ..) => Type::PARAMETER,
        (Some(DeclarationKind::Field), ..) => Type::PROPERTY,
        (None, ..) => query::imported_file(analysis.compilation.program(), span).map(|_| Type::NAMESPACE)?,
    })
}

/// Each token relative to the one before it. One that spans lines is cut into a token for each.
fn encoded(file: &SourceFile, columns: Columns, tokens: &[(Span, Type)]) -> Vec<SemanticToken> {
    let mut data = Vec::new();
    let (mut position, mut previous) = (columns.positions(file), Position::default());
    for (span, ty) in tokens {
        let token_type = TYPES.iter().position(|known| known == ty).unwrap_or(0) as u32;
        let mut offset = span.start;
        for piece in file.text[span.start as usize..span.end as usize].split('\n') {
            if !piece.is_empty() {
                let start = position(offset);
                let delta_line = start.line - previous.line;
                let delta_start = start.character - if delta_line == 0 { previous.character } else { 0 };
                let length = columns.encoding.units(piece);
                data.push(SemanticToken { delta_line, delta_start, length, token_type, token_modifiers_bitset: 0 });
                previous = start;
            }
            offset += piece.len() as u32 + 1;
        }
    }
    data
}
