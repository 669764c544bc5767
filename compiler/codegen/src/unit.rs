//! One LLVM module while it is being built.

use inkwell::builder::Builder;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::{InstructionValue, MetadataValue};
use rustc_hash::FxHashMap;
use sparrow_ir::Region;

use crate::backend_code::BackendCode;
use crate::debug::DebugInfo;
use crate::line_table::LineTable;
use crate::partition::Part;
use crate::plan::{Entry, Plan};
use crate::symbols::Symbols;
use crate::{Error, function};

/// The priority of a constructor that asks for none.
const DEFAULT_CONSTRUCTOR_PRIORITY: u64 = 65_535;

pub struct Unit<'a, 'ctx> {
    pub plan: &'a Plan<'a>,
    pub context: &'ctx Context,
    pub module: &'a Module<'ctx>,
    pub builder: Builder<'ctx>,
    pub symbols: Symbols<'a, 'ctx>,
    pub debug_info: Option<DebugInfo<'a, 'ctx>>,
    pub line_table: Option<LineTable<'ctx>>,
    region_tags: FxHashMap<Region, MetadataValue<'ctx>>,
}

impl<'a, 'ctx> Unit<'a, 'ctx> {
    /// Fills `module` with one part of the plan.
    pub fn build(
        plan: &'a Plan<'a>,
        part: usize,
        context: &'ctx Context,
        module: &'a Module<'ctx>,
    ) -> Result<(), Error> {
        let backend_code = BackendCode::parse(plan.program, context, module)?;
        let mut unit = Self {
            plan,
            context,
            module,
            builder: context.create_builder(),
            symbols: Symbols::new(plan, &plan.parts[part], context, module, backend_code.defined_functions()),
            debug_info: plan.options.debug_info.then(|| DebugInfo::new(plan, context, module)),
            line_table: plan.has_line_tables.then(LineTable::default),
            region_tags: FxHashMap::default(),
        };
        unit.symbols.add_text_pool(part == 0);
        if part == 0 {
            plan.program.data.ids().for_each(|id| unit.symbols.define_data(id));
        }
        unit.define_globals(&plan.parts[part]);
        if part == 0 {
            unit.register_constructor();
            // The section is ELF's.
            let script = plan.options.gdb_script.filter(|_| plan.options.target.system != sparrow_ir::System::MacOs);
            script.into_iter().for_each(|script| crate::debug::embed_gdb_script(module, script));
        }
        for &(id, _) in &plan.parts[part].functions {
            let Some(body) = &plan.program.functions[id].body else { continue };
            for &entry in plan.entries(id) {
                function::define(&mut unit, id, entry, body).expect("the IR is well formed");
            }
        }
        if let Some(line_table) = unit.line_table.take() {
            line_table.define(&unit, part);
        }
        if let Some(debug_info) = unit.debug_info {
            debug_info.finish();
        }
        backend_code.link_into(module)
    }

    fn define_globals(&mut self, part: &Part) {
        for &(id, role) in &part.globals {
            let value = self.symbols.define_global(id, role);
            if let (Some(debug_info), Some(variable)) = (&mut self.debug_info, &self.plan.program.globals[id].variable)
            {
                debug_info.describe_global(value, variable);
            }
        }
    }

    fn register_constructor(&mut self) {
        let Some(constructor) = self.plan.program.constructor else { return };
        let address = self.symbols.function(constructor, Entry::C).address;
        let priority = self.context.i32_type().const_int(DEFAULT_CONSTRUCTOR_PRIORITY, false);
        let fields = [priority.into(), address.into(), address.get_type().const_null().into()];
        let record = self.context.const_struct(&fields, false);
        let records = record.get_type().const_array(&[record]);
        let list = self.module.add_global(records.get_type(), None, "llvm.global_ctors");
        list.set_linkage(Linkage::Appending);
        list.set_initializer(&records);
    }

    /// Tells the optimiser that a load or a store aliases none in another region.
    pub fn tag_access(&mut self, access: InstructionValue<'ctx>, region: Region) {
        if !self.plan.options.optimizes() {
            return;
        }
        let context = self.context;
        let tag = *self.region_tags.entry(region).or_insert_with(|| {
            let offset = context.i64_type().const_zero().into();
            let root = context.metadata_node(&[context.metadata_string("Sparrow regions").into()]);
            let name = context.metadata_string(&format!("region {}", region.0));
            let ty = context.metadata_node(&[name.into(), root.into(), offset]);
            context.metadata_node(&[ty.into(), ty.into(), offset])
        });
        self.attach(access, "tbaa", tag);
    }

    pub fn attach(&self, instruction: InstructionValue<'ctx>, kind: &str, node: MetadataValue<'ctx>) {
        instruction.set_metadata(node, self.context.get_kind_id(kind)).expect("the metadata is a node");
    }
}
