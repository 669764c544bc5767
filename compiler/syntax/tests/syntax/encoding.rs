//! Reading bytes as text, and writing them back.

use sparrow_syntax::{Encoding, LineEnding, MAX_FILE_SIZE, Origin, SourceMap, decode};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_accepted_form_means_the_same_and_is_written_back() {
    for (line_ending, end) in [(LineEnding::Lf, "\n"), (LineEnding::CrLf, "\r\n"), (LineEnding::Cr, "\r")] {
        let text = format!("é = '𝄞'{end}b{end}");
        let marked = format!("\u{FEFF}{text}");
        for (encoding, bytes) in [
            (Encoding::Utf8, text.into_bytes()),
            (Encoding::Utf16Le, utf16(&marked, u16::to_le_bytes)),
            (Encoding::Utf16Be, utf16(&marked, u16::to_be_bytes)),
            (Encoding::Utf8WithBom, marked.into_bytes()),
        ] {
            let decoded = decode(bytes.clone());
            assert_eq!(decoded.text, "é = '𝄞'\nb\n");
            assert_eq!((decoded.encoding, decoded.line_ending, &decoded.problem), (encoding, line_ending, &None));
            assert_eq!(decoded.encode(&decoded.text), bytes);
        }
    }
}

#[test]
fn mixed_line_ends_take_the_most_common() {
    let decoded = decode(b"a\nb\r\nc\r\nd\r".to_vec());
    assert_eq!((decoded.text.as_str(), decoded.line_ending), ("a\nb\nc\nd\n", LineEnding::CrLf));
}

#[test]
fn an_empty_file_and_a_null_in_a_string_are_text() {
    assert_eq!(decode(Vec::new()).problem, None);
    assert_eq!(decode(b"let a = '\0'".to_vec()).problem, None);
}

#[test]
fn other_bytes_name_their_place_and_cause() {
    let utf32 = |text: &str| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    let files: [(&str, Vec<u8>); 11] = [
        ("latin", b"fun f\r\n  // caf\xE9 cr\xE8me\r\n".to_vec()),
        ("cyrillic", b"// \xEF\xF0\xE8\xE2\xE5\xF2\n".to_vec()),
        ("cut", b"// \xC3\xA9\xC3".to_vec()),
        ("utf16le", utf16("fun f = 1", u16::to_le_bytes)),
        ("utf16be", utf16("fun é = 1", u16::to_be_bytes)),
        ("surrogate", b"\xFF\xFEa\0\x00\xD8b\0".to_vec()),
        ("odd", b"\xFF\xFEa\0b".to_vec()),
        ("utf32", utf32("\u{FEFF}fun f")),
        ("utf32-unmarked", utf32("fun f")),
        ("binary", b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0\xB7\0".to_vec()),
        ("large", vec![b' '; MAX_FILE_SIZE + 1]),
    ];
    let mut sources = SourceMap::default();
    let lines = files.map(|(name, bytes)| {
        let error = sources.add_bytes(name, bytes, Origin::User).1.expect(name);
        format!("{} [{}] {}", sources.place(error.labels[0].span), error.code, error.message)
    });
    insta::assert_snapshot!(lines.join("\n"));
}
