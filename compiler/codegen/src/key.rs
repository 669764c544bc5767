//! The key of a part: a digest of everything that its object depends on, apart from the compiler itself.

use rustc_hash::FxHashMap;
use sparrow_ir::{DebugField, DebugType, DebugTypeId, Program};
use sparrow_syntax::Origin;

use crate::digest::{Digest, Digester};
use crate::machine::Processor;
use crate::partition::Part;
use crate::plan::Plan;
use crate::{Format, Options};

pub struct Keys<'a> {
    plan: &'a Plan<'a>,
    /// What any part may depend on.
    common: Digest,
}

impl<'a> Keys<'a> {
    /// `None` if the output is not worth keeping, or may depend on more: assembly can include files.
    pub fn new(plan: &'a Plan<'a>) -> Option<Self> {
        let Plan { program, sources, options, identities, .. } = plan;
        if !matches!(options.format, Format::Objects | Format::SingleObject) || !program.backend_code.is_empty() {
            return None;
        }
        let mut exports: Vec<_> =
            plan.exports.iter().map(|(name, &id)| (name, &program.functions[id].signature)).collect();
        exports.sort_by_key(|export| export.0);
        let main_file = sources.files().find(|(_, file)| options.debug_info && file.origin == Origin::User);
        let common = Digest::of((
            Options { jobs: None, ..**options },
            Processor::new(options),
            (plan.is_split(), plan.has_line_tables, plan.text_pool.as_ref().map(|pool| pool.bytes.len())),
            program.failure_handler.map(|id| identities.label(id)),
            main_file.map(|(_, file)| &file.name),
            exports,
        ));
        Some(Self { plan, common })
    }

    pub fn of_part(&self, index: usize) -> Digest {
        let Plan { program, graph, identities, inlining, parts, .. } = self.plan;
        let Part { functions, globals, label, weight: _ } = &parts[index];
        let mut digester = Digester::default();
        digester.add((self.common, label, functions.len(), globals.len()));
        digester.add(parts.get(index + 1).filter(|_| self.plan.has_line_tables).map(|next| next.label));
        for &(id, role) in functions {
            digester.add((identities.label(id), identities.shape(id), role, inlining.get(id.index())));
            graph.references(id).iter().for_each(|reference| digester.add(identities.label(reference.function)));
        }
        for &(id, role) in globals {
            digester.add((identities.storage.global(id), identities.global_shape(id), role));
        }
        if index == 0 {
            digester.add((program.constructor.map(|id| identities.label(id)), program.data.len()));
            program.data.ids().for_each(|id| digester.add(identities.storage.data(id)));
        }
        if self.plan.options.debug_info {
            let bodies = functions.iter().filter_map(|&(id, _)| program.functions[id].body.as_ref());
            let locals = bodies.flat_map(|body| body.slots.values()).filter_map(|slot| slot.variable.as_deref());
            let globals = globals.iter().filter_map(|&(id, _)| program.globals[id].variable.as_ref());
            add_types(&mut digester, program, locals.chain(globals).map(|variable| variable.ty).collect());
        }
        digester.take()
    }
}

/// Gives its type, which is left to add.
fn add_field(digester: &mut Digester, field: &DebugField) -> DebugTypeId {
    digester.add((field.name.as_str(), field.offset));
    field.ty
}

/// Adds the types in `pending` and those that they lead to. A type that comes again is known by its number.
fn add_types(digester: &mut Digester, program: &Program, mut pending: Vec<DebugTypeId>) {
    let mut numbers = FxHashMap::default();
    while let Some(id) = pending.pop() {
        digester.add(numbers.get(&id));
        if numbers.contains_key(&id) {
            continue;
        }
        numbers.insert(id, numbers.len());
        let ty = &program.debug_types[id];
        digester.add(std::mem::discriminant(ty));
        match ty {
            DebugType::Scalar { name, scalar } => digester.add((name, scalar)),
            DebugType::Character => {}
            DebugType::Pointer(target) | DebugType::Reference(target) => pending.push(*target),
            DebugType::Struct { name, layout, fields } => {
                digester.add((name, layout, fields.len()));
                pending.extend(fields.iter().map(|field| add_field(digester, field)));
            }
            DebugType::Enumeration { name, scalar, values } => {
                digester.add((name, scalar, values.len()));
                values.iter().for_each(|value| digester.add(value.as_str()));
            }
            DebugType::Choice { name, layout, tag, alternatives } => {
                digester.add((name, layout, alternatives.iter().map(Option::is_some).collect::<Vec<_>>()));
                pending.extend(alternatives.iter().flatten().map(|field| add_field(digester, field)).chain([*tag]));
            }
        }
    }
}
