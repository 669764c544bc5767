//! The functions, variables and constants of one LLVM module, each declared when it is first needed.

use std::rc::Rc;

use inkwell::GlobalVisibility;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::llvm_sys::core::LLVMAddAlias2;
use inkwell::module::{Linkage as LlvmLinkage, Module};
use inkwell::types::AsTypeRef;
use inkwell::values::{AsValueRef, BasicValue, BasicValueEnum, FunctionValue, GlobalValue, PointerValue};
use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_ir::{DataId, Function, FunctionId, GlobalId, Inlining, Linkage, Passing, Scalar, System};
use sparrow_syntax::{FileId, Span};

use crate::abi::Convention;
use crate::digest::Digest;
use crate::partition::{Part, Role};
use crate::plan::{Entry, Plan};
use crate::prototype::{Prototype, attribute, bytes_type};
use crate::{Optimization, c_library};

/// The values of the attributes `memory(none)` and `uwtable(async)`.
const NO_MEMORY_ACCESS: u64 = 0;
const ASYNCHRONOUS_UNWIND_TABLES: u64 = 2;

#[derive(Clone)]
pub struct Callee<'ctx> {
    pub address: PointerValue<'ctx>,
    pub prototype: Rc<Prototype<'ctx>>,
}

pub struct Symbols<'a, 'ctx> {
    plan: &'a Plan<'a>,
    context: &'ctx Context,
    module: &'a Module<'ctx>,
    roles: FxHashMap<FunctionId, Role>,
    inlined_first: FxHashSet<FunctionId>,
    backend_functions: FxHashSet<String>,
    definition_attributes: Vec<Attribute>,
    own_functions: FxHashMap<(FunctionId, Entry), (FunctionValue<'ctx>, Rc<Prototype<'ctx>>)>,
    imported_functions: FxHashMap<FunctionId, Callee<'ctx>>,
    globals: FxHashMap<GlobalId, PointerValue<'ctx>>,
    data: FxHashMap<DataId, PointerValue<'ctx>>,
    text_pool: Option<GlobalValue<'ctx>>,
    places: FxHashMap<(FileId, u32), PointerValue<'ctx>>,
    formats: FxHashMap<(DataId, Option<Scalar>), PointerValue<'ctx>>,
}

impl<'a, 'ctx> Symbols<'a, 'ctx> {
    pub fn new(
        plan: &'a Plan<'a>,
        part: &Part,
        context: &'ctx Context,
        module: &'a Module<'ctx>,
        backend_functions: FxHashSet<String>,
    ) -> Self {
        Self {
            plan,
            context,
            module,
            roles: part.functions.iter().copied().collect(),
            inlined_first: plan.inlined_first(part),
            backend_functions,
            definition_attributes: definition_attributes(plan, context),
            own_functions: FxHashMap::default(),
            imported_functions: FxHashMap::default(),
            globals: FxHashMap::default(),
            data: FxHashMap::default(),
            text_pool: None,
            places: FxHashMap::default(),
            formats: FxHashMap::default(),
        }
    }

    pub fn function(&mut self, id: FunctionId, entry: Entry) -> Callee<'ctx> {
        let id = self.plan.identities.representatives[id.index()];
        let function = &self.plan.program.functions[id];
        if function.linkage != Linkage::Imported {
            let (value, prototype) = self.own_function(id, entry);
            return Callee { address: value.as_global_value().as_pointer_value(), prototype };
        }
        if let Some(callee) = self.imported_functions.get(&id) {
            return callee.clone();
        }
        let callee = self.import_function(function);
        self.imported_functions.insert(id, callee.clone());
        callee
    }

    /// The function whose body is about to be built.
    pub fn define_function(&mut self, id: FunctionId, entry: Entry) -> (FunctionValue<'ctx>, Rc<Prototype<'ctx>>) {
        let (value, prototype) = self.own_function(id, entry);
        for &(location, attribute) in &prototype.attributes {
            value.add_attribute(location, attribute);
        }
        for &attribute in &self.definition_attributes {
            value.add_attribute(AttributeLoc::Function, attribute);
        }
        let inlining: &[&str] = match self.plan.inlining.get(id.index()) {
            None => &[],
            _ if self.plan.is_too_large_to_optimize(id) => {
                value.remove_enum_attribute(AttributeLoc::Function, Attribute::get_named_enum_kind_id("optsize"));
                &["noinline", "optnone"]
            }
            Some(Inlining::Default) if self.inlined_first.contains(&id) => &["alwaysinline"],
            Some(Inlining::Default) => &[],
            Some(Inlining::Always) => &["alwaysinline"],
            Some(Inlining::Never) => &["noinline"],
            Some(Inlining::Cold) => &["noinline", "cold", "optsize"],
        };
        for name in inlining {
            value.add_attribute(AttributeLoc::Function, attribute(self.context, name, 0));
        }
        (value, prototype)
    }

    fn own_function(&mut self, id: FunctionId, entry: Entry) -> (FunctionValue<'ctx>, Rc<Prototype<'ctx>>) {
        if let Some(known) = self.own_functions.get(&(id, entry)) {
            return known.clone();
        }
        let function = &self.plan.program.functions[id];
        let convention = match entry {
            Entry::C => Convention::C,
            Entry::Private if self.plan.options.optimizes() => Convention::Optimized,
            Entry::Private => Convention::Simple,
        };
        let (target, takes_place) = (self.plan.options.target, self.plan.takes_place(id, entry));
        let prototype = Prototype::new(self.context, target, &function.signature, convention, takes_place);
        let role = self.roles.get(&id).copied();
        let value = if function.linkage == Linkage::Exported {
            self.module.add_function(&function.name, prototype.ty, None)
        } else {
            let name =
                internal_name(&function.name, if entry == Entry::C { "c" } else { "" }, self.plan.identities.label(id));
            let value = self.module.add_function(&name, prototype.ty, None);
            limit_reach(value.as_global_value(), role == Some(Role::Local));
            value
        };
        if role == Some(Role::Borrowed) {
            value.set_linkage(LlvmLinkage::AvailableExternally);
        } else if role.is_none() && self.plan.options.optimizes() {
            // What its definition would tell the optimiser.
            for name in ["nounwind"].into_iter().chain((function.inlining == Inlining::Cold).then_some("cold")) {
                value.add_attribute(AttributeLoc::Function, attribute(self.context, name, 0));
            }
        }
        let declared = (value, Rc::new(prototype));
        self.own_functions.insert((id, entry), declared.clone());
        declared
    }

    /// The declaration says nothing about its parameters, since other imports may give the symbol other signatures.
    fn import_function(&mut self, function: &Function) -> Callee<'ctx> {
        let Function { name, signature, .. } = function;
        let mut prototype = Prototype::new(self.context, self.plan.options.target, signature, Convention::C, false);
        let is_defined_here = self.plan.exports.contains_key(name.as_str()) || self.backend_functions.contains(name);
        let is_number = |passing: &Passing| matches!(passing, Passing::Scalar(scalar) if *scalar != Scalar::Pointer);
        let is_maths = !is_defined_here && c_library::is_pure_maths(name) && signature.parameters.iter().all(is_number);
        if !is_defined_here && !is_maths {
            prototype.allow_variadic_callee(self.context, c_library::fixed_parameters(name));
        }
        if is_maths {
            let facts = [("memory", NO_MEMORY_ACCESS), ("willreturn", 0)];
            let facts = facts.map(|(name, value)| (AttributeLoc::Function, attribute(self.context, name, value)));
            prototype.attributes.extend(facts);
        }
        if c_library::returns_twice(function) {
            prototype.attributes.push((AttributeLoc::Function, attribute(self.context, "returns_twice", 0)));
        }
        let address = self.find_symbol(name).unwrap_or_else(|| {
            let value = self.module.add_function(name, prototype.ty, None);
            value.add_attribute(AttributeLoc::Function, attribute(self.context, "nounwind", 0));
            value.as_global_value().as_pointer_value()
        });
        Callee { address, prototype: Rc::new(prototype) }
    }

    /// The linker symbol `name`, if the program defines it or this module has imported it already.
    fn find_symbol(&mut self, name: &str) -> Option<PointerValue<'ctx>> {
        if let Some(&exported) = self.plan.exports.get(name) {
            return Some(self.function(exported, Entry::C).address);
        }
        let function = self.module.get_function(name).map(FunctionValue::as_global_value);
        function.or_else(|| self.module.get_global(name)).map(GlobalValue::as_pointer_value)
    }

    pub fn global(&mut self, id: GlobalId) -> PointerValue<'ctx> {
        if let Some(&address) = self.globals.get(&id) {
            return address;
        }
        let global = &self.plan.program.globals[id];
        let known = if global.imported { self.find_symbol(&global.name) } else { None };
        let address = known.unwrap_or_else(|| self.declare_global(id, Role::Shared).as_pointer_value());
        self.globals.insert(id, address);
        address
    }

    pub fn define_global(&mut self, id: GlobalId, role: Role) -> GlobalValue<'ctx> {
        let value = self.declare_global(id, role);
        value.set_initializer(&value.get_value_type().into_array_type().const_zero());
        self.globals.insert(id, value.as_pointer_value());
        value
    }

    fn declare_global(&self, id: GlobalId, role: Role) -> GlobalValue<'ctx> {
        let global = &self.plan.program.globals[id];
        let label = self.plan.identities.storage.global(id);
        let name = if global.imported { global.name.clone() } else { internal_name(&global.name, "g", label) };
        let value = self.module.add_global(bytes_type(self.context, global.layout.size), None, &name);
        value.set_alignment(global.layout.align);
        if !global.imported {
            limit_reach(value, role == Role::Local);
        }
        value
    }

    pub fn data(&mut self, id: DataId) -> PointerValue<'ctx> {
        if let Some(&address) = self.data.get(&id) {
            return address;
        }
        // The first part defines it. The optimiser is still shown what it holds.
        let value = if self.plan.options.optimizes() {
            let value = self.add_data(id);
            value.set_linkage(LlvmLinkage::AvailableExternally);
            value
        } else {
            self.module.add_global(bytes_type(self.context, self.plan.program.data[id].bytes.len() as u32), None, "")
        };
        self.share_data(id, value);
        self.data.insert(id, value.as_pointer_value());
        value.as_pointer_value()
    }

    /// Must come before any use of data. One module of a program defines the pool.
    pub fn add_text_pool(&mut self, defines: bool) {
        let Some(pool) = &self.plan.text_pool else { return };
        let value = self.module.add_global(bytes_type(self.context, pool.bytes.len() as u32), None, "spr.texts");
        value.set_constant(true);
        if defines {
            value.set_initializer(&self.context.const_string(&pool.bytes, false));
        }
        self.keep_inside_program(value);
        self.text_pool = Some(value);
    }

    /// Its start and its size.
    pub fn text_pool(&self) -> Option<(PointerValue<'ctx>, u64)> {
        Some((self.text_pool?.as_pointer_value(), self.plan.text_pool.as_ref()?.bytes.len() as u64))
    }

    fn pooled(&self, id: DataId) -> Option<PointerValue<'ctx>> {
        Some(self.advanced(self.text_pool?.as_pointer_value(), self.plan.text_pool.as_ref()?.offset(id)?))
    }

    fn advanced(&self, address: PointerValue<'ctx>, bytes: u64) -> PointerValue<'ctx> {
        #[allow(unsafe_code, reason = "one index into bytes suits any address")]
        unsafe {
            address.const_gep(self.context.i8_type(), &[self.context.i64_type().const_int(bytes, false)])
        }
    }

    pub fn define_data(&mut self, id: DataId) {
        let pooled = self.pooled(id);
        let address = pooled.unwrap_or_else(|| self.add_data(id).as_pointer_value());
        self.data.insert(id, address);
        if self.plan.is_split() {
            self.share_data(id, self.add_alias(address));
        }
    }

    fn add_alias(&self, address: PointerValue<'ctx>) -> GlobalValue<'ctx> {
        let (module, ty) = (self.module.as_mut_ptr(), self.context.i8_type().as_type_ref());
        #[allow(unsafe_code, reason = "inkwell has no aliases; the address is a constant of this module")]
        unsafe {
            GlobalValue::new(LLVMAddAlias2(module, ty, 0, address.as_value_ref(), c"".as_ptr()))
        }
    }

    fn add_data(&mut self, id: DataId) -> GlobalValue<'ctx> {
        let data = &self.plan.program.data[id];
        let mut fields: Vec<BasicValueEnum> = Vec::new();
        let mut done = 0;
        for relocation in &data.relocations {
            fields.push(self.context.const_string(&data.bytes[done..relocation.offset as usize], false).into());
            let target = self.data(relocation.target);
            fields.push(self.advanced(target, relocation.addend.into()).into());
            done = (relocation.offset + Scalar::Pointer.size()) as usize;
        }
        fields.push(self.context.const_string(&data.bytes[done..], false).into());
        let contents = if let [only] = fields[..] { only } else { self.context.const_struct(&fields, true).into() };
        self.add_constant(contents, data.align)
    }

    /// Data has one address in all the modules of a program, which know it by a name.
    fn share_data(&self, id: DataId, value: GlobalValue<'ctx>) {
        value.set_name(&internal_name("data", "d", self.plan.identities.storage.data(id)));
        limit_reach(value, false);
    }

    /// The text `FILE:LINE`.
    pub fn place(&mut self, span: Span) -> PointerValue<'ctx> {
        let file = self.plan.sources.file(span.file);
        let line = file.line(span.start);
        if let Some(&address) = self.places.get(&(span.file, line)) {
            return address;
        }
        let text = self.context.const_string(format!("{}:{line}", file.name).as_bytes(), true);
        let address = self.add_constant(text.as_basic_value_enum(), 1).as_pointer_value();
        self.places.insert((span.file, line), address);
        address
    }

    /// A check's message as a format for `printf`, given the type of its values if it has any.
    pub fn format(&mut self, message: DataId, shown: Option<Scalar>) -> PointerValue<'ctx> {
        let bytes = &self.plan.program.data[message].bytes;
        if shown.is_none() && !bytes.contains(&b'%') {
            return self.data(message);
        }
        if let Some(&address) = self.formats.get(&(message, shown)) {
            return address;
        }
        let conversion = match shown {
            None => "{}",
            Some(ty) if ty.is_float() => "%.15g",
            Some(ty) if ty.is_signed() => "%ld",
            Some(_) => "%lu",
        };
        let format = String::from_utf8_lossy(bytes).replace('%', "%%").replace("{}", conversion);
        let address =
            self.add_constant(self.context.const_string(format.as_bytes(), false).into(), 1).as_pointer_value();
        self.formats.insert((message, shown), address);
        address
    }

    fn add_constant(&self, contents: BasicValueEnum<'ctx>, align: u32) -> GlobalValue<'ctx> {
        let value = self.module.add_global(contents.get_type(), None, "");
        value.set_initializer(&contents);
        value.set_constant(true);
        value.set_alignment(align);
        value.set_linkage(LlvmLinkage::Private);
        value.set_unnamed_addr(true);
        value
    }

    pub fn keep_inside_program(&self, value: GlobalValue<'ctx>) {
        limit_reach(value, !self.plan.is_split());
    }
}

/// Keeps a symbol to its module if it `is_local`, and otherwise to the program.
fn limit_reach(value: GlobalValue, is_local: bool) {
    if is_local {
        value.set_linkage(LlvmLinkage::Internal);
    } else {
        value.set_visibility(GlobalVisibility::Hidden);
    }
}

/// A unique symbol that no C name can equal, such as `spr.push.5f1d03a7c2e4b968`.
pub fn internal_name(name: &str, kind: &str, label: Digest) -> String {
    // Linkers read what follows `@` as a version, and assemblers disagree about escapes.
    let name = name.replace(|c: char| matches!(c, '@' | '"' | '\\') || c.is_control(), "_");
    format!("spr.{name}.{kind}{:016x}", label.short())
}

fn definition_attributes(plan: &Plan, context: &Context) -> Vec<Attribute> {
    // A frame larger than a page touches each in turn, or it could step over the guard at the end of its stack.
    let mut attributes =
        vec![attribute(context, "nounwind", 0), context.create_string_attribute("probe-stack", "inline-asm")];
    // Frame pointers give stack traces too, and are quicker to compile than tables.
    if !plan.options.optimizes() || plan.options.sanitizer.is_some() {
        attributes.push(context.create_string_attribute("frame-pointer", "all"));
    } else if plan.options.target.system == System::MacOs {
        // Apple's convention demands a valid chain of frames.
        attributes.push(context.create_string_attribute("frame-pointer", "non-leaf"));
    }
    attributes.extend(plan.options.sanitizer.map(|it| attribute(context, &format!("sanitize_{}", it.name()), 0)));
    if plan.options.optimizes() || plan.options.debug_info {
        attributes.push(attribute(context, "uwtable", ASYNCHRONOUS_UNWIND_TABLES));
    }
    if plan.options.optimizes() {
        // No vector appears in our signatures, so LLVM may keep to the width that the processor prefers.
        attributes.push(context.create_string_attribute("min-legal-vector-width", "0"));
        let left_alone = c_library::left_to_run_time(plan.options.target);
        attributes.extend(left_alone.map(|name| context.create_string_attribute(&format!("no-builtin-{name}"), "")));
    }
    if plan.options.optimization == Optimization::Size {
        attributes.push(attribute(context, "optsize", 0));
    }
    attributes
}
