//! Messages over a pair of streams. What cannot be read gets an error, and reading goes on.

use std::io::{self, BufRead, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

const LENGTH_HEADER: &str = "content-length:";
const LONGEST_MESSAGE: u64 = 1 << 30;

/// The thread ends once the connection is dropped and all that was sent is written.
pub fn connect(
    mut input: impl BufRead + Send + 'static,
    output: impl Write + Send + 'static,
) -> (Connection, JoinHandle<io::Result<()>>) {
    let (connection, Connection { sender, receiver }) = Connection::memory();
    let output = Arc::new(Mutex::new(output));
    let complaints = output.clone();
    thread::spawn(move || -> Option<()> {
        loop {
            match read_body(&mut input)?.and_then(|body| parse(&body)) {
                Ok(Some(message)) => sender.send(message).ok()?,
                Ok(None) => {}
                Err(complaint) => write(&complaints, complaint).ok()?,
            }
        }
    });
    (connection, thread::spawn(move || receiver.iter().try_for_each(|message| write(&output, json!(message)))))
}

fn write(output: &Mutex<impl Write>, mut message: Value) -> io::Result<()> {
    message["jsonrpc"] = "2.0".into();
    let (text, mut output) = (message.to_string(), output.lock().unwrap_or_else(PoisonError::into_inner));
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    output.flush()
}

fn complaint(id: &Value, code: ErrorCode, message: &str) -> Value {
    json!({ "id": id, "error": { "code": code as i32, "message": message } })
}

/// `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> Option<Result<String, Value>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // The body of a message that had no length runs into the next header.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse().ok().filter(|&length| length <= LONGEST_MESSAGE);
        }
    }
    let Some(length) = length else {
        return Some(Err(complaint(&Value::Null, ErrorCode::ParseError, "the header has no valid `Content-Length`")));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    Some(Ok(String::from_utf8_lossy(&body).into_owned()))
}

/// `None` for a response: the server waits for none.
fn parse(body: &str) -> Result<Option<Message>, Value> {
    let value: Value = serde_json::from_str(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(body)))
        .map_err(|error| complaint(&Value::Null, ErrorCode::ParseError, &format!("this is not JSON: {error}")))?;
    let id = value.get("id").cloned();
    let message = match (value.get("method"), &id) {
        (None, _) if value.get("result").or(value.get("error")).is_some() => return Ok(None),
        (None, _) => None,
        (Some(_), Some(_)) => serde_json::from_value(value).ok().map(Message::Request),
        (Some(_), None) => serde_json::from_value(value).ok().map(Message::Notification),
    };
    let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
    message.map(Some).ok_or_else(|| complaint(&id, ErrorCode::InvalidRequest, "this is no request or notification"))
}

/// U+FFFD takes the place of each, which keeps the columns in every encoding.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        mended += &rest[..start];
        rest = &rest[start..];
        let (length, replacement) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, None),
            (Some(0xD800..=0xDFFF), _) => (6, Some("\\uFFFD")),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        mended += replacement.unwrap_or(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}
