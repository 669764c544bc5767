//! The language server while someone types in the root module of the realistic program, against checking that program.

use std::io::{BufReader, Write};
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::time::{Duration, Instant};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use wait4::Wait4;

use crate::measure::{Measurement, take_turns, warm_up};
use crate::table::{Table, judged};
use crate::{Bench, Result, realistic};

const COMPLETION: &str = "editor: a completion after a keystroke";
const MEMORY: &str = "editor: peak memory while typing";

/// It is typed a key at a time, on a new line before the first that starts with [`FOLLOWING`].
const TYPED: &str = "sum += table.store.items.size";
const FOLLOWING: &str = "    return sum";

/// Long enough for the server to start a check, which the next key then outdates.
const BETWEEN_KEYS: Duration = Duration::from_millis(200);

pub fn measure(bench: &Bench) -> Result<()> {
    if !bench.includes(COMPLETION) && !bench.includes(MEMORY) {
        return Ok(());
    }
    let main = bench.write_program("typed", realistic::in_sparrow(realistic::MODULES))?;
    let mut check = [bench.command(&bench.sparrow, &["check", &main])];
    warm_up(&mut check, 0)?;
    let [check] = take_turns(&mut check, bench.rounds)?;
    let server = type_a_line(bench)?;
    let mut table = Table::new("The language server", &["workload", "server", "check", "ratio"]);
    table.row(&[&COMPLETION, &server, &check, &judged(server.seconds / check.seconds, 0.2)]);
    table.row(&[&MEMORY, &server, &check, &judged(server.peak_bytes as f64 / check.peak_bytes as f64, 2.0)]);
    Ok(())
}

/// The time from each key to its completions, and the server's peak memory. After each word, the diagnostics come too.
fn type_a_line(bench: &Bench) -> Result<Measurement> {
    let path = bench.folder.join("typed/m0.spr");
    let text = std::fs::read_to_string(&path)?;
    let (before, after) = text.split_at(text.find(FOLLOWING).ok_or("the root module has no line to type at")?);
    let uri = format!("file://{}", path.display().to_string().replace('%', "%25").replace(' ', "%20"));

    let mut server = bench.command(&bench.sparrow, &["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (input, output) = server.stdin.take().zip(server.stdout.take()).ok_or("the server has no pipes")?;
    let mut editor = Editor { input, output: BufReader::new(output), last_id: 0 };
    editor.request("initialize", json!({ "capabilities": {} }))?;
    editor.notify("initialized", json!({}))?;
    let document = json!({ "uri": uri, "languageId": "sparrow", "version": 0, "text": text });
    editor.notify("textDocument/didOpen", json!({ "textDocument": document }))?;
    editor.await_diagnostics(0)?;

    let mut times = Vec::new();
    for version in 1..=TYPED.len() {
        let (line, start) = (format!("    {}", &TYPED[..version]), Instant::now());
        let changes = json!([{ "text": format!("{before}{line}\n{after}") }]);
        let change = json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": changes });
        editor.notify("textDocument/didChange", change)?;
        let position = json!({ "line": before.lines().count(), "character": line.len() });
        let items = editor
            .request("textDocument/completion", json!({ "textDocument": { "uri": uri }, "position": position }))?;
        times.push(start.elapsed().as_secs_f64());
        if line.ends_with('.') && items.as_array().is_none_or(Vec::is_empty) {
            return Err(format!("the server offers nothing after `{line}`").into());
        }
        match TYPED[version..].starts_with(char::is_alphabetic) {
            true => std::thread::sleep(BETWEEN_KEYS),
            false => editor.await_diagnostics(version)?,
        }
    }
    editor.request("shutdown", Value::Null)?;
    editor.notify("exit", Value::Null)?;
    let peak_bytes = server.wait4()?.rusage.maxrss;
    Ok(Measurement::of(times.into_iter().map(|seconds| (seconds, peak_bytes)).collect()))
}

struct Editor {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    last_id: i32,
}

impl Editor {
    fn send(&mut self, message: impl Into<Message>) -> Result<()> {
        message.into().write(&mut self.input)?;
        Ok(self.input.flush()?)
    }

    fn notify(&mut self, method: &str, parameters: Value) -> Result<()> {
        self.send(Notification::new(method.to_owned(), parameters))
    }

    fn request(&mut self, method: &str, parameters: Value) -> Result<Value> {
        self.last_id += 1;
        let id = self.last_id;
        self.send(Request::new(id.into(), method.to_owned(), parameters))?;
        let mut response = self.receive(|message| message["id"] == id)?;
        match response.get("error") {
            Some(error) => Err(format!("the server refuses `{method}`: {error}").into()),
            None => Ok(response["result"].take()),
        }
    }

    fn await_diagnostics(&mut self, version: usize) -> Result<()> {
        self.receive(|message| message["params"]["version"] == version).map(drop)
    }

    fn receive(&mut self, is_awaited: impl Fn(&Value) -> bool) -> Result<Value> {
        loop {
            let message = serde_json::to_value(Message::read(&mut self.output)?.ok_or("the server has ended")?)?;
            if is_awaited(&message) {
                return Ok(message);
            }
        }
    }
}
