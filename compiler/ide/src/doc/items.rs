//! The declarations of a module, as they are written.

use sparrow_hir::*;
use sparrow_syntax::ast::VariableKeyword;
use sparrow_syntax::{Node, NodeId, Span};

use crate::query::{documentation_of, operator_named_by};

#[derive(Clone)]
pub struct Item {
    pub name: String,
    /// Where the name is written.
    pub span: Span,
    /// The declaration, or for a variable or a field, its binding.
    pub node: NodeId,
    /// Empty for a field.
    pub keyword: &'static str,
    pub comment: String,
    pub around: Surroundings,
    /// Each type parameter of the generic package that it is taken from, with the types that it stands for.
    pub choices: Vec<(String, Vec<String>)>,
    pub anchor: String,
}

/// What a declaration gets from those around it.
#[derive(Clone)]
pub struct Surroundings {
    /// The innermost one that is known.
    pub scope: ScopeId,
    pub modifiers: Vec<NodeId>,
    /// Its datatypes and packages, as in `Vector.`.
    pub qualifier: String,
    /// Its own and its owners', which hide other declarations of their names.
    pub parameters: Vec<String>,
    pub is_in_private_package: bool,
    /// That of its owner's name. A comment above that line is the owner's.
    line: u32,
}

impl Item {
    /// The name under which it is listed among operators.
    pub fn operator(&self) -> &str {
        operator_named_by(&self.name).unwrap_or(&self.name)
    }
}

/// Those that are not themselves private, each before its members.
pub fn written_in(hir: &Program, module: ModuleId) -> Vec<Item> {
    let Module { scope, root, .. } = hir.modules[module];
    let (modifiers, qualifier, parameters) = Default::default();
    let top = Surroundings { scope, modifiers, qualifier, parameters, is_in_private_package: false, line: 0 };
    let mut collector = Collector { hir, items: Vec::new() };
    collector.add(root, &top);
    collector.items
}

struct Collector<'a> {
    hir: &'a Program,
    items: Vec<Item>,
}

impl Collector<'_> {
    fn add(&mut self, node: NodeId, around: &Surroundings) {
        let (hir, ast) = (self.hir, &self.hir.ast);
        let mut declare =
            |keyword, name, parameters, members| self.declare((keyword, name, node), parameters, members, around);
        match ast.node(node) {
            Node::Function { name, parameters, .. } => declare("fun", name, parameters, None),
            Node::Datatype { name, parameters, members, .. } => declare("datatype", name, parameters, members),
            Node::Package { name, parameters, body, .. } => declare("package", name, parameters, Some(body)),
            Node::Concept { name, parameter, .. } => declare("concept", name, Some(parameter), None),
            Node::Using { name, .. } => declare("using", name, None, None),
            Node::Binding { names, .. } => ast.list(names).iter().for_each(|&name| declare("", name, None, None)),
            Node::Variable { keyword, binding } if let Node::Binding { names, .. } = ast.node(binding) => {
                let keyword = if keyword == VariableKeyword::Let { "let" } else { "var" };
                ast.list(names).iter().for_each(|&name| self.declare((keyword, name, binding), None, None, around));
            }
            Node::File { statements, .. } | Node::Block(statements) => {
                ast.list(statements).iter().for_each(|&statement| self.add(statement, around));
            }
            // Only `[ct] if` stands among declarations, and either branch may be taken.
            Node::If { then, otherwise, .. } => {
                let mut inside = around.clone();
                inside.modifiers.retain(|&it| hir.sources.text(hir.span(it)) != "ct");
                [then].into_iter().chain(otherwise).for_each(|branch| self.add(branch, &inside));
            }
            Node::Modified { modifiers, target } => {
                let modifiers = [&around.modifiers, ast.list(modifiers)].concat();
                self.add(target, &Surroundings { modifiers, ..around.clone() });
            }
            _ => {}
        }
    }

    fn declare(
        &mut self,
        (keyword, name, node): (&'static str, NodeId, NodeId),
        parameters: Option<NodeId>,
        members: Option<NodeId>,
        around: &Surroundings,
    ) {
        let hir = self.hir;
        let (Some(symbol), span) = (hir.ast.symbol(name), hir.span(name)) else { return };
        let modifiers: Vec<&str> = around.modifiers.iter().map(|&it| hir.sources.text(hir.span(it))).collect();
        let access = modifiers.iter().rfind(|word| ["public", "protected", "private"].contains(word));
        let is_private = access.map_or(symbol.as_str().starts_with('_'), |&word| word == "private");
        let line = hir.sources.file(span.file).line(span.start);
        let mut around = around.clone();
        around.parameters.extend(parameter_names(hir, parameters));
        if !is_private && !modifiers.contains(&"test") && symbol.as_str() != "sprMain" {
            let comment = if line == around.line { String::new() } else { documentation_of(hir, span) };
            let (name, around, choices, anchor) = (symbol.to_string(), around.clone(), Vec::new(), String::new());
            self.items.push(Item { name, span, node, keyword, comment, around, choices, anchor });
        }
        let Some(members) = members.filter(|_| !is_private || keyword == "package") else { return };
        let declared = hir.scopes[around.scope].names.get(symbol).into_iter().find(|&it| hir.decls[it].span == span);
        if let Some(DeclKind::Package(scope)) = declared.map(|decl| hir.decls[decl].kind) {
            around.scope = scope;
        }
        around.qualifier += &format!("{symbol}.");
        around.is_in_private_package |= is_private;
        self.add(members, &Surroundings { modifiers: Vec::new(), line, ..around });
    }
}

fn parameter_names(hir: &Program, node: Option<NodeId>) -> Vec<String> {
    match node.map(|node| hir.ast.node(node)) {
        Some(Node::Parameters(inner) | Node::Binding { names: inner, .. }) => {
            hir.ast.list(inner).iter().flat_map(|&it| parameter_names(hir, Some(it))).collect()
        }
        Some(Node::Identifier(name)) => vec![name.to_string()],
        _ => Vec::new(),
    }
}
