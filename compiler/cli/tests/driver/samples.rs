//! The samples that read text, on input that a `.in` file cannot hold.

use crate::support::{Outcome, Sandbox, execute_with_input, repository};

fn built(sample: &str) -> impl Fn(&[u8]) -> Outcome + use<> {
    let sandbox = Sandbox::new();
    let source = repository(&format!("samples/{sample}.spr"));
    sandbox.sparrow(&["build", source.to_str().unwrap(), "-o", "sample"]).success();
    move |input| execute_with_input(&mut sandbox.program("sample"), input)
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn the_word_counter_reads_text_as_people_save_it() {
    let count = built("wordfreq");
    let (text, marked) = ("The café,\nthe end\n", "\u{feff}The café,\r\nthe end\r\n");
    let expected = count(text.as_bytes()).success();
    assert!(expected.starts_with("4 words, 3 different\nthe "), "{expected}");
    for saved in [marked.into(), utf16(marked, u16::to_le_bytes), utf16(marked, u16::to_be_bytes)] {
        assert_eq!(count(&saved).success(), expected);
    }
    assert_eq!(count(b"caf\xe9 ").failure(1), "standard input: a character that is cut short at byte 3\n");
}

#[test]
fn the_json_formatter_places_each_mistake() {
    let format = built("json");
    let mistakes = [
        ("", "1:1: expected a value"),
        ("[1,\r\n \"é\" 2]", "2:6: expected `,` or `]`"),
        ("[1,]", "1:4: expected a value"),
        ("{\"a\":1,}", "1:8: expected a name in quotes"),
        ("{\"a\" 1}", "1:6: expected `:`"),
        ("01", "1:2: expected the end of the text"),
        ("1.e3", "1:3: expected a digit"),
        ("\"a\tb\"", "1:3: a control character must be escaped"),
        ("\"a", "1:3: expected the closing quote"),
        ("\"\\u12g4\"", "1:6: expected a hexadecimal digit"),
        ("\"x\\ud83d!\"", "1:3: this surrogate lacks its other half"),
        (&"[".repeat(100_000), "1:201: arrays and objects may nest only 200 deep"),
    ];
    for (json, message) in mistakes {
        assert_eq!(format(json.as_bytes()).failure(1), format!("standard input:{message}\n"));
    }
    let deepest = "[".repeat(200) + &"]".repeat(200);
    assert_eq!(format(deepest.as_bytes()).success().split_whitespace().collect::<String>(), deepest);
}
