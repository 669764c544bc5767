//! From the typed tree to IR, one function at a time, for the interpreter or for the code generator.
//!
//! Lowering adds the temporaries, the destructor calls and the checks. It looks no name up and chooses no overload:
//! what the tree does not hold, it asks of a [`Source`].

mod calls;
mod checks;
mod choices;
mod cleanup;
mod debug;
mod entry;
mod image;
mod lazy;
mod linker;
mod lives;
mod regions;
mod reserved;
mod signatures;
mod source;
mod startup;
mod statements;
mod values;

pub use self::image::{Entry, Image, Roots};
pub use self::linker::{GlobalKey, Linker};
pub use self::source::{Problem, Source};
pub use self::startup::{Startup, search_code};

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sparrow_hir::*;
use sparrow_ir::{self as ir, Builder, Label, Layout, Operand, Operation, Region, Scalar};
use sparrow_syntax::{Span, crash_site};

use self::cleanup::Due;
use self::reserved::Reserved;

/// How a program is lowered.
#[derive(Clone, Copy)]
pub struct Lowering {
    /// Whether a bad index, a null reference and the like stop the program with a message.
    pub checks: bool,
    pub debug_info: bool,
    /// Without it, a program that has no `sprMain` gives an object for another program to link.
    pub needs_main: bool,
    /// Whether the interpreter will run it.
    pub interpreted: bool,
}

#[derive(Clone, Copy)]
pub struct Target {
    options: Lowering,
    at_ct: bool,
    /// Whether the IR says where each variable and temporary begins and ends.
    marks_lives: bool,
    /// For one function.
    most_instructions: usize,
}

impl Target {
    pub fn run_time(options: Lowering, most_instructions: usize) -> Self {
        Self { options, at_ct: false, marks_lives: false, most_instructions }
    }

    pub fn watched_by(self, sanitizer: Option<ir::Sanitizer>) -> Self {
        Self { marks_lives: sanitizer == Some(ir::Sanitizer::Address), ..self }
    }

    pub fn compile_time(most_instructions: usize) -> Self {
        let options = Lowering { checks: true, debug_info: false, needs_main: false, interpreted: true };
        Self { options, at_ct: true, marks_lives: false, most_instructions }
    }
}

/// Lowers `function` into the source's linker. `None` if it has errors.
pub fn lower_function(source: &mut dyn Source, function: FunctionId, target: Target) -> Option<()> {
    let body = match source.body(function) {
        Body::Checked(body) => Some(body),
        Body::Absent => None,
        Body::Unfinished => return None,
    };
    let Function { name, span, modifiers, .. } = source.program().functions[function];
    if !target.at_ct {
        crash_site::set(Some(span));
    }
    let mut lowerer = Lowerer::new(source, target, span);
    let signature = lowerer.signature(function);
    if let Some(body) = body {
        lowerer.function_body(function, body, &signature);
    }
    let linkage = match body {
        None if modifiers.intrinsic.is_some() => ir::Linkage::Host,
        None => ir::Linkage::Imported,
        Some(_) if modifiers.native.is_some() => ir::Linkage::Exported,
        Some(_) => ir::Linkage::Internal,
    };
    let inlining = match () {
        () if modifiers.has(Flag::Cold) => ir::Inlining::Cold,
        () if modifiers.has(Flag::NoInline) => ir::Inlining::Never,
        () if modifiers.has(Flag::Inline) => ir::Inlining::Always,
        () => ir::Inlining::Default,
    };
    let lowered = lowerer.finish(modifiers.native.unwrap_or(name).as_str(), signature, span, body.is_some())?;
    let in_library = blames_caller(source.program(), function);
    let linker = source.linker();
    let id = linker.function(function);
    linker.finished.push((id, ir::Function { linkage, inlining, in_library, ..lowered }));
    Some(())
}

/// Lowers a function without parameters that gives the value of `expr`, or its address.
pub fn lower_evaluation(source: &mut dyn Source, expr: ExprId, target: Target) -> Option<ir::FunctionId> {
    let Expr { ty, span, .. } = *source.program().expr(expr);
    let mut lowerer = Lowerer::new(source, target, span);
    lowerer.enter_frame(Frame::default(), expr);
    let scalar = (!ty.is_void()).then(|| lowerer.operand_scalar(ty));
    let value = if scalar == Some(Scalar::Pointer) {
        lowerer.keeps_temporaries = true;
        lowerer.value(expr)
    } else {
        lowerer.scoped(span, |this| this.value(expr))
    };
    lowerer.builder.ret(scalar.map(|_| value), span);
    let result = scalar.map_or(ir::Returning::Nothing, ir::Returning::Scalar);
    lowerer.finish_anonymous("the expression", ir::Signature { parameters: Vec::new(), result }, span)
}

/// Whether a check that fails in `function` is reported at its caller's line.
fn blames_caller(hir: &Program, function: FunctionId) -> bool {
    let Function { span, source, modifiers, .. } = hir.functions[function];
    hir.sources.is_library(span) || matches!(source, FunctionSource::Generated(..)) || modifiers.has(Flag::BlameCaller)
}

/// Lowers one IR function.
struct Lowerer<'a> {
    source: &'a mut dyn Source,
    target: Target,
    builder: Builder,
    /// The function itself, then each call that is being inlined.
    frames: Vec<Frame>,
    frame: usize,
    cleanups: Vec<Due>,
    /// Where the `return`s that share their cleanups end, with a slot for a scalar result.
    epilogue: Option<(Label, Option<(Scalar, Operand)>)>,
    destinations: Vec<Operand>,
    /// The objects being built that the program can reach meanwhile, such as the target of `construct`.
    named_destinations: Vec<Operand>,
    /// Whether the present code may be skipped while the rest of its statement runs.
    is_conditional: bool,
    /// Whether temporaries must outlive this function, as the value of a ct expression may refer to them.
    keeps_temporaries: bool,
    /// The innermost block, for debug information.
    block: Span,
    instructions: usize,
    failed: bool,
}

#[derive(Default)]
struct Frame {
    function: Option<FunctionId>,
    /// The frame that this one is inlined in.
    caller: Option<usize>,
    locals: FxHashMap<LocalId, Binding>,
    /// The locals that are used other than by loading them. The rest need no memory.
    addressed: FxHashSet<LocalId>,
    savings: Option<Rc<Savings>>,
    reserved: Reserved,
    loops: Vec<Loop>,
    /// Where the result goes, if it goes to memory.
    result: Option<Operand>,
    /// Where an inlined `return` leads, with the number of cleanups that it leaves alone.
    exit: Option<(Label, usize)>,
    /// For library code inlined in the user's: the call, which stands for all of it.
    blamed: Option<Span>,
}

#[derive(Clone, Copy)]
enum Binding {
    /// What the local stands for: its address, or if it has no category, its value.
    Operand(Operand, Scalar, Region),
    /// The value of a scalar variable that never changes.
    Contents(Operand, Scalar),
    /// The argument of a lazy parameter of an inlined function.
    Deferred { argument: ExprId, frame: usize },
}

#[derive(Clone, Copy)]
struct Loop {
    next_pass: Label,
    end: Label,
    cleanups: usize,
}

impl<'a> Lowerer<'a> {
    fn new(source: &'a mut dyn Source, target: Target, span: Span) -> Self {
        Self {
            source,
            target,
            builder: Builder::default(),
            frames: Vec::new(),
            frame: 0,
            cleanups: Vec::new(),
            epilogue: None,
            destinations: Vec::new(),
            named_destinations: Vec::new(),
            is_conditional: false,
            keeps_temporaries: false,
            block: span,
            instructions: 0,
            failed: false,
        }
    }

    /// An internal function of what has been built; `None` after an error.
    fn finish(&mut self, name: &str, signature: ir::Signature, span: Span, has_body: bool) -> Option<ir::Function> {
        if self.builder.is_reachable() {
            self.builder.unreachable(span);
        }
        let in_library = self.hir().sources.is_library(span);
        (!self.failed).then(|| ir::Function {
            name: name.to_owned(),
            linkage: ir::Linkage::Internal,
            signature,
            inlining: ir::Inlining::Default,
            in_library,
            span,
            body: has_body.then(|| std::mem::take(&mut self.builder).finish()),
        })
    }

    /// Finishes a function that no declaration stands for, and hands it to the linker.
    fn finish_anonymous(mut self, name: &str, signature: ir::Signature, span: Span) -> Option<ir::FunctionId> {
        let function = self.finish(name, signature, span, true)?;
        Some(self.linker().add_anonymous(function))
    }

    fn linker(&mut self) -> &mut Linker {
        self.source.linker()
    }

    #[inline]
    fn hir(&self) -> &Program {
        self.source.program()
    }

    /// Whether a function may have this many instructions. If not, it fails.
    fn is_within_limit(&mut self, instructions: usize, span: Span) -> bool {
        if instructions > self.target.most_instructions {
            self.report(Problem::TooLarge, span);
        }
        !self.failed
    }

    fn report(&mut self, problem: Problem, span: Span) {
        self.source.report(problem, span);
        self.failed = true;
    }

    /// What a call of a generated function comes down to, when that needs no call.
    fn shortcut(&mut self, function: FunctionId) -> Option<Shortcut> {
        if matches!(self.hir().functions[function].source, FunctionSource::Generated(..)) {
            self.source.body(function);
        }
        self.hir().functions[function].shortcut
    }

    fn is_built_in_place(&mut self, result: Type) -> bool {
        !result.is_place() && !self.source.is_bitwise(result)
    }

    /// Makes `frame` the present one, for lowering `body` in it.
    fn enter_frame(&mut self, mut frame: Frame, body: ExprId) {
        let mut pending = vec![body];
        let mut visited = 0;
        while let Some(expr) = pending.pop() {
            let hir = self.source.program();
            match hir.exprs[expr].kind {
                ExprKind::Load(object) if matches!(hir.exprs[object].kind, ExprKind::Local(_)) => {}
                ExprKind::Local(local) => _ = frame.addressed.insert(local),
                _ => hir.for_each_child(expr, |child| pending.push(child)),
            }
            visited += 1;
            // Shared nodes can make a small tree stand for a vast one.
            if visited % 4096 == 0 && !self.is_within_limit(visited, self.block) {
                break;
            }
        }
        frame.savings = frame.function.filter(|_| !self.failed).and_then(|function| self.source.savings(function));
        self.frame = self.frames.len();
        self.frames.push(frame);
    }

    fn frame(&mut self) -> &mut Frame {
        &mut self.frames[self.frame]
    }

    /// The place that an instruction for code at `span` has.
    fn place(&self, span: Span) -> Span {
        self.frames.get(self.frame).and_then(|frame| frame.blamed).unwrap_or(span)
    }

    fn emit(&mut self, operation: Operation, span: Span) -> Operand {
        self.instructions += 1;
        self.builder.emit(operation, self.place(span))
    }

    /// Stands for a value that could not be lowered.
    fn fail(&mut self) -> Operand {
        self.failed = true;
        NOTHING
    }

    fn layout(&mut self, ty: Type, span: Span) -> Layout {
        self.hir().known_layout(ty).or_else(|| self.source.layout(ty, span)).unwrap_or_else(|| {
            self.failed = true;
            Layout { size: 0, align: 1 }
        })
    }

    /// What the operand for an expression of type `ty` is: all but plain scalars are addresses.
    fn operand_scalar(&self, ty: Type) -> Scalar {
        self.hir().scalar_of(ty).filter(|_| !ty.is_place() && !ty.is_lazy()).unwrap_or(Scalar::Pointer)
    }

    fn slot(&mut self, ty: Type, span: Span) -> Operand {
        if self.keeps_temporaries {
            return self
                .source
                .allocate(ty, span)
                .map_or_else(|| self.fail(), |address| Operand::Constant(Scalar::Pointer, address));
        }
        let layout = self.layout(ty, span);
        self.builder.slot(layout)
    }

    fn load(&mut self, ty: Scalar, address: Operand, span: Span) -> Operand {
        self.emit(Operation::Load { ty, address, region: Region::GENERAL }, span)
    }

    fn store(&mut self, ty: Scalar, address: Operand, value: Operand, span: Span) {
        self.emit(Operation::Store { ty, address, value, region: Region::GENERAL }, span);
    }

    fn offset(&mut self, base: Operand, offset: u32, span: Span) -> Operand {
        if offset == 0 { base } else { self.emit(Operation::Field { base, offset }, span) }
    }
}

/// The operand of an expression that has no value.
const NOTHING: Operand = Operand::Constant(Scalar::Bool, 0);
