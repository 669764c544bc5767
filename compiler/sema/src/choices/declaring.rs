//! What `[choice]` makes of a datatype.

use rustc_hash::FxHashMap;
use sparrow_hir::*;
use sparrow_syntax::{Ast, Diagnostic, Node, NodeId, sym};

use crate::Checker;

/// Gives the new datatype its tag. Whether it is an enumeration is read off `node`, as its members are entered later.
pub fn begin_choice(cx: &mut Checker, choice: DatatypeId, node: NodeId) {
    let Datatype { span, modifiers, .. } = cx.datatypes[choice];
    let Node::Datatype { wrapped, members, .. } = cx.ast.node(node) else { return };
    let conflict = match () {
        () if wrapped.is_some() => Some("`=` and a type"),
        () if modifiers.has(Flag::InitCtor) => Some("`[initCtor]`"),
        () => modifiers.has(Flag::Native).then_some("`[native]`"),
    };
    if let Some(conflict) = conflict {
        cx.report(|_| {
            Diagnostic::error("bad-modifier", span, format!("a choice cannot have {conflict}"))
                .note("it lists its alternatives, and is made by naming one, as in `Value.number(1.5)`")
        });
    }
    let count = members.and_then(|members| count_if_all_bare(&cx.ast, members)).filter(|_| wrapped.is_none());
    let scalar = count.and_then(|count| cx.scalar_of(cx.tag_type(count)));
    let datatype = &mut cx.hir.datatypes[choice];
    datatype.modifiers = modifiers.without(Flag::InitCtor);
    datatype.representation = scalar.map_or(Representation::Fields, Representation::Scalar);
    let (written_type, written_initialiser) = (None, None);
    datatype.fields.push(Field { name: sym::TAG, span, written_type, written_initialiser, ty: Type::ERROR, offset: 0 });
}

/// How many alternatives `member` declares, unless one of them holds a value.
fn count_if_all_bare(ast: &Ast, member: NodeId) -> Option<usize> {
    match ast.node(member) {
        Node::Block(nodes) | Node::Group { nodes, .. } => {
            ast.list(nodes).iter().map(|&member| count_if_all_bare(ast, member)).sum()
        }
        Node::Modified { target, .. } => count_if_all_bare(ast, target),
        Node::Binding { names, ty, .. } => ty.is_none().then_some(names.len()),
        _ => Some(0),
    }
}

/// Once all the members are entered.
pub fn check_alternatives(cx: &mut Checker, choice: DatatypeId) {
    let Datatype { name, span, .. } = cx.datatypes[choice];
    if cx.alternatives(choice).is_empty() && !cx.has_syntax_errors() {
        cx.report(|_| {
            Diagnostic::error("bad-type", span, format!("the choice `{name}` has no alternatives"))
                .help("list them below it, as in `nothing` or `number: Float`")
        });
    }
    let mut earlier = FxHashMap::default();
    for index in cx.alternatives(choice) {
        let Field { name: own, span, .. } = *cx.field(choice, index);
        if let Some(first) = earlier.insert(own, span) {
            cx.report(|_| {
                Diagnostic::error("ambiguous-name", span, format!("`{name}` has two alternatives called `{own}`"))
                    .label(first, "the other is here")
            });
        }
    }
}
