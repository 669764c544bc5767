//! The machine as a coroutine.

use sparrow_eval::{Access, BadAddress, Event, Fault, Limits, Machine, StackFrame};
use sparrow_ir::Scalar::*;
use sparrow_ir::{Data, DataId, GlobalId, Linkage, Operand, Operation, Program, Relocation, Returning, Signature};

use crate::support::*;

#[test]
fn functions_and_globals_are_asked_for_when_first_needed() {
    let (mut program, global) = (Program::default(), GlobalId::from_index(3));
    let never_called = define(&mut program, "never_called", signature(&[], I64), |_| long(0));
    let getter =
        define(&mut program, "getter", signature(&[], I64), |code| code.load_field(I64, Operand::Global(global), 8));
    let pointee = define(&mut program, "pointee", signature(&[I64; 6], I64), |code| {
        code.add(Operand::Parameter(0), Operand::Parameter(5))
    });
    let main = define(&mut program, "main", signature(&[], I64), |code| {
        code.variable(Pointer, Operand::Function(never_called));
        let mut arguments = [code.call(getter, &[]); 7];
        arguments[0] = Operand::Function(pointee);
        code.call_indirect(signature(&[I64; 6], I64), &arguments)
    });

    let mut machine = Machine::new(Limits::default());
    let mut activation = machine.start(main, &[]);
    for function in [main, getter] {
        assert_eq!(machine.resume(&mut activation), Ok(Event::NeedsFunction(function)));
        machine.define_function(function, take(&mut program, function));
    }
    assert_eq!(machine.resume(&mut activation), Ok(Event::NeedsGlobal(global)));
    let address = machine.allocate(bytes(16)).unwrap();
    machine.store(I64, address + 8, 21).unwrap();
    machine.define_global(global, address);
    assert_eq!(machine.resume(&mut activation), Ok(Event::NeedsFunction(pointee)));
    machine.define_function(pointee, take(&mut program, pointee));
    assert_eq!(machine.resume(&mut activation), Ok(Event::Finished(42)));
    assert_eq!(machine.call_stack(&activation), []);
}

#[test]
fn a_host_call_can_run_more_code_before_it_answers() {
    let mut program = Program::default();
    let host = program.functions.push(declaration("host", Linkage::Host, signature(&[Pointer, I64], I32)));
    let reader =
        define(&mut program, "reader", signature(&[Pointer], I64), |code| code.load(I64, Operand::Parameter(0)));
    let main = define(&mut program, "main", signature(&[], I32), |code| {
        let local = code.variable(I64, long(-1));
        code.span = at(5);
        code.call(host, &[local, long(2)])
    });

    let mut machine = load(program, Limits::default());
    let mut outer = machine.start(main, &[]);
    let Ok(Event::HostCall { function, arguments, destination }) = machine.resume(&mut outer) else { panic!() };
    assert_eq!((function, &arguments[1..], destination), (host, &[2][..], 0));
    assert_eq!(machine.call_stack(&outer), [StackFrame { function: "main".to_owned(), span: at(5) }]);
    let (local, _) = finish(&mut machine, reader, &arguments[..1]).unwrap();
    machine.answer(&mut outer, local);
    assert_eq!(machine.resume(&mut outer), Ok(Event::Finished(u32::MAX.into())));
}

#[test]
fn a_host_call_builds_its_result_at_the_destination() {
    let mut machine = prepare(Limits::default(), &[], |code| {
        let signature = Signature { result: Returning::InPlace(bytes(8)), ..signature(&[I64; 4], I64) };
        let function = code.program.functions.push(declaration("host", Linkage::Host, signature));
        let result = code.slot(8);
        code.emit(Operation::Call { function, arguments: [long(1); 4].into(), destination: Some(result) });
        code.load(I64, result)
    });
    let mut activation = machine.start(MAIN, &[]);
    let Ok(Event::HostCall { arguments, destination, .. }) = machine.resume(&mut activation) else { panic!() };
    assert_eq!(arguments, [1; 4]);
    machine.store(I64, destination, 9).unwrap();
    machine.answer(&mut activation, 0);
    assert_eq!(machine.resume(&mut activation), Ok(Event::Finished(9)));
}

#[test]
fn nested_evaluations_share_one_step_budget() {
    let mut machine = prepare(Limits { steps: 10_000, ..Limits::default() }, &[], |code| {
        code.count(long(0), long(100), long(1), |_, _| {});
        NULL
    });
    let all_finish = |machine: &mut Machine| (0..100).all(|_| finish(machine, MAIN, &[]).is_ok());
    assert!(all_finish(&mut machine));
    let outer = machine.start(MAIN, &[]);
    assert!(!all_finish(&mut machine));
    machine.abandon(outer);
    assert!(all_finish(&mut machine));
}

#[test]
fn abandoning_frees_the_frames() {
    let mut machine = prepare(Limits::default(), &[Pointer], |code| {
        let local = code.slot(8);
        code.store(Pointer, Operand::Parameter(0), local);
        code.load(I64, NULL)
    });
    let cell = machine.allocate(bytes(8)).unwrap();
    finish(&mut machine, MAIN, &[cell]).unwrap_err();
    let local = machine.load(Pointer, cell).unwrap();
    assert_eq!(machine.read(local, 1), Err(Fault::BadAccess(Access::Read, BadAddress::Returned)));
}

#[test]
fn data_is_relocated_and_read_only() {
    let (mut machine, target) = (Machine::new(Limits::default()), DataId::from_index(4));
    let text = machine.define_data(target, &c_string("hello")).unwrap();
    let table = Data { bytes: vec![0; 16], align: 8, relocations: vec![Relocation { offset: 8, target, addend: 3 }] };
    let table = machine.define_data(DataId::from_index(1), &table).unwrap();
    assert_eq!(machine.read_c_string(machine.load(Pointer, table + 8).unwrap()).unwrap(), b"lo");
    assert_eq!(machine.write(text, b"j"), Err(Fault::BadAccess(Access::Write, BadAddress::ReadOnly)));
}

#[test]
fn no_bytes_can_be_read_and_written_anywhere() {
    let mut machine = Machine::new(Limits::default());
    for address in [0, u64::MAX] {
        assert_eq!(machine.read(address, 0), Ok(&[][..]));
        assert_eq!(machine.write(address, &[]), Ok(()));
        assert!(machine.read(address, u64::MAX).is_err());
    }
}
