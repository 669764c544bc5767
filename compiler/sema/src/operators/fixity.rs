//! Reading `oper_precedence_<op>` and its kin from the scopes around an expression.

use sparrow_hir::*;
use sparrow_ir::{Scalar, arithmetic};
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use super::derived::inner_infix;
use super::fold::Fixity;
use crate::{Checker, compile_time, expressions, scopes};

/// An operator's fixity in some scope, and where it comes from.
#[derive(Clone, Copy)]
pub struct DeclaredFixity {
    pub fixity: Fixity,
    pub is_typed: bool,
    /// `None` when the level is the default one.
    pub precedence_from: Option<DeclId>,
    pub associativity_from: Option<DeclId>,
    /// Whether the prelude alone has had a say.
    pub is_standard: bool,
    /// For a derived operator with no settings of its own, the operator that it has them from.
    pub inherited_from: Option<Symbol>,
    /// What a later import says, if it disagrees: its fixity, the declaration used, and the one passed over.
    pub rival: Option<(Fixity, DeclId, DeclId)>,
}

/// The nearest scope that can change grouping, the number of changes that it has had, and an operator.
pub type FixityKey = (ScopeId, u32, Symbol);

/// What a datatype declares about its part in operator calls.
#[derive(Clone, Copy, Default)]
pub struct OperandTraits {
    pub priority: f64,
    /// Whether operators see through it, on either side, to the result of its dot operator.
    pub is_transparent: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Number(f64),
    Flag(bool),
    Name(Symbol),
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Level,
    Int,
    Flag,
    Name,
}

/// The declaration of one `oper_` name that holds, and that of a later import with another value.
#[derive(Clone, Copy)]
struct Setting {
    value: Value,
    decl: DeclId,
    rival: Option<(Value, DeclId)>,
}

impl Value {
    fn number(self) -> f64 {
        if let Self::Number(number) = self { number } else { 0.0 }
    }

    fn name(self) -> Option<Symbol> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }
}

/// Notes that `scope` has gained something that may change how operators group in it.
pub fn note_grouping_change(hir: &mut Program, scope: ScopeId) {
    hir.scopes[scope].grouping_changes += 1;
}

/// The fixity of `name` in the present scope. `used` is where the operator is written.
#[inline]
pub fn fixity_of(cx: &mut Checker, name: Symbol, used: Span) -> DeclaredFixity {
    let key = fixity_key(cx, cx.scope, name);
    cx.cached(|it| &mut it.operators.fixities, key, |cx| cx.within(key.0, |cx| read_fixity(cx, name, used)))
}

/// The fixity of `name` in a scope where nothing need use it, so that a wrong setting there is no error.
pub fn fixity_seen_from(cx: &mut Checker, scope: ScopeId, name: Symbol, used: Span) -> Option<DeclaredFixity> {
    let key = fixity_key(cx, scope, name);
    let read = |cx: &mut Checker| cx.probe(|cx| read_fixity(cx, name, used));
    cx.cached(|it| &mut it.operators.distant_fixities, key, |cx| cx.within(key.0, read))
}

#[inline]
pub fn fixity_key(hir: &Program, innermost: ScopeId, name: Symbol) -> FixityKey {
    let nearest = hir.scope_chain(innermost).find(|&scope| hir.scopes[scope].grouping_changes > 0);
    let scope = nearest.unwrap_or(innermost);
    (scope, hir.scopes[scope].grouping_changes, name)
}

/// The declaration of `oper_<property>_<operator>` that holds in `scope`.
pub fn setting_seen_from(cx: &mut Checker, scope: ScopeId, property: &str, operator: Symbol) -> Option<DeclId> {
    let decls = scopes::lookup_from(cx, scope, Symbol::new(&format!("oper_{property}_{operator}")));
    cx.entries(decls).into_iter().min_by_key(|entry| entry.1).map(|entry| entry.0)
}

fn read_fixity(cx: &mut Checker, name: Symbol, used: Span) -> DeclaredFixity {
    let (mut is_standard, mut has_own) = (true, false);
    let mut setting = |property: &str, operator: Symbol, kind| {
        let found = find_setting(cx, &format!("oper_{property}_{operator}"), kind, used);
        is_standard &= found.is_none_or(|it| scopes::is_in_prelude(cx, cx.decls[it.decl].scope));
        has_own |= found.is_some() && operator == name;
        found
    };
    let own = setting("precedence", name, Kind::Level).filter(|own| own.value.number() > 0.0);
    let default = setting("precedence", sym::DEFAULT_LEVEL, Kind::Level).map_or(0.0, |it| it.value.number().max(0.0));
    let associativity = setting("assoc", name, Kind::Int);
    let [is_non_associative, is_chained, is_typed] = ["nonassoc", "chained", "typed"]
        .map(|property| setting(property, name, Kind::Flag).is_some_and(|it| it.value == Value::Flag(true)));
    let [family, second, kin] =
        ["family", "second", "kin"].map(|property| setting(property, name, Kind::Name)?.value.name());
    if !has_own && let Some(inner) = inner_infix(cx, name) {
        let inherited = read_fixity(cx, inner, used);
        let own = |fixity| Fixity { name, second: None, ..fixity };
        return DeclaredFixity {
            fixity: own(inherited.fixity),
            inherited_from: inherited.inherited_from.or(Some(inner)),
            rival: inherited.rival.map(|(fixity, used, passed_over)| (own(fixity), used, passed_over)),
            ..inherited
        };
    }
    let fixity = Fixity {
        name,
        precedence: own.map_or(default, |own| own.value.number()),
        is_right_associative: associativity.is_some_and(|it| it.value.number() < 0.0),
        kin: kin.unwrap_or(name),
        is_non_associative,
        is_chained,
        family,
        second,
    };
    let rival_level = own.and_then(|own| {
        let (level, decl) = own.rival?;
        Some((
            Fixity { precedence: if level.number() > 0.0 { level.number() } else { default }, ..fixity },
            own.decl,
            decl,
        ))
    });
    let rival_side = associativity.and_then(|own| {
        let (side, decl) = own.rival?;
        Some((Fixity { is_right_associative: side.number() < 0.0, ..fixity }, own.decl, decl))
    });
    DeclaredFixity {
        fixity,
        is_typed,
        precedence_from: own.map(|own| own.decl),
        associativity_from: associativity.map(|own| own.decl),
        is_standard,
        inherited_from: None,
        rival: rival_level.or(rival_side),
    }
}

/// The level that the setting `name` declares. One of 0 or less counts as not found.
pub fn find_level(cx: &mut Checker, name: &str, used: Span) -> Option<(f64, DeclId)> {
    let Setting { value, decl, .. } = find_setting(cx, name, Kind::Level, used)?;
    (value.number() > 0.0).then_some((value.number(), decl))
}

fn find_setting(cx: &mut Checker, name: &str, kind: Kind, used: Span) -> Option<Setting> {
    let decls = scopes::lookup(cx, Symbol::new(name));
    let mut entries = cx.entries(decls);
    let route = entries.iter().map(|entry| entry.1).min()?;
    entries.retain(|entry| entry.1 == route);
    if route == Route::Own {
        expressions::only_non_function(cx, decls, used).ok()?;
    }
    let decl = entries[0].0;
    let value = setting_value(cx, decl, kind, used)?;
    let mut others = entries[1..].iter().filter_map(|&(other, _)| Some((setting_value(cx, other, kind, used)?, other)));
    Some(Setting { value, decl, rival: others.find(|other| other.0 != value) })
}

fn setting_value(cx: &mut Checker, decl: DeclId, kind: Kind, used: Span) -> Option<Value> {
    let Decl { name, span, .. } = cx.decls[decl];
    let expr = expressions::value_of_declaration(cx, decl, used);
    let value = read_setting(cx, expr, kind);
    if value.is_none() && !cx.is_error(expr) {
        cx.report(|cx| {
            let wanted = match kind {
                Kind::Level => "`Int` or `Float`",
                Kind::Int => "`Int`",
                Kind::Flag => "`Bool`",
                Kind::Name => "`StringRef`",
            };
            let found = if cx.expr(expr).is_constant { cx.describe_value(expr) } else { "a run-time value".to_owned() };
            Diagnostic::error("bad-fixity", span, format!("`{name}` must be a compile-time {wanted}, not {found}"))
                .note(format!("it is needed at {}", cx.sources.place(used)))
        });
    }
    value
}

fn read_setting(cx: &mut Checker, expr: ExprId, kind: Kind) -> Option<Value> {
    let ty = cx.ty(expr).base();
    Some(match kind {
        _ if !cx.expr(expr).is_constant => return None,
        Kind::Level | Kind::Int if ty == cx.known.int => {
            Value::Number(arithmetic::sign_extend(Scalar::I32, compile_time::scalar_value(cx, expr)?) as f64)
        }
        Kind::Level if ty == cx.known.float => {
            Value::Number(Some(f64::from_bits(compile_time::scalar_value(cx, expr)?)).filter(|it| !it.is_nan())?)
        }
        Kind::Flag if ty == cx.known.bool => Value::Flag(compile_time::scalar_value(cx, expr)? != 0),
        Kind::Name if ty == cx.known.string_ref => {
            Value::Name(Symbol::new(&String::from_utf8_lossy(&compile_time::text_value(cx, expr)?)))
        }
        _ => return None,
    })
}

/// The level that `[precedence(n)]` gives an overload.
pub fn own_precedence(cx: &mut Checker, template: TemplateId) -> Option<f64> {
    let Template { modifiers, scope, .. } = cx.templates[template];
    let written = modifiers.precedence?;
    let read = |cx: &mut Checker| {
        let expr = expressions::check_value(cx, written);
        let level = read_setting(cx, expr, Kind::Level).map(Value::number);
        if level.is_none() && !cx.is_error(expr) {
            cx.fail("bad-fixity", cx.span(written), |_| {
                "a precedence must be a compile-time `Int` or `Float`".to_owned()
            });
        }
        level
    };
    cx.query(|it| &mut it.operators.own_precedences, template, |cx| cx.within(scope, read))?
}

pub fn is_reflective(cx: &mut Checker, template: TemplateId) -> bool {
    let Template { modifiers, scope, span, .. } = cx.templates[template];
    modifiers.has(Flag::Reflective)
        || !modifiers.has(Flag::Explicit)
            && cx
                .within(scope, |cx| find_setting(cx, "oper_reflective", Kind::Flag, span))
                .is_some_and(|it| it.value == Value::Flag(true))
}

#[inline]
pub fn operand_traits(cx: &mut Checker, datatype: DatatypeId, used: Span) -> OperandTraits {
    let read = |cx: &mut Checker| {
        let body = cx.datatypes[datatype].body;
        let [priority, is_transparent] =
            [("oper_priority", Kind::Level), ("oper_transparent", Kind::Flag)].map(|(name, kind)| {
                cx.within(body, |cx| {
                    let decls = scopes::lookup_inside(cx, body, Symbol::new(name));
                    setting_value(cx, cx.entries(decls).first()?.0, kind, used)
                })
            });
        OperandTraits {
            priority: priority.map_or(0.0, Value::number),
            is_transparent: is_transparent == Some(Value::Flag(true)),
        }
    };
    // Their values may use operators on this very datatype.
    cx.query(|it| &mut it.operators.operand_traits, datatype, read).unwrap_or_default()
}
