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

const FILES: [(&str, &str); 5] = [
    ("crash.spr", ""),
    ("slow.spr", ""),
    ("plain.spr", "fun one = 1"),
    ("wrong.spr", "fun wrong: Int\n    return missing"),
    (
        "points.spr",
        "[initCtor] datatype Point\n    across, down: Int\nfun origin = Point(0, 0)\n\
         fun visit(action: AnyType) { action(origin) }\nfun risky: Int\n    import crash\n    return 1",
    ),
];

/// Has the [`FILES`]. Reading `crash.spr` panics, and reading `slow.spr` lasts until it is released or the test ends.
struct Treacherous {
    has_read: Sender<&'static str>,
    is_stuck: Sender<()>,
    release: Receiver<()>,
}

impl Loader for Treacherous {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (name, text) = FILES.into_iter().find(|file| path.ends_with(file.0)).unwrap();
        assert!(name != "crash.spr", "this panic is part of the test");
        _ = self.has_read.send(name);
        if name == "slow.spr" {
            _ = (self.is_stuck.send(()), self.release.recv());
        }
        Ok(text.into())
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        FILES.iter().any(|file| path.ends_with(file.0)).then(|| path.to_owned())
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
    release: Sender<()>,
    has_read: Receiver<&'static str>,
    _cache: TempDir,
}

impl Client {
    fn start() -> Self {
        let (connection, served) = Connection::memory();
        let ((stuck, is_stuck), (release, released)) = (crossbeam_channel::unbounded(), crossbeam_channel::unbounded());
        let _cache = TempDir::new().unwrap();
        let (reads, has_read) = crossbeam_channel::unbounded();
        let loader = Arc::new(Treacherous { has_read: reads, is_stuck: stuck, release: released });
        let library = LibraryFolder::Cache(_cache.path().to_owned());
        let settings = Settings { loader, options: Options::default(), levels: Levels::default(), library };
        let server = std::thread::spawn(|| serve(served, settings));
        let mut client = Self { connection, server, last_id: 0, is_stuck, release, has_read, _cache };
        client.request("initialize", json!({ "capabilities": {} })).unwrap();
        client.notify("initialized", json!({}));
        client.open(URI, "");
        client
    }

    fn open(&self, uri: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": "sparrow", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// The first diagnostics from now on for `uri` that have a message with `part` in it.
    fn await_diagnostic(&self, uri: &str, part: &str) -> Value {
        loop {
            let message = self.connection.receiver.recv_timeout(Duration::from_secs(120)).expect("the server hangs");
            let published = &json!(message)["params"];
            if published["uri"] == uri && published["diagnostics"].to_string().contains(part) {
                return published["diagnostics"].clone();
            }
        }
    }

    /// The labels offered at the `|` of `text`, once it has been typed.
    fn complete(&mut self, text: &str) -> Vec<String> {
        let (line, last) = text.split_once('|').unwrap().0.split('\n').enumerate().last().unwrap();
        self.type_in(&text.replace('|', ""));
        let items = self.ask("completion", line, last.len()).unwrap();
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned()).collect()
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
fn only_diagnostics_need_the_bodies_of_imported_functions() {
    let mut client = Client::start();
    client.type_in("import points\nfun f = risky + origin().down");
    assert!(client.ask("hover", 1, 9).unwrap().to_string().contains("risky: Int"));
    assert_eq!(client.ask("definition", 1, 26).unwrap()[0]["range"]["start"]["line"], 1);
    client.await_diagnostic(URI, "internal compiler error");

    client.type_in("\nimport wrong");
    let diagnostics = client.await_diagnostic(URI, "cannot find `missing`");
    assert_eq!(diagnostics[0]["range"]["start"]["line"], 1);
}

#[test]
fn a_completion_checks_the_function_around_it_and_what_gives_that_its_types() {
    let mut client = Client::start();
    let beside = "import points\nfun other: Int\n    import crash\n    return 1\n";
    for text in [
        &format!("{beside}fun f\n    other\n    let p = origin\n    p.|"),
        &format!("{beside}package inner\n    fun f\n        visit((fun p = p.|))"),
        "import points\nfun generic(p: AnyType)\n    p.|\nfun f\n    generic(origin)",
        "import points\nlet global = origin().|",
    ] {
        let labels = client.complete(text);
        assert!(labels.contains(&"across".to_owned()) && labels.contains(&"down".to_owned()), "{text}: {labels:?}");
    }
    let labels = client.complete(&format!("{beside}fun f(given: Int)\n    let local = 1\n    |\nlet later = 2"));
    for name in ["given", "local", "later", "other", "risky", "cout"] {
        assert!(labels.contains(&name.to_owned()), "{name} is not among {labels:?}");
    }
    let items = client.ask("completion", 6, 4).unwrap().to_string();
    assert!(items.contains("origin: Point") && items.contains("later: Int"), "inferred types are shown: {items}");
}

#[test]
fn a_pattern_is_completed_with_the_alternatives_of_its_subject() {
    let mut client = Client::start();
    let declared =
        "import std.optional\n[choice] datatype Light { red, green }\nfun f(light: Light, n: Optional(Int))\n";
    for (text, expected) in [
        ("    match light\n        .|", ["green", "red"]),
        ("    match light\n        .|\n        .red {}", ["green", "red"]),
        ("    if let .| = n {}", ["none", "some"]),
    ] {
        let mut labels = client.complete(&format!("{declared}{text}"));
        labels.sort();
        assert_eq!(labels, expected, "{text}");
    }
}

#[test]
fn an_outdated_check_stops() {
    let mut client = Client::start();
    client.type_in("import slow, plain");
    client.is_stuck.recv().unwrap();
    client.assert_working();
    client.release.send(()).unwrap();
    // This waits for the checks that are under way.
    client.request("shutdown", Value::Null).unwrap();
    assert_eq!(client.has_read.try_iter().collect::<Vec<_>>(), ["slow.spr"]);
}

#[test]
fn an_edit_has_only_the_documents_that_depend_on_it_checked_again() {
    const APART: &str = "file:///project/apart.spr";
    const IMPORTER: &str = "file:///project/importer.spr";
    let client = Client::start();
    client.open(APART, "import wrong");
    client.await_diagnostic(APART, "missing");
    client.open(IMPORTER, "import \"my main.spr\"\nfun f: Int = shared");
    client.await_diagnostic(IMPORTER, "cannot find `shared`");
    client.has_read.try_iter().for_each(drop);

    client.type_in("let shared = \"text\"");
    client.await_diagnostic(IMPORTER, "StringRef");
    assert_eq!(client.has_read.try_iter().count(), 0);

    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.has_read.recv(), Ok("wrong.spr"));
}

#[test]
fn bad_messages_are_refused() {
    let mut client = Client::start();
    assert_eq!(client.ask("moniker", 0, 0), Err(ErrorCode::MethodNotFound as i64));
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
