//! Runs a whole program, as a second opinion on the code generator.

use std::collections::HashMap;
use std::io::BufRead;

use sparrow_ir::{Function, FunctionId, Layout, Linkage, Program, Scalar};

use crate::input::{self, Input};
use crate::{Activation, Event, Fault, Limits, Machine, Trap};

/// Calls the program's `main` with `arguments` as the whole of `argv`, and gives its exit status. Beside the natives
/// that compile-time code may call, the program has `exit`, `atexit` and those that read `input`. One step budget
/// covers it all. Unlike compile-time code, it is stopped at a read of uninitialised memory.
pub fn run(
    mut program: Program,
    arguments: &[Vec<u8>],
    limits: Limits,
    input: &mut dyn BufRead,
    output: &mut dyn FnMut(i32, &[u8]),
) -> Result<i32, Trap> {
    let before_start = |fault| Trap { fault, stack: Vec::new() };
    let main = program.main.ok_or_else(|| before_start(Fault::NoMain))?;
    let mut machine = Machine::new(limits);
    machine.watch_reads();
    let stream = machine.allocate(input::STREAM).map_err(before_start)?;
    load(&mut machine, &mut program, stream).map_err(before_start)?;
    let argv = store_arguments(&mut machine, arguments).map_err(before_start)?;

    let activation = machine.start(main, &[arguments.len() as u64, argv]);
    let input = Input::new(input, stream);
    let mut process = Process { machine, program: &program, input, output, exit_handlers: Vec::new() };
    let (Ending::Returned(mut status) | Ending::Exited(mut status)) = process.drive(activation)?;
    while let Some(handler) = process.exit_handlers.pop() {
        let activation = process.machine.start_at(handler, &[]);
        if let Ending::Exited(new_status) = process.drive(activation)? {
            status = new_status;
        }
    }
    Ok(status)
}

const EXIT: &str = "exit";
const AT_EXIT: &str = "atexit";

/// Defines everything, and takes the bodies out of `program`.
fn load(machine: &mut Machine, program: &mut Program, input_stream: u64) -> Result<(), Fault> {
    for (id, data) in program.data.iter() {
        machine.define_data(id, data)?;
    }
    for (id, global) in program.globals.iter() {
        let address = machine.allocate(global.layout)?;
        if global.imported && input::VARIABLES.contains(&global.name.as_str()) {
            machine.store(Scalar::Pointer, address, input_stream)?;
        }
        machine.define_global(id, address);
    }
    for id in program.functions.ids() {
        let function = &mut program.functions[id];
        let mut of_process = [EXIT, AT_EXIT].into_iter().chain(input::FUNCTIONS);
        let is_of_process = function.linkage == Linkage::Imported && of_process.any(|name| name == function.name);
        let definition = Function {
            name: function.name.clone(),
            linkage: if is_of_process { Linkage::Host } else { function.linkage },
            signature: function.signature.clone(),
            body: function.body.take(),
            ..*function
        };
        machine.define_function(id, definition);
    }
    let symbols = |linkage| {
        let functions = program.functions.iter().filter(move |(_, function)| function.linkage == linkage);
        functions.map(|(id, function)| (function.name.as_str(), id))
    };
    let exported: HashMap<&str, FunctionId> = symbols(Linkage::Exported).collect();
    for (name, id) in symbols(Linkage::Imported) {
        if let Some(&target) = exported.get(name) {
            machine.define_alias(id, target);
        }
    }
    Ok(())
}

/// Gives `argv`.
fn store_arguments(machine: &mut Machine, arguments: &[Vec<u8>]) -> Result<u64, Fault> {
    let layout = |size: usize| u32::try_from(size).map(|size| Layout { size, align: 8 }).or(Err(Fault::AddressSpace));
    let argv = machine.allocate(layout(8 * (arguments.len() + 1))?)?;
    for (element, argument) in (argv..).step_by(8).zip(arguments) {
        let text = machine.allocate(layout(argument.len() + 1)?)?;
        machine.write(text, argument)?;
        machine.store(Scalar::Pointer, element, text)?;
    }
    Ok(argv)
}

struct Process<'a> {
    machine: Machine,
    program: &'a Program,
    input: Input<'a>,
    output: &'a mut dyn FnMut(i32, &[u8]),
    exit_handlers: Vec<u64>,
}

enum Ending {
    Returned(i32),
    Exited(i32),
}

impl Process<'_> {
    fn drive(&mut self, mut activation: Activation) -> Result<Ending, Trap> {
        loop {
            match self.machine.resume(&mut activation)? {
                Event::Finished(status) => return Ok(Ending::Returned(status as i32)),
                Event::Output { descriptor, bytes } => (self.output)(descriptor, &bytes),
                Event::HostCall { function, arguments, .. } => {
                    let argument = arguments.first().copied().unwrap_or(0);
                    let answer = match self.program.functions[function].name.as_str() {
                        // The activation is not abandoned: as in C, its locals outlive the exit handlers.
                        EXIT => return Ok(Ending::Exited(argument as i32)),
                        AT_EXIT => {
                            self.exit_handlers.push(argument);
                            Ok(0)
                        }
                        name => self.input.call(&mut self.machine, name, &arguments),
                    };
                    let answer = answer.map_err(|fault| Trap { fault, stack: self.machine.call_stack(&activation) })?;
                    self.machine.answer(&mut activation, answer);
                }
                Event::NeedsFunction(_) | Event::NeedsGlobal(_) => unreachable!("the whole program is defined"),
            }
        }
    }
}
