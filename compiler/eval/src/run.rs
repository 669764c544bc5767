//! Runs a whole program, as a second opinion on the code generator.

use std::collections::HashMap;

use sparrow_ir::{Function, FunctionId, Layout, Linkage, Program, Scalar};

use crate::{Activation, Event, Fault, Limits, Machine, Trap};

/// Calls the program's `main` with `arguments` as the whole of `argv`, and gives its exit status. Beside the natives
/// that compile-time code may call, the program has `exit` and `atexit`. One step budget covers it all.
pub fn run(
    mut program: Program,
    arguments: &[Vec<u8>],
    limits: Limits,
    output: &mut dyn FnMut(i32, &[u8]),
) -> Result<i32, Trap> {
    let before_start = |fault| Trap { fault, stack: Vec::new() };
    let main = program.main.ok_or_else(|| before_start(Fault::NoMain))?;
    let mut machine = Machine::new(limits);
    load(&mut machine, &mut program).map_err(before_start)?;
    let argv = store_arguments(&mut machine, arguments).map_err(before_start)?;

    let activation = machine.start(main, &[arguments.len() as u64, argv]);
    let mut process = Process { machine, program: &program, output, exit_handlers: Vec::new() };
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
fn load(machine: &mut Machine, program: &mut Program) -> Result<(), Fault> {
    for (id, data) in program.data.iter() {
        machine.define_data(id, data)?;
    }
    for (id, global) in program.globals.iter() {
        let address = machine.allocate(global.layout)?;
        machine.define_global(id, address);
    }
    for id in program.functions.ids() {
        let function = &mut program.functions[id];
        let ends_process = function.linkage == Linkage::Imported && [EXIT, AT_EXIT].contains(&function.name.as_str());
        let definition = Function {
            name: function.name.clone(),
            linkage: if ends_process { Linkage::Host } else { function.linkage },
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
                    // The activation is not abandoned: as in C, its locals outlive the exit handlers.
                    if self.program.functions[function].name == EXIT {
                        return Ok(Ending::Exited(argument as i32));
                    }
                    self.exit_handlers.push(argument);
                    self.machine.answer(&mut activation, 0);
                }
                Event::NeedsFunction(_) | Event::NeedsGlobal(_) => unreachable!("the whole program is defined"),
            }
        }
    }
}
