//! What modifiers say in place of a body. The inside of a container is too low-level to follow, so a function that
//! works on the fields of an `[owner]` or a `[view]` is known by its signature and its modifiers alone.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Span, sym};

use super::calls::Call;
use super::cells::add_reference;
use super::keys::Key;
use super::places::{Root, Step};
use super::shapes::{element_types, is_marked};
use super::state::{Happening, NOWHERE, Reference, Value};
use super::walker::Walker;
use crate::Ending;

const EFFECTS: [(Flag, Happening); 8] = [
    (Flag::Stores, Happening::Changes),
    (Flag::Removes, Happening::Changes),
    (Flag::Disturbs, Happening::Disturbs),
    (Flag::Grows, Happening::Ends(Ending::Grown)),
    (Flag::Shrinks, Happening::Ends(Ending::Shrunk)),
    (Flag::Clears, Happening::Ends(Ending::Cleared)),
    (Flag::Reserves, Happening::Ends(Ending::Grown)),
    (Flag::Reserves, Happening::Reserves),
];

const STORING: [Flag; 3] = [Flag::Stores, Flag::Grows, Flag::Clears];
const DROPPING: [Flag; 3] = [Flag::Shrinks, Flag::Removes, Flag::Clears];

/// A parameter's type, and what is passed for it.
type Argument = (Type, Value);

impl Walker<'_, '_> {
    /// Does what the function's declaration says, and gives its result. `None` if its body is to be walked.
    pub fn follow_declaration(&mut self, passed: &[Value], body: Option<ExprId>) -> Option<Value> {
        let function = &self.hir.functions[self.function];
        let (modifiers, span) = (function.modifiers, function.span);
        let first = function.passed_parameters().next().map(|(_, ty)| ty).filter(|ty| ty.depth() <= 1);
        let is_primitive = first.is_some_and(|first| self.is_primitive(first, body));
        if modifiers.has(Flag::Untracked)
            || is_primitive && first.is_some_and(|it| is_marked(self.hir, it, Flag::Untracked))
        {
            self.summary.is_opaque = true;
            return Some(Value::new());
        }
        if !is_primitive && !modifiers.has(Flag::Allocates) && !modifiers.has(Flag::Frees) {
            return None;
        }
        let types = function.passed_parameters().map(|(_, ty)| ty.eager());
        let arguments: Vec<Argument> =
            types.zip(passed.iter().cloned().chain(std::iter::repeat(Value::new()))).collect();
        let result = self.an.source.result_type(self.function);
        self.is_users = false;
        Some(match arguments.split_first() {
            Some((this, rest)) if is_primitive && is_marked(self.hir, this.0, Flag::View) => {
                self.view_function(this, rest, result, span)
            }
            Some((this, rest)) if is_primitive => self.owner_function(this, rest, result, span),
            _ => self.allocator(&arguments, result, span),
        })
    }

    fn is_primitive(&self, first: Type, body: Option<ExprId>) -> bool {
        let Function { name, modifiers, .. } = self.hir.functions[self.function];
        [Flag::Owner, Flag::View, Flag::Untracked].into_iter().any(|flag| is_marked(self.hir, first, flag))
            && (matches!(name, sym::CTOR | sym::DTOR | sym::ASSIGN)
                || modifiers.has(Flag::View)
                || EFFECTS.iter().any(|effect| modifiers.has(effect.0))
                || body.is_some_and(|body| self.uses_fields_of(first.datatype(), body)))
    }

    fn uses_fields_of(&self, datatype: DatatypeId, body: ExprId) -> bool {
        let (mut pending, mut seen) = (vec![body], FxHashSet::default());
        while let Some(expr) = pending.pop() {
            if matches!(self.hir.expr(expr).kind, ExprKind::Field { base, .. } if self.hir.ty(base).datatype() == datatype)
            {
                return true;
            }
            self.hir.for_each_child(expr, |child| pending.extend(seen.insert(child).then_some(child)));
        }
        false
    }

    fn allocator(&mut self, arguments: &[Argument], result: Type, span: Span) -> Value {
        let modifiers = self.hir.functions[self.function].modifiers;
        for argument in arguments {
            let given = self.held_by(argument);
            self.access(&given, false, span);
        }
        if let Some(block) = arguments.first().filter(|_| modifiers.has(Flag::Frees)) {
            let block = self.held_by(block);
            self.happen(&block, Happening::Ends(Ending::Freed), span);
            (self.summary.releases, self.summary.releases_itself, self.summary.has_effects) = (true, true, true);
        }
        if !modifiers.has(Flag::Allocates) {
            return self.unknown(result);
        }
        let block = self.an.places.fresh(Root::Heap);
        self.spread(result, &[self.reference_to(block, NOWHERE)])
    }

    /// The references in the value of an argument, all as one leaf.
    fn held_by(&mut self, (ty, passed): &Argument) -> Value {
        let value = if ty.is_place() { self.read(passed, *ty) } else { passed.clone() };
        let mut held = Value::new();
        value.into_iter().for_each(|reference| add_reference(&mut held, Reference { leaf: 0, ..reference }));
        held
    }

    /// The same for a copy of it. A copy of what releases something has resources of its own.
    fn held_by_copy(&mut self, argument: &Argument) -> Value {
        let destructor = self.an.source.destructor(argument.0.datatype()).filter(|_| !argument.0.is_reference());
        match destructor.is_some_and(|it| self.releases(it)) {
            true => self.unknown(Type::VOID.mutable()),
            false => self.held_by(argument),
        }
    }

    pub fn releases(&mut self, destructor: FunctionId) -> bool {
        self.an.summary(destructor).is_none_or(|summary| summary.releases)
    }

    /// The references in the object that the first parameter stands for.
    fn held_by_object(&mut self, (ty, passed): &Argument) -> Value {
        self.held_by(&(if ty.is_reference() { ty.followed() } else { *ty }, passed.clone()))
    }

    fn is_changeable(ty: Type) -> bool {
        ty.is_reference() || matches!(ty.category(), Category::Mutable | Category::Temporary)
    }

    /// Notes the changes that the parameters' types allow. Two objects of one type may trade what they hold.
    fn change_arguments(&mut self, this: &Argument, rest: &[Argument], span: Span) {
        let Function { name, modifiers, .. } = self.hir.functions[self.function];
        if Self::is_changeable(this.0) {
            self.access(&this.1, true, span);
        }
        for (ty, address) in rest.iter().filter(|it| it.0.category() == Category::Mutable) {
            self.access(address, true, span);
            self.summary.has_effects = true;
            if ty.base() == this.0.base() && name != sym::ASSIGN && !modifiers.has(Flag::Stores) {
                for object in [&this.1, address] {
                    self.happen(object, Happening::HandsOver, span);
                    self.forget(object, *ty, span);
                }
            }
        }
    }

    fn view_function(&mut self, this: &Argument, rest: &[Argument], result: Type, span: Span) -> Value {
        let name = self.hir.functions[self.function].name;
        let mut viewed = self.held_by_object(this);
        self.change_arguments(this, rest, span);
        if matches!(name, sym::CTOR | sym::ASSIGN) {
            viewed.clear();
            rest.iter()
                .for_each(|other| self.held_by_copy(other).into_iter().for_each(|it| add_reference(&mut viewed, it)));
            self.write_leaf(&this.1, viewed, span);
            return self.unknown(result);
        }
        // Asking for the size reads nothing that is viewed.
        if name != sym::DTOR && (name == sym::CALL || !rest.is_empty() || !self.is_number(result) || result.is_place())
        {
            self.access(&viewed, false, span);
        }
        self.summary.has_effects |= name == sym::CALL && !result.is_reference();
        if result.is_reference() || result.is_place() {
            viewed.iter_mut().for_each(|it| it.target = self.an.places.new_element(it.target));
        } else if result.base() != this.0.base() {
            return self.unknown(result);
        }
        self.spread(result, &viewed)
    }

    fn owner_function(&mut self, this: &Argument, rest: &[Argument], result: Type, span: Span) -> Value {
        let Function { name, modifiers, .. } = self.hir.functions[self.function];
        let has_any = |flags: &[Flag]| flags.iter().any(|&flag| modifiers.has(flag));
        let is_replaced = matches!(name, sym::CTOR | sym::DTOR | sym::ASSIGN);
        let (owner, is_storing) = (this.0.base(), is_replaced || has_any(&STORING));
        let contents = self.stepped(this.1.clone(), Step::Contents);

        let before = self.held_by_object(this);
        let mut held = match is_replaced || has_any(&DROPPING) {
            true => self.unknown(Type::VOID.mutable()),
            false => before.clone(),
        };
        for argument in rest {
            match is_storing.then(|| self.elements_in(owner, argument, span)).flatten() {
                Some(stored) => stored.into_iter().for_each(|reference| add_reference(&mut held, reference)),
                None if is_marked(self.hir, argument.0, Flag::Owner) => {}
                None => {
                    let viewed = self.held_by(argument);
                    self.access(&viewed, false, span);
                }
            }
        }
        if (is_storing || has_any(&DROPPING)) && self.an.holds_references(owner) {
            self.write_leaf(&contents, held, span);
        }
        self.change_arguments(this, rest, span);
        let element = Step::Element(match rest {
            [] => Key::End(modifiers.removes.unwrap_or(name), 0),
            [_] => Key::Argument(1),
            _ => Key::Any,
        });
        if modifiers.has(Flag::Removes) {
            let removed = self.stepped(contents.clone(), element);
            self.happen(&removed, Happening::Ends(Ending::Removed), span);
        }
        for (flag, happening) in EFFECTS.into_iter().filter(|it| modifiers.has(it.0)) {
            let is_popped = flag == Flag::Shrinks && modifiers.removes.is_some();
            self.happen(&this.1, if is_popped { Happening::Ends(Ending::Popped) } else { happening }, span);
        }
        if is_replaced && name != sym::CTOR {
            self.happen(&this.1, Happening::Ends(Ending::Cleared), span);
        }

        // What it gives is found after what it does.
        let contents: Value = contents.into_iter().map(|it| Reference { since: self.state.now(), ..it }).collect();
        if result.is_reference() || result.is_place() {
            let is_itself = result.base() == owner;
            let address = if is_itself { this.1.clone() } else { self.stepped(contents, element) };
            return self.spread(result, &address);
        }
        let is_copy = result.base() == owner || element_types(self.hir, owner.datatype()).any(|ty| ty == result.base());
        self.spread(result, if is_copy { &before } else { &contents })
    }

    /// What the elements that `argument` brings to an `owner` refer to. `None` if it brings none.
    fn elements_in(&mut self, owner: Type, argument: &Argument, span: Span) -> Option<Value> {
        let hir = self.hir;
        let is_element = |ty: Type| element_types(hir, owner.datatype()).any(|element| element == ty.base());
        let is_pair = |ty: Type| {
            element_types(hir, ty.datatype()).eq(element_types(hir, owner.datatype()).take(2))
                && !is_marked(hir, ty, Flag::View)
        };
        let (ty, passed) = argument;
        if !ty.is_reference()
            && (ty.base() == owner || is_element(*ty) || self.an.holds_references(owner) && is_pair(*ty))
        {
            if ty.category() != Category::Temporary && !is_marked(hir, *ty, Flag::Owner) {
                self.note_element_copy(ty.datatype());
            }
            return Some(self.held_by_copy(argument));
        }
        // A range brings what its `front` gives.
        let front = self.an.holds_references(owner).then(|| self.front_of(ty.datatype()))??;
        let (summary, given) = (self.an.summary(front)?, self.an.source.result_type(front));
        let (_, range) = hir.functions[front].passed_parameters().next()?;
        let passed = match (ty.is_place(), range.is_place()) {
            (true, false) => self.read(passed, *ty),
            (false, true) => {
                let object = self.new_object(None, 0);
                let address = self.address_of(object, NOWHERE);
                self.write(&address, *ty, passed, span);
                address
            }
            _ => passed.clone(),
        };
        let element = self.value_in_caller(&summary.result, &mut Call::new(&[passed], NOWHERE, span));
        let viewed = self.held_by(argument);
        self.access(&viewed, false, span);
        is_element(given).then(|| self.held_by(&(if given.is_reference() { given.followed() } else { given }, element)))
    }

    fn note_element_copy(&mut self, element: DatatypeId) {
        let generated = self.hir.datatypes[element].generated.iter();
        for &(_, copy) in generated.filter(|it| it.0 == Generated::CopyCtor && self.hir.functions[it.1].is_reached) {
            self.summary.shares = self.summary.shares.or(self.an.summary(copy).and_then(|summary| summary.shares));
        }
    }

    fn front_of(&mut self, range: DatatypeId) -> Option<FunctionId> {
        let fronts = self.an.fronts.get_or_insert_with(|| {
            let all =
                self.hir.functions.iter().filter(|(_, function)| function.name == sym::FRONT && function.is_reached);
            all.filter_map(|(id, function)| Some((function.passed_parameters().next()?.1.datatype(), id))).collect()
        });
        fronts.get(&range).copied()
    }
}
