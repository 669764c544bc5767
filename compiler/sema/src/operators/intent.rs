//! Whether a sequence groups as was meant.
//!
//! Settings are looked up from the expression, and functions beside its operands, so the two can part company. The
//! sequence is therefore folded again, each operator with the settings that its function's author sees.

use smallvec::SmallVec;
use sparrow_hir::*;
use sparrow_syntax::{Node, Span, Symbol, sym};

use super::fixity::{DeclaredFixity, fixity_seen_from, own_precedence, setting_seen_from};
use super::fold::{Fixity, Step, Steps};
use super::grouping::fold_terms;
use super::sequence::run_steps;
use super::terms::Terms;
use crate::errors::Finding;
use crate::scopes::Visibility;
use crate::{Checker, expressions, scopes};

/// What checking a sequence has found, by the index of each operand and each operator.
#[derive(Default)]
pub struct Resolution {
    pub operands: SmallVec<[(u32, ExprId); 8]>,
    pub functions: SmallVec<[(u32, Option<FunctionId>); 8]>,
}

/// One setting of the operator at `index` that is not the same here and elsewhere.
#[derive(Clone, Copy)]
pub struct Difference {
    pub index: usize,
    pub here: Option<DeclId>,
    pub elsewhere: Option<DeclId>,
    /// Whether nothing here but the prelude has the setting.
    pub is_missing: bool,
    /// Whether two imports of this scope declare it differently.
    pub is_disputed: bool,
}

#[derive(Clone, Copy)]
pub struct OtherGrouping<'a> {
    pub terms: Terms,
    pub used: &'a [Step],
    pub other: &'a [Step],
    /// The first is most to blame.
    pub differences: &'a [Difference],
}

/// Gives the first fixity one property of the second.
type CopyProperty = fn(&mut Fixity, &Fixity);

/// Each `oper_<property>_<op>` that bears on grouping.
const PROPERTIES: [(&str, CopyProperty); 5] = [
    ("precedence", |to, from| to.precedence = from.precedence),
    ("assoc", |to, from| to.is_right_associative = from.is_right_associative),
    ("kin", |to, from| to.kin = from.kin),
    ("chained", |to, from| to.is_chained = from.is_chained),
    ("second", |to, from| to.second = from.second),
];

/// `steps` is how `terms` has been grouped. A sequence that goes to a macro has no `resolution`.
#[inline]
pub fn check_intent(
    cx: &mut Checker,
    terms: Terms,
    declared: &[DeclaredFixity],
    steps: &[Step],
    resolution: Option<&Resolution>,
) {
    // Plain arithmetic under the prelude's own settings, which most sequences are, needs no second thought.
    let is_basic = |function: FunctionId| {
        let numbers = cx.datatypes[cx.known.int.datatype()].span.file;
        cx.functions[function].span.file == numbers
    };
    let is_plain = declared.iter().all(|declared| declared.is_standard)
        && resolution.is_none_or(|it| it.functions.iter().all(|call| call.1.is_none_or(is_basic)));
    if !is_plain && !declared.is_empty() && !cx.is_probe && !cx.sources.is_library(cx.span(terms.node)) {
        if !compare_with_rivals(cx, terms, declared, steps)
            && let Some(resolution) = resolution
        {
            compare_with_authors(cx, terms, declared, steps, resolution);
        }
        check_signs(cx, terms, declared, steps);
    }
}

fn compare_with_authors(
    cx: &mut Checker,
    terms: Terms,
    declared: &[DeclaredFixity],
    used: &[Step],
    resolution: &Resolution,
) {
    let (mut here, mut meant) = (fixities(declared), fixities(declared));
    let mut differences = Vec::new();
    for &(index, function) in &resolution.functions {
        let index = index as usize;
        let span = cx.span(terms.operator(&cx.ast, index));
        let Some(home) = function.map(|it| cx.functions[it].scope).or(scopes::prelude(cx)) else { continue };
        if cx.scopes[home].module == cx.scopes[cx.scope].module {
            continue;
        }
        let Some(at_home) = fixity_seen_from(cx, home, here[index].name, span) else { continue };
        // With no function, as for an `op=` that is rewritten, only the standard operators have an author.
        if function.is_none() && at_home.precedence_from.is_none() {
            continue;
        }
        here[index] = for_overload(cx, &declared[index], function);
        meant[index] = here[index];
        let authors = for_overload(cx, &at_home, function);
        for (property, copy) in PROPERTIES {
            let mut changed = meant[index];
            copy(&mut changed, &authors);
            if changed != meant[index]
                && let difference = difference(cx, index, property, &declared[index], &at_home, home)
                && !difference.here.is_some_and(|it| is_deliberate(cx, it, changed.name, &at_home, home))
            {
                meant[index] = changed;
                differences.push(difference);
            }
        }
    }
    if differences.is_empty() {
        return;
    }
    let (other, _) = fold_terms(cx, terms, &meant);
    let (ordinary, _) = fold_terms(cx, terms, &here);
    if other == ordinary || other[..] == *used {
        return;
    }
    blame_first(cx, terms, &mut differences, &here, &meant, &ordinary);
    // What has no type cannot be what the program means. But an operator with no level at all is worth a word.
    let lacks_level = declared[differences[0].index].precedence_from.is_none() && differences[0].is_missing;
    if lacks_level || has_type(cx, terms, &other, resolution) {
        cx.tell(Finding::OtherGrouping(OtherGrouping { terms, used, other: &other, differences: &differences }));
    }
}

/// Of two imports that disagree, only their order decides, and the second may be the one that was meant.
/// Gives whether it has warned.
fn compare_with_rivals(cx: &mut Checker, terms: Terms, declared: &[DeclaredFixity], used: &[Step]) -> bool {
    let disputed = |(index, declared): (usize, &DeclaredFixity)| {
        let (_, first, second) = declared.rival?;
        Some(Difference { index, here: Some(first), elsewhere: Some(second), is_missing: false, is_disputed: true })
    };
    let mut differences: Vec<Difference> = declared.iter().enumerate().filter_map(disputed).collect();
    if differences.is_empty() {
        return false;
    }
    let here = fixities(declared);
    let rivals: Vec<Fixity> = declared.iter().map(|it| it.rival.map_or(it.fixity, |rival| rival.0)).collect();
    let [ordinary, other] = [&here[..], &rivals].map(|fixities| fold_terms(cx, terms, fixities).0);
    if other != ordinary {
        blame_first(cx, terms, &mut differences, &here, &rivals, &ordinary);
        cx.tell(Finding::OtherGrouping(OtherGrouping { terms, used, other: &other, differences: &differences }));
    }
    other != ordinary
}

fn fixities(declared: &[DeclaredFixity]) -> SmallVec<[Fixity; 8]> {
    declared.iter().map(|declared| declared.fixity).collect()
}

/// The fixity, with the level of the overload itself where that counts.
fn for_overload(cx: &mut Checker, declared: &DeclaredFixity, function: Option<FunctionId>) -> Fixity {
    let own = match function.map(|function| cx.functions[function].source) {
        Some(FunctionSource::Written(template)) if declared.is_typed => own_precedence(cx, template),
        _ => None,
    };
    Fixity { precedence: own.unwrap_or(declared.fixity.precedence), ..declared.fixity }
}

fn difference(
    cx: &mut Checker,
    index: usize,
    property: &str,
    declared: &DeclaredFixity,
    at_home: &DeclaredFixity,
    home: ScopeId,
) -> Difference {
    let (name, scope) = (declared.fixity.name, cx.scope);
    let (property, name) = match property {
        "precedence" if declared.is_typed != at_home.is_typed => ("typed", name),
        "precedence" if declared.precedence_from.or(at_home.precedence_from).is_none() => {
            (property, sym::DEFAULT_LEVEL)
        }
        _ => (property, name),
    };
    let [here, elsewhere] = [scope, home].map(|scope| setting_seen_from(cx, scope, property, name));
    let is_missing = here.is_none_or(|it| scopes::is_in_prelude(cx, cx.decls[it].scope));
    Difference { index, here, elsewhere, is_missing, is_disputed: false }
}

/// Whether `setting` is known to be meant for the function of `operator` that is declared in `home`.
fn is_deliberate(cx: &mut Checker, setting: DeclId, operator: Symbol, at_home: &DeclaredFixity, home: ScopeId) -> bool {
    let Decl { name, scope, .. } = cx.decls[setting];
    let module = cx.scopes[scope].module;
    let lists_it = |&import: &ImportId| matches!(&cx.imports[import].selection, Selection::Only(names) if names.iter().any(|listed| listed.0 == name));
    if module == cx.scopes[cx.scope].module
        || cx.scope_chain(cx.scope).flat_map(|it| &cx.scopes[it].imports).any(lists_it)
    {
        return true;
    }
    // An author who chose nothing leaves the choice to a module that offers the function, or has none of its own.
    if !at_home.is_standard || scopes::is_in_prelude(cx, home) || scopes::is_in_prelude(cx, scope) {
        return false;
    }
    let home = cx.scopes[home].module;
    let offered = scopes::lookup_in(cx, scope, operator, Visibility::SameFile);
    let leads_home = |cx: &mut Checker, import| {
        scopes::import_sources(cx, import).into_iter().any(|source| cx.scopes[source].module == home)
    };
    cx.scopes[scope].names.get(operator).is_empty()
        || cx.entries(offered).iter().any(|entry| cx.scopes[cx.decls[entry.0].scope].module == home)
        || cx.scopes[scope].imports.clone().into_iter().any(|import| leads_home(cx, import))
}

/// Puts first an operator whose settings alone change the grouping, if there is one.
fn blame_first(
    cx: &mut Checker,
    terms: Terms,
    differences: &mut [Difference],
    here: &[Fixity],
    elsewhere: &[Fixity],
    ordinary: &Steps,
) {
    const MOST_TRIED: usize = 24;
    let regroups_alone = |difference: &Difference| {
        let name = here[difference.index].name;
        let mixed = here.iter().zip(elsewhere).map(|(&own, &other)| if own.name == name { other } else { own });
        fold_terms(cx, terms, &mixed.collect::<Vec<_>>()).0 != *ordinary
    };
    differences.sort_by_key(|difference| (!difference.is_missing, difference.index));
    if let Some(position) = differences.iter().take(MOST_TRIED).position(regroups_alone) {
        differences[..=position].rotate_right(1);
    }
}

fn has_type(cx: &mut Checker, terms: Terms, steps: &[Step], resolution: &Resolution) -> bool {
    let operand = |cx: &mut Checker, index: usize| match resolution
        .operands
        .binary_search_by_key(&index, |operand| operand.0 as usize)
    {
        Ok(position) => resolution.operands[position].1,
        Err(_) => expressions::check_value(cx, terms.operand(&cx.ast, index)),
    };
    let value = cx.try_out(|cx| Some(run_steps(cx, terms, steps, &mut Resolution::default(), operand).0));
    value.is_some_and(|value| !cx.is_error(value))
}

/// In mathematics a power binds tighter than a sign, so nobody who writes `-x ** 2` means `(-x) ** 2`.
fn check_signs(cx: &mut Checker, terms: Terms, declared: &[DeclaredFixity], steps: &[Step]) {
    const MOST_TOLD: usize = 8;
    let mut told = 0;
    for step in steps {
        if let Step::Operand(index) = *step
            && told < MOST_TOLD
            && let Node::Prefix { operator, .. } = cx.ast.node(terms.operand(&cx.ast, index))
            && cx.ast.symbol(operator) == Some(sym::MINUS)
            && declared.get(index).is_some_and(|next| is_power(cx, next.fixity, cx.span(operator)))
            && setting_seen_from(cx, cx.scope, "prefix", sym::MINUS)
                .or_else(|| setting_seen_from(cx, cx.scope, "precedence", sym::PREFIX_LEVEL))
                .is_none_or(|level| cx.decls[level].span.file != cx.span(operator).file)
        {
            told += 1;
            cx.tell(Finding::SignedBase { terms, steps, index });
        }
    }
}

/// Whether it is spelt like a power, or groups like one: above a product, and to the right.
fn is_power(cx: &mut Checker, fixity: Fixity, span: Span) -> bool {
    fixity.name.as_str() == "**"
        || fixity.is_right_associative
            && fixity_seen_from(cx, cx.scope, sym::STAR, span)
                .is_some_and(|it| fixity.precedence > it.fixity.precedence)
}
