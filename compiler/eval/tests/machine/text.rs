//! Parsing and formatting numbers. The expected results are glibc's.

use sparrow_eval::Limits;
use sparrow_ir::Operand;
use sparrow_ir::Scalar::{self, *};

use crate::support::*;

fn printf(code: &mut Code, format: &str, arguments: &[Operand]) -> Operand {
    let format = code.text(format);
    code.native("printf", I32, &[&[format], arguments].concat())
}

#[track_caller]
fn assert_prints(format: &str, arguments: &[Operand], expected: &str) {
    assert_eq!(outcome(|code| printf(code, format, arguments)).unwrap(), (expected.len() as u64, expected.to_owned()));
}

#[test]
fn integers() {
    assert_prints("%d|%5i|%-5d|%05d|%+d|% d|%.3d", &[int(-42); 7], "-42|  -42|-42  |-0042|-42|-42|-042");
    assert_prints("%u %x %#X %#o %hhd %hu", &[int(-1); 6], "4294967295 ffffffff 0XFFFFFFFF 037777777777 -1 65535");
    assert_prints("%lld %zu", &[long(i64::MIN), long(-1)], "-9223372036854775808 18446744073709551615");
    assert_prints("[%.0d] %#x %+d %+u", &[int(0); 4], "[] 0 +0 0");
    assert_prints("%*d|%*d|%.*d", &[int(3), int(1), int(-3), int(2), int(-1), int(3)], "  1|2  |3");
    assert_prints("%p %p 100%%", &[NULL, long(255)], "(nil) 0xff 100%");
}

#[test]
fn floats() {
    let doubles = |values: &[f64]| values.iter().copied().map(double).collect::<Vec<_>>();
    assert_prints("%g %g %g %g", &doubles(&[100_000.0, 999_999.5, 0.0001, 0.00001]), "100000 1e+06 0.0001 1e-05");
    assert_prints("%.17g %#g %G %g", &doubles(&[0.1, 1.0, 1e-300, -0.0]), "0.10000000000000001 1.00000 1E-300 -0");
    assert_prints("%f %.0f %.0f %.2lf", &doubles(&[1.5, 0.5, 1.5, 2.675]), "1.500000 0 2 2.67");
    assert_prints("%e %+09.1e %.2E", &doubles(&[12345.678, 9.96, 50.45]), "1.234568e+04 +01.0e+01 5.05E+01");
    assert_prints("%05f %F %g", &doubles(&[f64::INFINITY, f64::NEG_INFINITY, -f64::NAN]), "  inf -INF -nan");
    assert_prints("%.70000f", &[double(0.5)], &format!("0.5{}", "0".repeat(69_999)));
    assert_prints("%*.*f %g", &[int(7), int(2), double(1.0), single(0.25)], "   1.00 0.25");
}

#[test]
fn strings_are_measured_in_bytes() {
    let (_, output) = outcome(|code| {
        let (word, unterminated) = (code.text("é"), code.variable(I32, int(0x6463_6261)));
        printf(code, "%s|%4s|%-3c|%.*s|%.0s", &[word, word, int(65), int(4), unterminated, NULL])
    })
    .unwrap();
    assert_eq!(output, "é|  é|A  |abcd|");
}

#[test]
fn bad_formats() {
    assert_fault("ct-native: call of `printf` with too few arguments", |code| printf(code, "%d", &[]));
    assert_fault("ct-native: call of `printf` with a format that ends inside a conversion", |code| {
        printf(code, "%", &[])
    });
    assert_fault("ct-native: call of `printf` with a `%n` conversion that the interpreter does not support", |code| {
        printf(code, "%n", &[NULL])
    });
}

#[test]
fn snprintf_truncates_and_gives_the_full_length() {
    for (capacity, expected) in [(0, ""), (1, ""), (4, "123"), (8, "12345")] {
        let mut machine = prepare(Limits::default(), &[Pointer], |code| {
            let format = code.text("%d");
            code.native("snprintf", I32, &[Operand::Parameter(0), long(capacity), format, int(12345)])
        });
        let buffer = machine.allocate(bytes(8)).unwrap();
        assert_eq!(finish(&mut machine, MAIN, &[buffer]).unwrap().0, 5);
        assert_eq!(machine.read_c_string(buffer).unwrap(), expected.as_bytes());
    }
}

/// Gives the number's bits, and the text after it.
fn parse(name: &str, result: Scalar, text: &str, base: &[Operand]) -> (u64, String) {
    outcome(|code| {
        let (text, end) = (code.text(text), code.slot(8));
        let number = code.native(name, result, &[&[text, end], base].concat());
        let rest = code.load(Pointer, end);
        printf(code, "%s", &[rest]);
        number
    })
    .unwrap()
}

#[test]
fn strtod() {
    let cases = [
        (" -1.5e3x", -1500.0, "x"),
        (".5", 0.5, ""),
        ("+5.e+", 5.0, "e+"),
        ("1e999", f64::INFINITY, ""),
        ("-Infinite", f64::NEG_INFINITY, "inite"),
        ("nan(1)!", f64::NAN, "!"),
        ("0x1.8p1", 3.0, ""),
        ("0xg", 0.0, "xg"),
        (" -.", 0.0, " -."),
    ];
    for (text, number, rest) in cases {
        assert_eq!(parse("strtod", F64, text, &[]), (number.to_bits(), rest.to_owned()), "{text}");
    }
}

#[test]
fn strtol_and_atoi() {
    let cases = [
        ("\n-12a", 10, -12, "a"),
        ("0x1F", 0, 31, ""),
        ("0x", 16, 0, "x"),
        ("0178", 0, 15, "8"),
        ("zz", 36, 1295, ""),
        ("99999999999999999999", 10, i64::MAX, ""),
        ("-9223372036854775808", 10, i64::MIN, ""),
        (" +", 10, 0, " +"),
    ];
    for (text, base, number, rest) in cases {
        assert_eq!(parse("strtol", I64, text, &[int(base)]), (number as u64, rest.to_owned()), "{text}");
    }
    let atoi = |code: &mut Code, text| code.native("atoi", I32, &[text]);
    let number = value(|code| {
        let text = code.text(" -7 dwarfs");
        atoi(code, text)
    });
    assert_eq!(number as i32, -7);
    assert_fault("ct-bad-access: read out of bounds: 1 byte at offset 4 in a block of size 4", |code| {
        let digits = code.variable(I32, int(0x3131_3131));
        atoi(code, digits)
    });
}
