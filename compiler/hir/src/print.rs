//! Types, values and functions in words.

use std::fmt::Write;

use sparrow_ir::{Scalar, arithmetic};
use sparrow_syntax::Span;

use crate::*;

/// A type can double its name with each level, so a name is cut here.
const LONGEST_NAME: usize = 240;

const LONGEST_DESCRIPTION: usize = 1 << 16;
const LONGEST_QUOTE: usize = 80;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// As a program writes it.
    Source,
    /// As `TypeOp.description` gives it.
    Description,
}

impl Program {
    /// `ty` as a program would write it.
    pub fn describe(&self, ty: Type) -> String {
        let mut text = String::new();
        self.write_type(ty, Style::Source, &mut text);
        text
    }

    pub fn type_description(&self, ty: Type) -> String {
        let mut text = String::new();
        self.write_type(ty, Style::Description, &mut text);
        text
    }

    /// What `expr` is, for the end of a sentence: "a value of type `Int`".
    pub fn describe_value(&self, expr: ExprId) -> String {
        match *self.expr(expr) {
            Expr { ty, .. } if ty.is_void() => "something that has no value".to_owned(),
            Expr { ty, kind: ExprKind::Scalar(bits), .. } if ty == self.known.ty => {
                format!("the type `{}`", self.describe(Type::from_bits(bits).unwrap_or(Type::ERROR)))
            }
            Expr { ty, .. } => format!("a value of type `{}`", self.describe(ty.plain())),
        }
    }

    /// The source text at `span`, on one line and not too long.
    pub fn quote(&self, span: Span) -> String {
        let words = self.sources.text(span).split_whitespace().filter(|&word| word != "\\").take(LONGEST_QUOTE);
        let text = words.collect::<Vec<_>>().join(" ");
        match text.char_indices().nth(LONGEST_QUOTE) {
            Some((cut, _)) => format!("{}…", &text[..cut]),
            None => text,
        }
    }

    fn write_type(&self, ty: Type, style: Style, text: &mut String) {
        if text.len() > if style == Style::Source { LONGEST_NAME } else { LONGEST_DESCRIPTION } {
            return text.push('…');
        }
        if ty.is_lazy() {
            text.push_str("Lazy(");
            self.write_type(ty.eager(), style, text);
            return text.push(')');
        }
        let (prefix, inner, suffix) = match (ty.category(), style) {
            (_, Style::Description) if ty.is_marked_ct() => ("", ty.modeless(), "/ct"),
            _ if ty.is_marked_ct() => ("", ty.modeless(), " ct"),
            (Category::Mutable, Style::Source) if ty.is_reference() => ("!(", ty.plain(), ")"),
            (Category::Mutable, Style::Source) => ("!", ty.plain(), ""),
            (Category::Mutable, _) => ("", ty.plain(), " mut"),
            (Category::Const, _) => ("", ty.plain(), " const"),
            (Category::Temporary, _) => ("", ty.plain(), " tmp"),
            _ if !ty.is_reference() => return with_stack(|| self.write_base(ty, style, text)),
            (_, Style::Description) => ("", ty.target(), " ptr"),
            _ if ty.target().is_place() => ("@(", ty.target(), ")"),
            _ if ty.target().is_reference() => ("@ ", ty.target(), ""),
            _ => ("@", ty.target(), ""),
        };
        text.push_str(prefix);
        self.write_type(inner, style, text);
        text.push_str(suffix);
    }

    fn write_base(&self, ty: Type, style: Style, text: &mut String) {
        if let Some(concept) = ty.concept() {
            text.push_str(if style == Style::Source { "" } else { "#" });
            return text.push_str(self.concepts.get(concept).map_or("?", |concept| concept.name.as_str()));
        }
        let Some(datatype) = self.datatypes.get(ty.datatype()) else { return text.push('?') };
        text.push_str(datatype.name.as_str());
        if let Some((_, arguments)) = &datatype.instance_of {
            self.write_arguments(arguments, style, text);
        }
    }

    fn write_arguments(&self, arguments: &[ExprId], style: Style, text: &mut String) {
        text.push(if style == Style::Source { '(' } else { '[' });
        for (index, &argument) in arguments.iter().enumerate() {
            text.push_str(if index == 0 { "" } else { ", " });
            self.write_constant(argument, style, text);
        }
        text.push(if style == Style::Source { ')' } else { ']' });
    }

    fn write_constant(&self, constant: ExprId, style: Style, text: &mut String) {
        let Expr { kind, ty, .. } = *self.expr(constant);
        // Writing to a string cannot fail.
        let _ = match (kind, self.scalar_of(ty)) {
            (ExprKind::Scalar(bits), _) if ty == self.known.ty => {
                return self.write_type(Type::from_bits(bits).unwrap_or(Type::ERROR), style, text);
            }
            (ExprKind::Scalar(_), _) if ty == self.known.ast_node => write!(text, "…"),
            (ExprKind::Scalar(tag), _)
                if self.is_enumeration(ty.datatype())
                    && let Some(field) = self.datatypes[ty.datatype()].fields.get(alternative_for(tag) as usize) =>
            {
                write!(text, "{}.{}", self.datatypes[ty.datatype()].name, field.name)
            }
            (ExprKind::Scalar(bits), Some(Scalar::Bool)) => write!(text, "{}", bits != 0),
            (ExprKind::Scalar(bits), Some(scalar)) if scalar.is_float() => {
                write!(text, "{:?}", arithmetic::to_float(scalar, bits))
            }
            (ExprKind::Scalar(bits), Some(scalar)) if scalar.is_signed() => {
                write!(text, "{}", arithmetic::sign_extend(scalar, bits))
            }
            (ExprKind::Scalar(bits), _) => write!(text, "{bits}"),
            (ExprKind::Text(bytes), _) => {
                write!(
                    text,
                    "{:?}",
                    String::from_utf8_lossy(self.ast.text(bytes)).chars().take(LONGEST_QUOTE).collect::<String>()
                )
            }
            _ => write!(text, "a {}", self.describe(ty.base())),
        };
    }

    /// `name(Int, 3)`: the types of its parameters, and the values of those that are constants.
    pub fn describe_function(&self, function: FunctionId) -> String {
        let Function { name, parameters, .. } = &self.functions[function];
        let mut text = format!("{name}(");
        for (index, parameter) in parameters.iter().enumerate() {
            text.push_str(if index == 0 { "" } else { ", " });
            match parameter.passed {
                Passed::Constant(value) => self.write_constant(value, Style::Source, &mut text),
                Passed::AtRunTime(_) if parameter.ty.category() == Category::Const => {
                    self.write_type(parameter.ty.plain(), Style::Source, &mut text);
                }
                Passed::AtRunTime(_) => self.write_type(parameter.ty, Style::Source, &mut text),
            }
        }
        text + ")"
    }
}
