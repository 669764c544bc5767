//! The rule that tells Make or Ninja which files an output was built from.

use std::path::{Path, PathBuf};

/// The side of a rule's colon. Make reads some characters differently on each.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Target,
    Prerequisite,
}

/// The first input is the main file. Each other gets an empty rule, without which Make stops once that file is deleted.
pub fn rule(output: &Path, inputs: &[PathBuf]) -> Vec<u8> {
    let mut rule = escape(output, Side::Target).split(|&byte| byte == b'%').collect::<Vec<_>>().join(&br"\%"[..]);
    rule.push(b':');
    for input in inputs {
        rule.extend(b" \\\n  ");
        rule.extend(escape(input, Side::Prerequisite));
    }
    rule.push(b'\n');
    for import in inputs.iter().skip(1) {
        // Ninja would take `\%` for another file. A plain `%` makes this a pattern rule, which needs a recipe.
        let name = escape(import, Side::Target);
        rule.extend(&name);
        rule.extend(if name.contains(&b'%') { ": ;\n" } else { ":\n" }.as_bytes());
    }
    rule
}

/// A character that Make and Ninja have no common way to write becomes a wildcard, in brackets, that matches it. Make
/// then finds the file. Ninja finds none and builds every time, provided that it sees the same words on both sides.
fn escape(path: &Path, side: Side) -> Vec<u8> {
    let name = path.as_os_str().as_encoded_bytes();
    let mut escaped = Vec::new();
    for (index, &byte) in name.iter().enumerate() {
        let is_misread = match byte {
            // Make would see a home folder, members of an archive, or the end of the name.
            b'~' => name[..index].iter().all(|byte| b"./".contains(byte)),
            b')' | b' ' | b':' => index + 1 == name.len(),
            _ => br#""&'*<>?[\^`"#.contains(&byte),
        };
        match byte {
            _ if is_misread => escaped.extend([b'[', b'\\', byte, b']']),
            _ if byte.is_ascii_control() => escaped.extend(b"[!!-~]"),
            b' ' | b'#' | b':' => escaped.extend([b'\\', byte]),
            b'$' => escaped.extend(b"$$"),
            // Make looks for a recipe both before and after it expands a line, and for an assignment only before.
            b';' => escaped.extend(br"[\\\;]"),
            b'=' => escaped.extend(b"[$(or =)]"),
            // Only a prerequisite needs the backslash. The two differ by a character that Ninja skips.
            b'|' if side == Side::Prerequisite => escaped.extend(br"[$(if |,\|,|)]"),
            b'|' => escaped.extend(br"[$(if ,\|,|)]"),
            _ => escaped.push(byte),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    #[test]
    fn special_characters_are_escaped() {
        let rule = super::rule("my app%".as_ref(), &["$a#b:c;.spr".into(), "d e.spr".into(), "f%.spr".into()]);
        let lines =
            [r"my\ app\%: \", r"  $$a\#b\:c[\\\;].spr \", r"  d\ e.spr \", r"  f%.spr", r"d\ e.spr:", r"f%.spr: ;"];
        assert_eq!(String::from_utf8(rule).unwrap(), lines.join("\n") + "\n");
    }
}
