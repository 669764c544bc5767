//! Between paths and URIs.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::Value;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A buffer that is no file, such as `untitled:1`, gets a name in the current folder.
pub fn path(uri: &Uri) -> PathBuf {
    let text = if uri.as_str().starts_with("file:") { uri.path().as_str() } else { uri.as_str() };
    percent_decode_str(text).decode_utf8_lossy().into_owned().into()
}

pub fn uri(path: &Path) -> Option<Uri> {
    let has_detour = path.components().any(|part| part == Component::ParentDir);
    let path = if has_detour { resolved(path) } else { std::path::absolute(path).ok()? };
    format!("file://{}", utf8_percent_encode(path.to_str()?, ESCAPED)).parse().ok()
}

/// The canonical path, also of a file or in a folder that does not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(part),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}

/// Reads a URI even if the editor has left characters unescaped, such as spaces and brackets.
pub fn parse(written: &str) -> Option<Uri> {
    let is_cut_short = written.starts_with("file:") && written.contains(['#', '?']);
    written.parse().ok().filter(|_| !is_cut_short).or_else(|| {
        let (scheme, rest) = written.split_once(':')?;
        format!("{scheme}:{}", utf8_percent_encode(&percent_decode_str(rest).decode_utf8_lossy(), ESCAPED)).parse().ok()
    })
}

/// The editor's own spellings of the URIs that had to be escaped. It may know its documents by no other.
#[derive(Default)]
pub struct Spellings(FxHashMap<String, String>);

impl Spellings {
    pub fn escape(&mut self, parameters: &mut Value) {
        if let Some(Value::String(written)) = parameters.pointer_mut("/textDocument/uri")
            && let Some(uri) = parse(written).filter(|uri| uri.as_str() != written.as_str())
        {
            self.0.insert(uri.as_str().to_owned(), std::mem::replace(written, uri.as_str().to_owned()));
        }
    }

    pub fn restore(&self, value: &mut Value) {
        let restored = |text: String| self.0.get(&text).cloned().unwrap_or(text);
        match value {
            _ if self.0.is_empty() => {}
            Value::String(text) => *text = restored(std::mem::take(text)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(fields) => {
                *fields = std::mem::take(fields).into_iter().map(|(key, field)| (restored(key), field)).collect();
                fields.values_mut().for_each(|field| self.restore(field));
            }
            _ => {}
        }
    }
}
