//! The language server, byte for byte.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::{Sandbox, sparrow};

struct Editor {
    sandbox: Sandbox,
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Editor {
    fn start(capabilities: Value) -> Self {
        let sandbox = Sandbox::new();
        let mut command = sparrow();
        command.arg("lsp").env("XDG_CACHE_HOME", sandbox.path(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut editor = Self { sandbox, output: BufReader::new(server.stdout.take().unwrap()), server };
        editor.request("initialize", json!({ "capabilities": capabilities, "rootUri": editor.uri("") }));
        editor.send(json!({ "method": "initialized", "params": {} }));
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.sandbox.path(name).display())
    }

    fn send(&self, message: impl ToString) {
        let text = message.to_string();
        write!(self.server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn next_with(&mut self, field: &str) -> Value {
        loop {
            let header = self.output.by_ref().lines().take(2).map(Result::unwrap).collect::<String>();
            let length = header.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
            let message: Value = serde_json::from_reader(self.output.by_ref().take(length)).unwrap();
            if message.get(field).is_some() {
                return message;
            }
        }
    }

    /// The result, or the message of the error.
    fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": parameters }));
        let response = self.next_with("id");
        response.get("result").unwrap_or(&response["error"]["message"]).clone()
    }

    fn open(&self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "sparrow", "version": 0, "text": text });
        self.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
    }

    /// Opens `text`, and asks about the place of its `§`, in bytes.
    fn ask(&mut self, method: &str, name: &str, text: &str, new_name: &str) -> Value {
        let (line, last) = text.split('§').next().unwrap().split('\n').enumerate().last().unwrap();
        self.open(name, &text.replace('§', ""));
        let position = json!({ "line": line, "character": last.len() });
        let range = json!({ "start": { "line": 0, "character": 0 }, "end": position });
        let document = json!({ "uri": self.uri(name) });
        let parameters = json!({ "textDocument": document, "position": position, "range": range, "newName": new_name });
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// The renamed text, or the reason for the refusal.
    fn rename(&mut self, text: &str, name: &str) -> String {
        let answer = self.ask("rename", "main.spr", text, name);
        answer.as_str().map_or_else(|| edited(text, &answer["changes"][self.uri("main.spr")]), str::to_owned)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn edited(text: &str, edits: &Value) -> String {
    let mut text = text.replace('§', "");
    for edit in edits.as_array().unwrap().iter().rev() {
        let [start, end] = ["start", "end"].map(|side| {
            let [line, column] = ["line", "character"].map(|key| edit["range"][side][key].as_u64().unwrap() as usize);
            text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
        });
        text.replace_range(start..end, edit["newText"].as_str().unwrap());
    }
    text
}

#[test]
fn what_cannot_be_read_is_answered_and_survived() {
    let mut editor = Editor::start(json!({}));
    for (text, code) in [("{oops", -32700), ("[]", -32600), (r#"{"id":2,"method":"\ud800"}"#, -32601)] {
        editor.send(text);
        assert_eq!(editor.next_with("error")["error"]["code"], code, "{text}");
    }
    write!(editor.server.stdin.as_ref().unwrap(), "Content-Length: many\r\n\r\n{{}}").unwrap();
    assert_eq!(editor.next_with("error")["error"]["code"], -32700);
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
}

#[test]
fn the_editors_capabilities_shape_the_answers() {
    let mut editor = Editor::start(json!({
        "general": { "positionEncodings": ["utf-8"] },
        "textDocument": { "hover": { "contentFormat": ["plaintext"] } },
        "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } },
    }));
    assert!(editor.next_with("id")["params"].to_string().contains("**/*.spr"));
    let hover = editor.ask("hover", "main.spr", "\u{feff}let /* 😀 */ §n = 1", "");
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": "n: Int" }));
    assert_eq!(hover["range"]["start"]["character"], 18);
    assert_eq!(editor.ask("documentSymbol", "main.spr", "datatype P\n    x: Int", "")[1]["containerName"], "P");
    let marked = "\u{feff}let n  =  1";
    assert_eq!(edited(marked, &editor.ask("formatting", "main.spr", marked, "")), "\u{feff}let n = 1\n");
}

#[test]
fn a_file_is_found_by_any_spelling() {
    let mut editor = Editor::start(json!({}));
    assert_eq!(editor.ask("definition", "a [b].spr", "let §n = 1", "")[0]["uri"], editor.uri("a [b].spr"));
    editor.sandbox.write("saved.spr", "let n = 1");
    editor.open("unsaved.spr", "let n = 1");
    for (import, name) in
        [("\"../saved.spr\"", "saved.spr"), ("\"../unsaved.spr\"", "unsaved.spr"), ("saved", "saved.spr")]
    {
        editor.sandbox.write("sub/main.spr", "");
        let found = editor.ask("definition", "sub/main.spr", &format!("import {import}\nlet m = §n"), "");
        assert_eq!(found[0]["uri"], editor.uri(name));
    }
    std::os::unix::fs::symlink("saved.spr", editor.sandbox.path("link.spr")).unwrap();
    editor.open("saved.spr", "let kept = 1");
    editor.open("link.spr", "let other = 1");
    let place =
        json!({ "textDocument": { "uri": editor.uri("saved.spr") }, "position": { "line": 0, "character": 5 } });
    assert!(editor.request("textDocument/hover", place).to_string().contains("kept"));
}

#[test]
fn an_operator_is_renamed_in_all_its_forms_and_files() {
    let mut editor = Editor::start(json!({}));
    editor.sandbox.write("sub/user.spr", "import main\nfun g = 1 <+> 2\n");
    let text = "using oper_precedence_<+> = 600\nfun §<+>(a, b: Int) = a + b\nfun pre_<+>(a: Int) = a\n\
                fun f = 1<+>2 * (<+>3) + (<+>)(1, 2)\n";
    let renamed = "using oper_precedence_plus = 600\nfun plus(a, b: Int) = a + b\nfun pre_plus(a: Int) = a\n\
                   fun f = 1 plus 2 * (`plus`3) + (`plus`)(1, 2)\n";
    assert_eq!(editor.rename(text, "plus"), renamed);
    let found = editor.ask("references", "main.spr", text, "");
    assert_eq!((found.as_array().unwrap().len(), &found[6]["uri"]), (7, &json!(editor.uri("sub/user.spr"))));
    let text = "fun §<*>(a, b: Int) = a\nfun f(n: !Int) { n <*>= 2 }";
    assert_eq!(editor.rename(text, "<%>"), text.replace("§", "").replace("<*>", "<%>"));
}

#[test]
fn a_rename_keeps_the_meaning_or_says_why_not() {
    let mut editor = Editor::start(json!({}));
    for (text, name, expected) in [
        ("fun f(§a: Int) = (fun x = x + a)(a)\nfun g(a: Int) = a", "b", "f(b: Int) = (fun x = x + b)(b)\nfun g(a:"),
        ("fun f(§a: Int) = (fun.{a} = a + (. + a)(1))()", "b", "f(b: Int) = (fun.{b} = b + (. + b)(1))()"),
        ("datatype P { §x: Int }\nfun f(p: P, x: Int) = p.x + x", "y", "{ y: Int }\nfun f(p: P, x: Int) = p.y + x"),
        ("let b = 1\nfun f(§a: Int) = a + b", "b", "clash"),
        ("fun §op(a, b: Int) = a\nfun f = 1 op 2 + 3", "*", "group differently"),
        ("fun f = 1 §+ 2", "plus", "library"),
        ("let §a = 1", "while", "not a plain name"),
    ] {
        let answer = editor.rename(text, name);
        assert!(answer.contains(expected), "{text}: {answer}");
    }
    assert_eq!(editor.ask("prepareRename", "main.spr", "fun §pre_~(a: Int) = a", "")["start"]["character"], 8);
}

#[test]
fn half_typed_calls_and_imports_get_help() {
    let mut editor = Editor::start(json!({}));
    let help = editor.ask("signatureHelp", "main.spr", "fun f(a, b: Int): Int = a\nfun g\n    f(1, §", "");
    assert_eq!(help["signatures"][0]["label"], "f(a: Int, b: Int): Int");
    assert_eq!(help["activeParameter"], 1);
    editor.sandbox.write("shapes/round.spr", "");
    for (text, label) in [("import §", "shapes"), ("import std.§", "vector"), ("import \"shapes/§\"", "round.spr")] {
        let items = editor.ask("completion", "main.spr", text, "");
        assert!(items.as_array().unwrap().iter().any(|item| item["label"] == label), "{text}: {items}");
    }
}

#[test]
fn hints_hover_and_tokens_know_sections_brackets_and_derived_operators() {
    let mut editor = Editor::start(json!({}));
    let sum = "let n = 1 + 2 * 3";
    assert_eq!(edited(sum, &editor.ask("inlayHint", "main.spr", sum, "")[0]["textEdits"]), "let n = 1 + (2 * 3)");
    let hint = &editor.ask("inlayHint", "main.spr", "let n = (. * 2 + 1)(3)", "")[0];
    assert_eq!((&hint["label"], &hint["textEdits"]), (&json!("("), &Value::Null));
    let declared = "[derives(\"_?\")] fun guarded(op: AnyType, a, b: Int): Int = op(a, b)\nfun ⌊⌋(a: Int) = a\n";
    for (text, shown) in [("let n = 1 §+? 2", "guarded"), ("let n = §⌊1⌋", "⌊⌋(a: Int)")] {
        let hover = editor.ask("hover", "main.spr", &format!("{declared}{text}"), "").to_string();
        assert!(hover.contains(shown), "{text}: {hover}");
    }
    let tokens = editor.ask("semanticTokens/full", "main.spr", "let n = (. +? 1)", "");
    let types: Vec<_> = tokens["data"].as_array().unwrap().iter().skip(3).step_by(5).collect();
    assert_eq!(json!(types), json!([0, 10, 11, 4, 1]), "keyword, variable, parameter, operator, number");
}
