//! What each module offers its importers: what it declares, and what it passes on.

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;
use sparrow_sema::{Checker, ask};
use sparrow_syntax::{Span, Symbol, sym};

use super::items::{Item, written_in};
use crate::query::{self, Operator, instance_arguments, operator_named_by};

pub struct ModuleOutline {
    /// As in `std/vector`.
    pub path: String,
    pub scope: ScopeId,
    pub comment: String,
    /// Its own, and then those that it passes on from places that have no page.
    pub items: Vec<Item>,
    /// The other modules that its importers get, with the names if they get only some.
    pub passed_on: Vec<(ScopeId, Option<Vec<Symbol>>)>,
    /// Those that it gives a meaning or a level, each with the anchor of its first function.
    pub operators: Vec<(Operator, Option<String>)>,
}

impl ModuleOutline {
    pub fn name(&self) -> String {
        self.path.replace('/', ".")
    }
}

pub fn of_modules(cx: &mut Checker, modules: &[(String, ModuleId)]) -> Vec<ModuleOutline> {
    let documented: Vec<ModuleId> = modules.iter().map(|entry| entry.1).collect();
    modules.iter().map(|(path, module)| of_module(cx, path, *module, &documented)).collect()
}

fn of_module(cx: &mut Checker, path: &str, module: ModuleId, documented: &[ModuleId]) -> ModuleOutline {
    let Module { scope, root, .. } = cx.modules[module];
    let mut items = written_in(cx, module);
    items.retain(|item| !item.around.is_in_private_package);
    let passed_on = follow_imports(cx, module, documented, &mut items);
    let mut uses = FxHashMap::<String, usize>::default();
    for item in &mut items {
        let name = format!("{}{}", item.around.qualifier, item.name);
        let count = uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        // No name has a comma.
        item.anchor = if *count == 1 { name } else { format!("{name},{count}") };
    }
    let operators = operators(cx, &items, cx.span(root));
    // The chart and the functions' own entries say what the settings do.
    items.retain(|item| !item.name.starts_with("oper_") || !item.comment.is_empty());
    let comment = opening_comment(&cx.sources.file(cx.span(root).file).text);
    ModuleOutline { path: path.to_owned(), scope, comment, items, passed_on, operators }
}

/// Follows each `import` and `using P.*` that importers see. Gives the modules that are described elsewhere, and adds
/// what comes from anywhere else, such as a private package or an internal module, to `items`.
fn follow_imports(
    cx: &mut Checker,
    module: ModuleId,
    documented: &[ModuleId],
    items: &mut Vec<Item>,
) -> Vec<(ScopeId, Option<Vec<Symbol>>)> {
    let Module { scope: top, origin, ref home, .. } = cx.modules[module];
    let package = home.package;
    let (mut passed_on, mut pending, mut seen) = (Vec::new(), vec![(top, None::<Vec<Symbol>>)], FxHashSet::default());
    while let Some((scope, names)) = pending.pop() {
        if !seen.insert((scope, names.clone())) {
            continue;
        }
        let owner = cx.scopes[scope].module;
        let is_foreign = (cx.modules[owner].origin, cx.modules[owner].home.package) != (origin, package);
        if scope != top && scope == cx.modules[owner].scope && (is_foreign || documented.contains(&owner)) {
            passed_on.push((scope, names));
            continue;
        }
        // Any lookup opens a scope's packages.
        ask::ask_in(cx, scope, |cx| ask::lookup_inside(cx, scope, sym::CLOSURE));
        if scope != top {
            borrow(cx, scope, names.as_deref(), items);
        }
        for import in cx.scopes[scope].imports.clone().into_iter().rev() {
            let picked = match &cx.imports[import] {
                Import { access: Access::Private | Access::NotPassedOn, .. } => continue,
                Import { selection: Selection::Settings, .. } => continue,
                Import { selection: Selection::Only(only), .. } => {
                    let only = only.iter().map(|name| name.0);
                    Some(only.filter(|name| names.as_ref().is_none_or(|names| names.contains(name))).collect())
                }
                _ => names.clone(),
            };
            pending.extend(ask::import_sources(cx, import).into_iter().map(|source| (source, picked.clone())));
        }
    }
    passed_on
}

/// Adds the declarations of `scope` that have one of `names`, with their members.
fn borrow(cx: &Checker, scope: ScopeId, names: Option<&[Symbol]>, items: &mut Vec<Item>) {
    let entries = cx.scopes[scope].names.entries().iter();
    let picked = entries.filter(|(name, _)| names.is_none_or(|names| names.contains(name)));
    let picked: FxHashSet<Span> = picked.map(|&(_, decl)| cx.decls[decl].span).collect();
    let is_type = |decl: DeclId| matches!(cx.decls[decl].kind, DeclKind::Constant(it) if cx.ty(it) == cx.known.ty);
    let arguments: Vec<_> = instance_arguments(cx, scope).into_iter().filter(|it| is_type(it.0)).collect();
    let mut owner: Option<(Span, usize)> = None;
    for mut item in written_in(cx, cx.scopes[scope].module) {
        if picked.contains(&item.span) {
            owner = Some((cx.span(item.node), item.around.qualifier.len()));
            item.around.scope = scope;
        }
        let Some((_, outer)) = owner.filter(|owner| owner.0.contains(item.span)) else { continue };
        item.around.qualifier.drain(..outer);
        let index = items.iter().position(|known| known.span == item.span).unwrap_or_else(|| {
            items.push(item);
            items.len() - 1
        });
        for (decl, ty) in &arguments {
            let (parameter, choices) = (cx.decls[*decl].name.to_string(), &mut items[index].choices);
            match choices.iter_mut().find(|known| known.0 == parameter) {
                Some((_, types)) if types.contains(ty) => {}
                Some((_, types)) => types.push(ty.clone()),
                None => choices.push((parameter, vec![ty.clone()])),
            }
        }
    }
}

fn operators(cx: &mut Checker, items: &[Item], place: Span) -> Vec<(Operator, Option<String>)> {
    let mut scopes: Vec<ScopeId> = items.iter().map(|item| item.around.scope).collect();
    scopes.sort_by_key(|scope| scope.index());
    scopes.dedup();
    let mut operators: Vec<(Operator, Option<String>)> = Vec::new();
    for scope in scopes {
        let own = || items.iter().filter(|item| item.around.scope == scope);
        let names: Vec<String> = own().filter_map(|item| operator_named_by(&item.name)).map(str::to_owned).collect();
        if names.is_empty() {
            continue;
        }
        for operator in query::operator_table_in(cx, scope, place, &names).operators {
            let function = own().find(|item| operator.overloads.iter().any(|it| it.span == item.span));
            let level = operator.fixity.precedence_span.filter(|_| !operator.fixity.is_default);
            let sets_level = own().any(|item| Some(item.span) == level);
            let anchor = function.map(|item| item.anchor.clone());
            match operators.iter_mut().find(|known| known.0.fixity == operator.fixity) {
                Some((known, first)) => {
                    known.overloads.extend(operator.overloads);
                    *first = first.take().or(anchor);
                }
                None if anchor.is_some() || sets_level => operators.push((operator, anchor)),
                None => {}
            }
        }
    }
    operators
}

/// The comment that a file starts with, unless it is that of its first declaration.
fn opening_comment(text: &str) -> String {
    let lines = text.lines().take_while(|line| line.starts_with("//") && !line.starts_with("//~"));
    let lines: Vec<&str> = lines.collect();
    let next = text.lines().nth(lines.len()).unwrap_or_default();
    let stands_apart = next.trim().is_empty() || next.starts_with("module ") || next.contains("import ");
    let lines = lines.into_iter().take_while(|line| stands_apart || !line.starts_with("///"));
    lines.map(without_slashes).collect::<Vec<_>>().join("\n")
}

pub fn without_slashes(line: &str) -> &str {
    let text = line.strip_prefix("///").or(line.strip_prefix("//")).unwrap_or(line);
    text.strip_prefix(' ').unwrap_or(text)
}
