//! The language server in a project.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::assert_has;
use crate::fetching::app_with_pair;
use crate::support::{Sandbox, sparrow};

/// The first diagnostics of a file, from a server that was started with no flags outside the project.
fn diagnostics(sandbox: &Sandbox, name: &str) -> Value {
    let mut command = sparrow();
    command.arg("lsp").current_dir(sandbox.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut server = command.spawn().unwrap();
    let uri = format!("file://{}", sandbox.path(name).display());
    let document = json!({ "uri": uri, "languageId": "sparrow", "version": 0, "text": sandbox.text(name) });
    for mut message in [
        json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }),
        json!({ "method": "initialized", "params": {} }),
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
    ] {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        write!(server.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }
    let mut output = BufReader::new(server.stdout.take().unwrap());
    let mut messages = std::iter::repeat_with(|| {
        let header = output.by_ref().lines().take(2).map(Result::unwrap).collect::<String>();
        let length = header.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
        serde_json::from_reader::<_, Value>(output.by_ref().take(length)).unwrap()
    });
    let published = messages.find(|message| message["method"] == "textDocument/publishDiagnostics").unwrap();
    server.kill().and_then(|()| server.wait()).unwrap();
    published["params"]["diagnostics"].clone()
}

#[test]
fn the_server_finds_a_files_project_and_fetches_nothing() {
    let (sandbox, _) = app_with_pair();
    let unfetched = diagnostics(&sandbox, "app/src/main.spr");
    assert_has(unfetched[0]["message"].as_str().unwrap(), "sparrow.toml:5:1: `pair` is not fetched");
    assert_eq!(sandbox.names_in("app"), ["sparrow.toml", "src"]);

    sandbox.inside("app", "sparrow check").success();
    assert_eq!(diagnostics(&sandbox, "app/src/main.spr"), json!([]));

    sandbox.write("app/sparrow.toml", sandbox.text("app/sparrow.toml").replace("\n\n", "\ndeny = ['warnings']\n"));
    sandbox.write("app/tests/idle.spr", "import pair\nfun idle\n    var unused = 1\n");
    let denied = &diagnostics(&sandbox, "app/tests/idle.spr")[0];
    assert_eq!((&denied["code"], &denied["severity"]), (&json!("unused-variable"), &json!(1)));
}
