//! What the editor said of itself in `initialize`.

use serde_json::Value;

use super::convert::Encoding;

#[derive(Clone, Copy)]
pub struct Client {
    pub encoding: Encoding,
    pub wants_plain_hover: bool,
    pub nests_symbols: bool,
    pub watches_files: bool,
    pub prepares_renames: bool,
    pub takes_versioned_edits: bool,
    pub takes_label_offsets: bool,
}

impl Client {
    /// Capabilities are read one by one, so that one of an unknown form costs no other.
    pub fn new(capabilities: &Value) -> Self {
        let has = |path| capabilities.pointer(path) == Some(&Value::Bool(true));
        let listed =
            |path| capabilities.pointer(path).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str);
        Self {
            encoding: listed("/general/positionEncodings").find_map(Encoding::named).unwrap_or(Encoding::Utf16),
            wants_plain_hover: listed("/textDocument/hover/contentFormat").next() == Some("plaintext"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            prepares_renames: has("/textDocument/rename/prepareSupport"),
            takes_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            takes_label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
        }
    }
}
