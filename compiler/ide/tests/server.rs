//! The server goes on whatever a check does. `compiler/cli/tests/tools` tests its answers, through a real editor.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::{Receiver, Sender};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId};
use serde_json::{Value, json};
use sparrow_advice::Levels;
use sparrow_ide::lsp::{LibraryFolder, Settings, serve};
use sparrow_sema::{Loader, Options};
use tempfile::TempDir;

const URI: &str = "file:///project/my%20main.spr";

/// Reading `crash.spr` panics, and reading `slow.spr` lasts until the test ends.
struct Treacherous {
    is_stuck: Sender<()>,
    release: Receiver<()>,
}

impl Loader for Treacherous {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        assert!(path.ends_with("slow.spr"), "this panic is part of the test");
        _ = (self.is_stuck.send(()), self.release.recv());
        Ok(Vec::new())
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        (path.ends_with("crash.spr") || path.ends_with("slow.spr")).then(|| path.to_owned())
    }

    fn library(&self, path: &str) -> Option<Cow<'static, str>> {
        sparrow_stdlib::source(path).map(Cow::Borrowed)
    }

    fn library_modules(&self) -> Vec<String> {
        sparrow_stdlib::MODULES.iter().map(|module| module.0.to_owned()).collect()
    }

    fn print(&self, _: &[u8]) {}
}

struct Client {
    connection: Connection,
    server: JoinHandle<io::Result<()>>,
    last_id: i32,
    is_stuck: Receiver<()>,
    _release: Sender<()>,
    _cache: TempDir,
}

impl Client {
    fn start() -> Self {
        let (connection, served) = Connection::memory();
        let ((stuck, is_stuck), (_release, release)) = (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let _cache = TempDir::new().unwrap();
        let loader = Arc::new(Treacherous { is_stuck: stuck, release });
        let library = LibraryFolder::Cache(_cache.path().to_owned());
        let settings = Settings { loader, options: Options::default(), levels: Levels::default(), library };
        let server = std::thread::spawn(|| serve(served, settings));
        let mut client = Self { connection, server, last_id: 0, is_stuck, _release, _cache };
        client.request("initialize", json!({ "capabilities": {} })).unwrap();
        client.notify("initialized", json!({}));
        let document = json!({ "uri": URI, "languageId": "sparrow", "version": 0, "text": "" });
        client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        client
    }

    fn notify(&self, method: &str, parameters: Value) {
        self.connection.sender.send(Notification::new(method.to_owned(), parameters).into()).unwrap();
    }

    fn type_in(&self, text: &str) {
        let change = json!({ "textDocument": { "uri": URI, "version": 1 }, "contentChanges": [{ "text": text }] });
        self.notify("textDocument/didChange", change);
    }

    fn send(&mut self, method: &str, parameters: Value) -> i32 {
        self.last_id += 1;
        self.connection.sender.send(Request::new(self.last_id.into(), method.to_owned(), parameters).into()).unwrap();
        self.last_id
    }

    /// The result, or the code of the error.
    fn answer(&self, id: i32) -> Result<Value, i64> {
        loop {
            let message = self.connection.receiver.recv_timeout(Duration::from_secs(120)).expect("the server hangs");
            if matches!(&message, Message::Response(response) if response.id == RequestId::from(id)) {
                let response = json!(message);
                return response["error"]["code"].as_i64().map_or(Ok(response["result"].clone()), Err);
            }
        }
    }

    fn request(&mut self, method: &str, parameters: Value) -> Result<Value, i64> {
        let id = self.send(method, parameters);
        self.answer(id)
    }

    fn ask(&mut self, method: &str, line: usize, character: usize) -> Result<Value, i64> {
        self.request(&format!("textDocument/{method}"), place(line, character))
    }

    fn assert_working(&mut self) {
        self.type_in("\u{feff}let first = 1\r\nlet second = /* 😀 */ first");
        let hover = self.ask("hover", 1, 23).unwrap();
        assert_eq!(hover["contents"]["value"], "```sparrow\nfirst: Int\n```");
        assert_eq!(hover["range"]["start"], json!({ "line": 1, "character": 22 }));
    }

    fn exit(self) -> io::Result<()> {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }
}

/// Parameters that suit every request.
fn place(line: usize, character: usize) -> Value {
    let position = json!({ "line": line, "character": character });
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": position });
    json!({ "textDocument": { "uri": URI }, "position": position, "range": range })
}

#[test]
fn a_panic_fails_only_its_request() {
    let mut client = Client::start();
    client.type_in("import crash");
    assert_eq!(client.ask("hover", 0, 8), Err(ErrorCode::InternalError as i64));
    client.assert_working();
}

#[test]
fn a_check_that_does_not_end_holds_nothing_up() {
    let mut client = Client::start();
    client.type_in("import slow\nfun f = 1");
    let [cancelled, abandoned] = [(); 2].map(|()| client.send("textDocument/hover", place(1, 4)));
    client.is_stuck.recv().unwrap();
    assert_eq!(client.ask("documentSymbol", 0, 0).unwrap()[0]["name"], "f");
    client.notify("$/cancelRequest", json!({ "id": cancelled }));
    assert_eq!(client.answer(cancelled), Err(ErrorCode::RequestCanceled as i64));
    client.assert_working();
    let shutdown = client.send("shutdown", Value::Null);
    assert_eq!(client.answer(abandoned), Err(ErrorCode::RequestCanceled as i64));
    assert_eq!(client.answer(shutdown), Ok(Value::Null));
    client.exit().unwrap();
}

#[test]
fn bad_messages_are_refused() {
    let mut client = Client::start();
    assert_eq!(client.ask("rename", 0, 0), Err(ErrorCode::MethodNotFound as i64));
    assert_eq!(client.request("textDocument/hover", json!(7)), Err(ErrorCode::InvalidParams as i64));
    client.notify("textDocument/didChange", json!([]));
    assert_eq!(client.ask("hover", 99, 99), Ok(Value::Null));
    client.type_in("\0\0\0");
    assert_eq!(client.ask("hover", 0, 0), Ok(Value::Null));
    client.assert_working();
    assert!(client.exit().is_err(), "there was no shutdown");
}

#[test]
fn an_action_silences_each_warning() {
    let mut client = Client::start();
    let mut text = "\
datatype Wide
    n: UInt32 = 9999999999u
[noInline] fun f: Int { cout << 9999999999u }
[allow(\"missing-return\")]
fun g(n: UInt32 = 9999999999u): Int {}
"
    .to_owned();
    loop {
        client.type_in(&text);
        let actions = client.ask("codeAction", 99, 0).unwrap();
        let is_allowance = |action: &&Value| action["title"].as_str().unwrap().starts_with("allow");
        let Some(action) = actions.as_array().unwrap().iter().find(is_allowance) else { break };
        assert_eq!(action["isPreferred"], false);
        let edit = &action["edit"]["changes"][URI][0];
        let [line, column] = ["line", "character"].map(|key| edit["range"]["start"][key].as_u64().unwrap() as usize);
        let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
        text.insert_str(start + column, edit["newText"].as_str().unwrap());
        assert!(text.len() < 1000, "{text}");
    }
    let silenced = r#"datatype Wide
    [allow("literal-overflow")]
    n: UInt32 = 9999999999u
[noInline, allow("missing-return")] fun f: Int { [allow("literal-overflow")] cout << 9999999999u }
[allow("missing-return", "literal-overflow")]
fun g(n: UInt32 = 9999999999u): Int {}
"#;
    assert_eq!(text, silenced);
}

#[test]
fn a_very_long_sequence_overflows_no_stack() {
    const PRODUCTS: usize = 50_000;
    let mut client = Client::start();
    client.type_in(&format!("fun f(é: AnyType) = é{}", " + é * é".repeat(PRODUCTS)));
    assert_eq!(client.ask("inlayHint", 1, 0).unwrap().as_array().unwrap().len(), 2 * PRODUCTS);
}

#[test]
fn every_request_is_answered_after_every_keystroke() {
    const PROGRAM: &str = "\
using oper_chained_< = true
datatype Box(t: Type)
    item: t
fun ∘(b: Box, n: Int) = -b.item * n if true
fun sprMain
    var b: Box(Int)
    for i = 0..3
        cout << \"é\" << (fun x = x ∘ 2)(b) + i < 2 < 3
";
    let mut client = Client::start();
    for (end, _) in PROGRAM.char_indices() {
        let typed = &PROGRAM[..end];
        client.type_in(typed);
        let (line, last) = typed.split('\n').enumerate().last().unwrap();
        let semantic = ["hover", "definition", "completion", "inlayHint", "codeAction", "semanticTokens/full"];
        for method in semantic.into_iter().chain(["documentSymbol", "formatting"]) {
            let answer = client.ask(method, line, last.encode_utf16().count());
            assert!(answer.is_ok(), "{method} gives {answer:?} after {typed:?}");
        }
    }
}
