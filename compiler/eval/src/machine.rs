//! The interpreter as its owner sees it: definitions go in, and events come out.

use sparrow_ir::arithmetic::truncate;
use sparrow_ir::{Data, DataId, Function, FunctionId, GlobalId, Layout, Linkage, Returning, Scalar, Signature};

use crate::activation::State;
use crate::bytecode::{Code, Entry, Register};
use crate::interpret::{Interpreter, Stop};
use crate::limits::{Fuel, cost};
use crate::memory::{self, Kind, Memory};
use crate::native::{CubeRoot, Native};
use crate::translate::translate;
use crate::unwritten::Unwritten;
use crate::{Activation, Fault, Limits, StackFrame, Trap};

/// Functions, memory and budgets, shared by any number of activations.
pub struct Machine {
    pub cube_root: Option<CubeRoot>,
    interpreter: Interpreter,
    /// By function id.
    definitions: Vec<Definition>,
    /// The address of each piece of data.
    data: Vec<u64>,
    step_limit: u64,
    /// The steps of the evaluations before the latest.
    earlier_steps: u64,
    live_activations: usize,
    spare_registers: Vec<Vec<u64>>,
}

/// Why [`Machine::resume`] came back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// With the scalar result, or 0 if there is none.
    Finished(u64),
    /// Define it, and resume.
    NeedsFunction(FunctionId),
    /// Define it, and resume.
    NeedsGlobal(GlobalId),
    /// Carry it out, [answer](Machine::answer), and resume. An aggregate or in-place result is to be written at
    /// `destination`, which is otherwise 0.
    HostCall { function: FunctionId, arguments: Vec<u64>, destination: u64 },
    /// Printed to standard output (1) or standard error (2).
    Output { descriptor: i32, bytes: Vec<u8> },
}

#[derive(Clone, Default)]
enum Definition {
    #[default]
    Missing,
    Bytecode,
    Native(Box<Native>),
    Host(Box<Signature>),
}

fn set<T: Default>(table: &mut Vec<T>, index: usize, value: T) {
    if table.len() <= index {
        table.resize_with(index + 1, T::default);
    }
    table[index] = value;
}

impl Machine {
    pub fn new(limits: Limits) -> Self {
        let interpreter = Interpreter {
            code: Code::new(),
            memory: Memory::new(limits.memory),
            fuel: Fuel::new(limits.steps),
            globals: Vec::new(),
            max_depth: limits.call_depth,
        };
        Self {
            cube_root: None,
            interpreter,
            definitions: Vec::new(),
            data: Vec::new(),
            step_limit: limits.steps,
            earlier_steps: 0,
            live_activations: 0,
            spare_registers: Vec::new(),
        }
    }

    /// Makes a read of uninitialised memory a fault, which slows every access. It must come before any function.
    pub(crate) fn watch_reads(&mut self) {
        self.interpreter.memory.unwritten = Some(Unwritten::default());
    }

    /// An imported function is a native of that name. If none is allowed, calling it is a fault.
    pub fn define_function(&mut self, id: FunctionId, mut function: Function) {
        let definition = match function.body.take() {
            Some(body) => {
                let is_watched = self.interpreter.memory.unwritten.is_some();
                translate(&mut self.interpreter.code, id, function, &body, &self.data, is_watched);
                Definition::Bytecode
            }
            None if function.linkage == Linkage::Host => Definition::Host(Box::new(function.signature)),
            None => Definition::Native(Box::new(Native::new(function.name, function.signature))),
        };
        set(&mut self.definitions, id.index(), definition);
    }

    /// Makes `id` another name for `target`, which is defined.
    pub(crate) fn define_alias(&mut self, id: FunctionId, target: FunctionId) {
        let code = &mut self.interpreter.code;
        let address_taken = code.entry_mut(id.index()).address_taken;
        *code.entry_mut(id.index()) = Entry { address_taken, ..*code.entry_mut(target.index()) };
        let definition = self.definitions[target.index()].clone();
        set(&mut self.definitions, id.index(), definition);
    }

    /// Gives the data's address. It must come before the functions and data that use it.
    pub fn define_data(&mut self, id: DataId, data: &Data) -> Result<u64, Fault> {
        let memory = &mut self.interpreter.memory;
        let address = memory.allocate(Kind::Permanent, data.bytes.len() as u64)?;
        memory.write(address, &data.bytes)?;
        for relocation in &data.relocations {
            let target = self.data.get(relocation.target.index()).unwrap_or(&0) + u64::from(relocation.addend);
            memory.store(Scalar::Pointer, address + u64::from(relocation.offset), target)?;
        }
        memory.freeze(address);
        set(&mut self.data, id.index(), address);
        Ok(address)
    }

    pub fn define_global(&mut self, id: GlobalId, address: u64) {
        set(&mut self.interpreter.globals, id.index(), Some(address));
    }

    /// Prepares a call of a function with a scalar result or none. It need not be defined yet. If no other
    /// activation is live, the step budget starts afresh.
    pub fn start(&mut self, function: FunctionId, arguments: &[u64]) -> Activation {
        if self.live_activations == 0 {
            self.earlier_steps = self.steps_taken();
            self.interpreter.fuel = Fuel::new(self.step_limit);
        }
        self.interpreter.code.entry_mut(function.index()).address_taken = true;
        self.start_at(memory::function_address(function), arguments)
    }

    /// Prepares a call through a function pointer, on what is left of the step budget.
    pub(crate) fn start_at(&mut self, address: u64, arguments: &[u64]) -> Activation {
        self.live_activations += 1;
        Activation::new(self.spare_registers.pop().unwrap_or_default(), address, arguments)
    }

    /// Runs until the next event. After a trap the activation can only be inspected and abandoned.
    pub fn resume(&mut self, activation: &mut Activation) -> Result<Event, Trap> {
        self.next_event(activation).map_err(|fault| Trap { fault, stack: self.call_stack(activation) })
    }

    fn next_event(&mut self, activation: &mut Activation) -> Result<Event, Fault> {
        loop {
            match activation.state {
                State::Ready => {}
                State::Called(_) => (activation.state, activation.position) = (State::Ready, activation.position + 1),
                State::Finished(result) => return Ok(Event::Finished(result)),
            }
            match self.interpreter.interpret(activation) {
                Stop::Finished(result) => {
                    self.retire(activation);
                    activation.state = State::Finished(result);
                }
                Stop::NeedsGlobal(global) => return Ok(Event::NeedsGlobal(global)),
                Stop::Call { function, result } => {
                    if let Some(event) = self.call(activation, FunctionId::from_index(function), result)? {
                        return Ok(event);
                    }
                }
                Stop::Fault(fault) => return Err(fault),
            }
        }
    }

    /// Carries out a call that the interpreter could not, or clears the way for another try.
    fn call(&mut self, activation: &mut Activation, id: FunctionId, result: Register) -> Result<Option<Event>, Fault> {
        let Interpreter { code, memory, fuel, .. } = &mut self.interpreter;
        let (bits, event) = match self.definitions.get(id.index()).unwrap_or(&Definition::Missing) {
            Definition::Missing => return Ok(Some(Event::NeedsFunction(id))),
            Definition::Bytecode => return activation.grow(memory, code.entries[id.index()].reach).map(|()| None),
            Definition::Native(native) => native.call(memory, fuel, self.cube_root, activation.arguments())?,
            Definition::Host(signature) => {
                let mut values = activation.arguments().iter().copied();
                let arguments = values.by_ref().take(signature.parameters.len()).collect();
                let destination = match signature.result {
                    Returning::Aggregate(_) | Returning::InPlace(_) => values.next().unwrap_or(0),
                    Returning::Nothing | Returning::Scalar(_) => 0,
                };
                activation.answer_type = match signature.result {
                    Returning::Scalar(ty) => Some(ty),
                    _ => None,
                };
                (0, Some(Event::HostCall { function: id, arguments, destination }))
            }
        };
        if event.is_some() {
            fuel.charge(cost::EVENT)?;
        }
        activation.set(result, bits);
        activation.state = State::Called(result);
        Ok(event)
    }

    /// Gives the result of the last [`Event::HostCall`]. It is cut to the function's result type, if that is a scalar,
    /// and otherwise ignored.
    pub fn answer(&mut self, activation: &mut Activation, result: u64) {
        if let (State::Called(register), Some(ty)) = (activation.state, activation.answer_type.take()) {
            activation.set(register, truncate(ty, result));
        }
    }

    /// Ends an activation wherever it is, and frees its frames.
    pub fn abandon(&mut self, mut activation: Activation) {
        if !matches!(activation.state, State::Finished(_)) {
            self.retire(&mut activation);
        }
    }

    fn retire(&mut self, activation: &mut Activation) {
        self.spare_registers.push(activation.dismantle(&mut self.interpreter.memory));
        self.live_activations -= 1;
    }

    /// The steps of all evaluations so far.
    pub fn steps_taken(&self) -> u64 {
        self.earlier_steps.saturating_add(self.interpreter.fuel.spent())
    }

    /// The interpreted functions in progress, innermost first.
    pub fn call_stack(&self, activation: &Activation) -> Vec<StackFrame> {
        let calls = activation.callers.iter().rev().map(|caller| caller.next as usize - 1);
        std::iter::once(activation.position)
            .chain(calls)
            .filter_map(|position| self.interpreter.code.locate(position))
            .map(|(function, span)| StackFrame { function: function.to_owned(), span })
            .collect()
    }

    /// Zeroed memory that lasts as long as the machine, and that the program cannot free.
    pub fn allocate(&mut self, layout: Layout) -> Result<u64, Fault> {
        self.interpreter.memory.allocate(Kind::Permanent, layout.size.into())
    }

    /// Reading no bytes succeeds at any address.
    pub fn read(&self, address: u64, len: u64) -> Result<&[u8], Fault> {
        self.interpreter.memory.read(address, len)
    }

    /// The start and the bytes of the live allocation that `address` lies in, or at the end of.
    pub fn allocation(&self, address: u64) -> Option<(u64, &[u8])> {
        self.interpreter.memory.allocation(address)
    }

    /// Writing no bytes succeeds at any address.
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<(), Fault> {
        self.interpreter.memory.write(address, bytes)
    }

    /// Whether bits that may be either a number or an address name data, or one of the first `functions` functions.
    pub fn is_address(&self, bits: u64, functions: usize) -> bool {
        self.interpreter.memory.is_address(bits, functions)
    }

    pub fn load(&self, ty: Scalar, address: u64) -> Result<u64, Fault> {
        self.interpreter.memory.load(ty, address)
    }

    pub fn store(&mut self, ty: Scalar, address: u64, bits: u64) -> Result<(), Fault> {
        self.interpreter.memory.store(ty, address, bits)
    }

    /// The bytes before the first NUL.
    pub fn read_c_string(&self, address: u64) -> Result<&[u8], Fault> {
        self.interpreter.memory.read_c_string(address)
    }
}
