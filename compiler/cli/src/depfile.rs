//! The rule that tells Make or Ninja which files an output was built from.

use std::path::{Path, PathBuf};

/// The first input is the main file. Each other gets an empty rule, without which Make stops once that file is deleted.
pub fn rule(output: &Path, inputs: &[PathBuf]) -> Vec<u8> {
    let mut rule = escape(output);
    rule.push(b':');
    for input in inputs {
        rule.extend(b" \\\n  ");
        rule.extend(escape(input));
    }
    rule.push(b'\n');
    for import in inputs.iter().skip(1) {
        rule.extend(escape(import));
        rule.extend(b":\n");
    }
    rule
}

fn escape(path: &Path) -> Vec<u8> {
    let mut escaped = Vec::new();
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b' ' | b'\t' => {
                // Backslashes are literal, except in a run that ends at a space.
                let backslashes = escaped.iter().rev().take_while(|&&byte| byte == b'\\').count();
                escaped.resize(escaped.len() + backslashes + 1, b'\\');
            }
            b'#' | b':' => escaped.push(b'\\'),
            b'$' => escaped.push(b'$'),
            _ => {}
        }
        escaped.push(byte);
    }
    escaped
}

#[cfg(test)]
mod tests {
    #[test]
    fn special_characters_are_escaped() {
        let rule = super::rule("my app".as_ref(), &["$a#b:c.spr".into(), r"d\e\ f.spr".into()]);
        let lines = [r"my\ app: \", r"  $$a\#b\:c.spr \", r"  d\e\\\ f.spr", r"d\e\\\ f.spr:"];
        assert_eq!(String::from_utf8(rule).unwrap(), lines.join("\n") + "\n");
    }
}
