//! Reading `oper_precedence_<op>` and its kin from the scopes around an expression.

use sparrow_ir::{Scalar, arithmetic};
use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use super::fold::Fixity;
use crate::Compilation;
use crate::declarations::Flag;
use crate::model::*;

/// An operator's fixity in some scope, and where it comes from.
#[derive(Clone, Copy)]
pub(crate) struct Declared {
    pub fixity: Fixity,
    pub is_typed: bool,
    /// `None` when the level is the default one.
    pub precedence_from: Option<DeclId>,
    pub associativity_from: Option<DeclId>,
    /// What a later import says, if it disagrees: its fixity, the declaration used, and the one passed over.
    pub rival: Option<(Fixity, DeclId, DeclId)>,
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

impl Compilation {
    /// Notes that `scope` has gained something that may change how operators group in it.
    pub(crate) fn note_grouping_change(&mut self, scope: ScopeId) {
        let was_consulted = std::mem::replace(&mut self.scopes[scope].affects_grouping, true);
        if was_consulted && self.scopes[scope].kind == ScopeKind::Block {
            self.operators.forget_fixities();
        }
    }

    /// The fixity of `name` in the present scope. `used` is where the operator is written.
    #[inline]
    pub(crate) fn fixity(&mut self, name: Symbol, used: Span) -> Declared {
        let mut scopes = self.scope_chain(self.context.scope);
        let scope = scopes.find(|&scope| self.scopes[scope].affects_grouping).unwrap_or(self.context.scope);
        drop(scopes);
        if let Some(&declared) = self.operators.fixities.get(&(scope, name)) {
            return declared;
        }
        let before = self.provisional;
        let declared = self.within(scope, |this| this.read_fixity(name, used));
        if self.provisional == before {
            self.operators.fixities.insert((scope, name), declared);
        }
        declared
    }

    fn read_fixity(&mut self, name: Symbol, used: Span) -> Declared {
        let mut setting =
            |property: &str, operator: Symbol, kind| self.setting(&format!("oper_{property}_{operator}"), kind, used);
        let own = setting("precedence", name, Kind::Level).filter(|own| own.value.number() > 0.0);
        let default =
            setting("precedence", sym::DEFAULT_LEVEL, Kind::Level).map_or(0.0, |it| it.value.number().max(0.0));
        let associativity = setting("assoc", name, Kind::Int);
        let [is_non_associative, is_chained, is_typed] = ["nonassoc", "chained", "typed"]
            .map(|property| setting(property, name, Kind::Flag).is_some_and(|it| it.value == Value::Flag(true)));
        let [family, second, kin] =
            ["family", "second", "kin"].map(|property| setting(property, name, Kind::Name)?.value.name());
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
        Declared {
            fixity,
            is_typed,
            precedence_from: own.map(|own| own.decl),
            associativity_from: associativity.map(|own| own.decl),
            rival: rival_level.or(rival_side),
        }
    }

    fn setting(&mut self, name: &str, kind: Kind, used: Span) -> Option<Setting> {
        let decls = self.lookup(Symbol::new(name));
        let mut entries = self.entries(decls);
        let route = entries.iter().map(|entry| entry.1).min()?;
        entries.retain(|entry| entry.1 == route);
        if route == Route::Own {
            self.only_non_function(decls, used).ok()?;
        }
        let decl = entries[0].0;
        let value = self.setting_value(decl, kind, used)?;
        let mut others =
            entries[1..].iter().filter_map(|&(other, _)| Some((self.setting_value(other, kind, used)?, other)));
        Some(Setting { value, decl, rival: others.find(|other| other.0 != value) })
    }

    fn setting_value(&mut self, decl: DeclId, kind: Kind, used: Span) -> Option<Value> {
        let Decl { name, span, .. } = self.decls[decl];
        let expr = self.value_of_declaration(decl, used);
        let value = self.read_setting(expr, kind);
        if value.is_none() && !self.is_error(expr) {
            self.report(|this| {
                let wanted = match kind {
                    Kind::Level => "`Int` or `Float`",
                    Kind::Int => "`Int`",
                    Kind::Flag => "`Bool`",
                    Kind::Name => "`StringRef`",
                };
                let found =
                    if this.expr(expr).is_constant { this.describe_value(expr) } else { "a run-time value".to_owned() };
                Diagnostic::error("bad-fixity", span, format!("`{name}` must be a compile-time {wanted}, not {found}"))
                    .note(format!("it is needed at {}", this.sources.place(used)))
            });
        }
        value
    }

    fn read_setting(&mut self, expr: ExprId, kind: Kind) -> Option<Value> {
        let ty = self.ty(expr).base();
        Some(match kind {
            _ if !self.expr(expr).is_constant => return None,
            Kind::Level | Kind::Int if ty == self.known.int => {
                Value::Number(arithmetic::sign_extend(Scalar::I32, self.scalar_value(expr)?) as f64)
            }
            Kind::Level if ty == self.known.float => {
                Value::Number(Some(f64::from_bits(self.scalar_value(expr)?)).filter(|it| !it.is_nan())?)
            }
            Kind::Flag if ty == self.known.bool => Value::Flag(self.scalar_value(expr)? != 0),
            Kind::Name if ty == self.known.string_ref => {
                Value::Name(Symbol::new(&String::from_utf8_lossy(&self.text_value(expr)?)))
            }
            _ => return None,
        })
    }

    /// The level that `[precedence(n)]` gives an overload.
    pub(crate) fn own_precedence(&mut self, template: TemplateId) -> Option<f64> {
        let Template { modifiers, scope, .. } = self.templates[template];
        let written = modifiers.precedence?;
        if let Some(&level) = self.operators.own_precedences.get(&template) {
            return level;
        }
        self.operators.own_precedences.insert(template, None);
        let level = self.within(scope, |this| {
            let expr = this.expression(written);
            let level = this.read_setting(expr, Kind::Level).map(Value::number);
            if level.is_none() && !this.is_error(expr) {
                this.fail("bad-fixity", this.span(written), |_| {
                    "a precedence must be a compile-time `Int` or `Float`".to_owned()
                });
            }
            level
        });
        self.operators.own_precedences.insert(template, level);
        level
    }

    pub(crate) fn is_reflective(&mut self, template: TemplateId) -> bool {
        let Template { modifiers, scope, span, .. } = self.templates[template];
        modifiers.has(Flag::Reflective)
            || !modifiers.has(Flag::Explicit)
                && self
                    .within(scope, |this| this.setting("oper_reflective", Kind::Flag, span))
                    .is_some_and(|it| it.value == Value::Flag(true))
    }

    /// What `datatype` declares about its part in operator calls.
    #[inline]
    pub(crate) fn operand_traits(&mut self, datatype: DatatypeId, used: Span) -> OperandTraits {
        let Datatype { operand_traits, body, .. } = self.datatypes[datatype];
        operand_traits.unwrap_or_else(|| {
            // Their values may use operators on this very datatype.
            self.datatypes[datatype].operand_traits = Some(OperandTraits::default());
            let [priority, is_transparent] =
                [("oper_priority", Kind::Level), ("oper_transparent", Kind::Flag)].map(|(name, kind)| {
                    self.within(body, |this| {
                        let decls = this.lookup_inside(body, Symbol::new(name));
                        this.setting_value(this.entries(decls).first()?.0, kind, used)
                    })
                });
            let priority = priority.map_or(0.0, Value::number);
            let traits = OperandTraits { priority, is_transparent: is_transparent == Some(Value::Flag(true)) };
            *self.datatypes[datatype].operand_traits.insert(traits)
        })
    }
}
