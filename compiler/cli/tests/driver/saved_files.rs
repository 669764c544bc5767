//! Files as editors and other systems save them give the result of a clean file, or a message that names the cause.

use crate::support::Sandbox;
use crate::{HELLO, WRONG, assert_has};

const MAIN: &str = "import words\n\nfun sprMain\n    if true\n        cout << greeting << endl\n";
const WORDS: &str = "// Déjà vu.\nusing greeting = \"héllo\n世界\"\n";

type Save = fn(&str) -> Vec<u8>;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
}

/// The ways of saving that `fmt` keeps.
const ENCODINGS: [(&str, Save); 6] = [
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("UTF-16LE with CRLF", |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes)),
];

const SPACINGS: [(&str, Save); 3] = [
    ("tabs", |text| text.replace("    ", "\t").into()),
    ("trailing spaces", |text| text.replace('\n', " \t\n").replace("llo \t", "llo").into()),
    ("no last newline", |text| text.trim_end().into()),
];

#[test]
fn every_way_of_saving_gives_the_same_program() {
    for (name, save) in ENCODINGS.into_iter().chain(SPACINGS) {
        let sandbox = Sandbox::with_main(save(MAIN));
        sandbox.write("words.spr", save(WORDS));
        assert_eq!(sandbox.sparrow(&["run", "main.spr"]).success(), "héllo\n世界\n", "{name}");
    }
}

#[test]
fn every_encoding_gives_the_same_diagnostic() {
    let diagnostic = |bytes: Vec<u8>| Sandbox::with_main(bytes).sparrow(&["check", "main.spr"]).failure(1);
    let clean = diagnostic(WRONG.into());
    ENCODINGS.into_iter().for_each(|(name, save)| assert_eq!(diagnostic(save(WRONG)), clean, "{name}"));
}

#[test]
fn fmt_keeps_every_encoding_and_line_end() {
    for (name, save) in ENCODINGS {
        let sandbox = Sandbox::with_main(save(&MAIN.replace("    ", "  ")));
        sandbox.sparrow(&["fmt", "main.spr"]).success();
        assert_eq!(sandbox.read("main.spr"), save(MAIN), "{name}");
    }
}

#[test]
fn names_may_have_spaces_accents_and_shell_characters() {
    for name in ["my programs", "café 世界", "$(a) `b` 'c' \"d\" ; & | * ? # % \\ :", "-dash", "@at", "v1.2"] {
        let sandbox = Sandbox::new();
        let (source, executable) = (format!("./{name}/{name}.spr"), format!("./{name}/{name}"));
        sandbox.write(&source, MAIN).write(&format!("{name}/words.spr"), WORDS);
        sandbox.sparrow(&["build", "-g", &source, "-o", &executable]).success();
        assert_eq!(crate::support::execute(&mut sandbox.program(&executable)).success(), "héllo\n世界\n", "{name}");
    }
}

#[test]
fn the_temporary_folder_and_a_source_may_have_any_bytes_in_their_names() {
    let script = r#"name=$(printf 'caf\351 $x'); mkdir "$name"; mv main.spr "$name.spr"
        TMPDIR="$PWD/$name" sparrow run -g "$name.spr""#;
    assert_eq!(Sandbox::with_main(HELLO).shell(script).success(), "hello\n");
}

#[test]
fn columns_count_characters() {
    let sandbox = Sandbox::with_main("fun sprMain\n\tcout << \"é世🐦\" <<\tmissing\n");
    assert_has(&sandbox.sparrow(&["check", "main.spr"]).failure(1), "main.spr:2:19\n");
}

#[test]
fn text_that_is_no_program_is_refused_with_the_cause() {
    let cases: [(&[u8], &str, &str); 8] = [
        (b"var a = \"caf\xE9\"\n", "1:13", "Windows-1252"),
        ("var a\u{a0}= 1\n".as_bytes(), "1:6", "no-break space"),
        ("var a = “text”\n".as_bytes(), "1:9", "only looks like the ASCII `\"`"),
        (b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0\xFF", "1:1", "binary"),
        (b"", "1:1", "no `sprMain`"),
        (b"fun main {}\n", "1:1", "no `sprMain`"),
        (b"import gone\n", "1:8", "cannot find the module `gone.spr`"),
        (b"[native(\"nowhere\")] fun f\nfun sprMain\n    f()\n", "1:25", "symbol `nowhere` is not defined"),
    ];
    for (bytes, place, cause) in cases {
        let sandbox = Sandbox::with_main(bytes);
        let errors = sandbox.sparrow(&["build", "main.spr"]).failure(1);
        assert_has(&errors, cause);
        assert_has(&errors, &format!("main.spr:{place}\n"));
        assert_eq!(errors.matches("error[").count(), 1, "{errors}");
        assert_eq!(sandbox.names_in(""), ["main.spr"]);
    }
}

#[test]
fn a_folder_and_a_missing_file_are_told_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("folder/main.spr", HELLO);
    for command in ["build", "run", "check", "parse"] {
        assert_has(&sandbox.sparrow(&[command, "folder"]).failure(1), "cannot read `folder`: it is a folder");
        assert_has(&sandbox.sparrow(&[command, "gone.spr"]).failure(1), "`gone.spr`: there is no such file");
    }
}

#[test]
fn a_missing_c_compiler_is_named() {
    let script = "sparrow=$(command -v sparrow); unset CC; PATH=$PWD \"$sparrow\" build main.spr";
    assert_has(&Sandbox::with_main(HELLO).shell(script).failure(1), "cannot find the C compiler `cc`");
}
