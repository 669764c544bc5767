//! The main loop: it keeps the buffers, hands questions to workers and passes their answers on.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use crossbeam_channel::{at, never, select};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::{NumberOrString, Position, Uri};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, from_value, json};
use sparrow_project::{LOCK, MANIFEST};

use super::analysis::{Analysis, Extent};
use super::features::{
    completion, diagnostics, formatting, hints, hover, navigation, references, rename, signatures, symbols, tokens,
};
use super::uris::{self, Spellings};
use super::worker::{Answer, Asker, Pool, Question, Stop, Worker, guarded};
use super::workspace::{Document, Workspace};

/// How long typing must pause before the documents are checked.
const DEBOUNCE: Duration = Duration::from_millis(150);
/// Documents are checked one at a time, which bounds the memory. One that takes longer than this lets the next start.
const PATIENCE: Duration = Duration::from_secs(3);
/// How long a shutdown waits for the answers that are under way.
const GRACE: Duration = Duration::from_secs(2);
const CRASHED: &str = "internal compiler error: this is a bug in sparrow, not in your program";

pub struct Server {
    connection: Connection,
    workspace: Workspace,
    spellings: Spellings,
    /// Counts changes. Any change can matter to any document, through its imports.
    revision: u64,
    pool: Pool,
    /// By URI, the workers that check a document's whole program, and so have its diagnostics.
    programs: FxHashMap<String, Worker>,
    /// By URI, those that check only the document.
    documents: FxHashMap<String, Worker>,
    /// Those that take no further questions. Each is cancelled once nobody waits for it.
    retired: Vec<Worker>,
    /// The documents whose diagnostics are still to be asked for, the first at `check_at`.
    unchecked: VecDeque<Uri>,
    unanswered: FxHashSet<RequestId>,
    questions_under_way: usize,
    check_at: Option<Instant>,
    is_shut_down: bool,
}

impl Server {
    pub fn new(connection: Connection, workspace: Workspace) -> Self {
        Self {
            connection,
            workspace,
            spellings: Spellings::default(),
            revision: 0,
            pool: Pool::new(),
            programs: FxHashMap::default(),
            documents: FxHashMap::default(),
            retired: Vec::new(),
            unchecked: VecDeque::new(),
            unanswered: FxHashSet::default(),
            questions_under_way: 0,
            check_at: None,
            is_shut_down: false,
        }
    }

    pub fn run(mut self) -> io::Result<()> {
        loop {
            let timer = self.check_at.map_or_else(never, at);
            select! {
                recv(self.connection.receiver) -> message => match message {
                    Ok(Message::Request(request)) => self.request(request),
                    Ok(Message::Notification(it)) if it.method == told::Exit::METHOD => break,
                    // A notification has no answer that could carry a complaint about its form.
                    Ok(Message::Notification(notification)) => _ = self.notification(notification),
                    Ok(Message::Response(_)) => {}
                    Err(_) => break,
                },
                recv(self.pool.answers) -> answer => answer.into_iter().for_each(|answer| self.pass_on(answer)),
                recv(timer) -> _ => self.check_next(),
            }
            self.retired.retain(|worker| worker.requests.iter().any(|id| self.unanswered.contains(id)));
        }
        if self.is_shut_down { Ok(()) } else { Err(io::Error::other("the editor left without a shutdown")) }
    }

    fn notification(&mut self, Notification { method, mut params }: Notification) -> serde_json::Result<()> {
        self.spellings.escape(&mut params);
        match method.as_str() {
            told::Initialized::METHOD if self.workspace.client.watches_files => self.watch_files(),
            told::DidChangeWorkspaceFolders::METHOD => {
                self.workspace.change_roots(&params["event"]);
                self.changed(None, DEBOUNCE);
            }
            told::DidOpenTextDocument::METHOD => {
                let opened = from_value::<lsp_types::DidOpenTextDocumentParams>(params)?.text_document;
                let uri = opened.uri;
                self.workspace.put(uri.clone(), opened.version, opened.text);
                self.changed(Some(&uri), Duration::ZERO);
            }
            told::DidChangeTextDocument::METHOD => {
                let mut change: lsp_types::DidChangeTextDocumentParams = from_value(params)?;
                let lsp_types::VersionedTextDocumentIdentifier { uri, version } = change.text_document;
                if let Some(whole) = change.content_changes.pop() {
                    self.workspace.put(uri.clone(), version, whole.text);
                    self.changed(Some(&uri), DEBOUNCE);
                }
            }
            told::DidCloseTextDocument::METHOD => {
                let uri = from_value::<lsp_types::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.workspace.close(&uri);
                self.publish(&uri, json!([]));
                self.changed(Some(&uri), DEBOUNCE);
            }
            told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => self.changed(None, DEBOUNCE),
            told::Cancel::METHOD => {
                let id = match from_value::<lsp_types::CancelParams>(params)?.id {
                    NumberOrString::Number(number) => RequestId::from(number),
                    NumberOrString::String(text) => RequestId::from(text),
                };
                self.refuse(id, ErrorCode::RequestCanceled, "cancelled");
            }
            _ => {}
        }
        Ok(())
    }

    fn watch_files(&self) {
        let watchers = ["*.spr", "*.llvm", MANIFEST, LOCK].map(|name| json!({ "globPattern": format!("**/{name}") }));
        let method = told::DidChangeWatchedFiles::METHOD;
        let registration = json!({ "id": method, "method": method, "registerOptions": { "watchers": watchers } });
        let parameters = json!({ "registrations": [registration] });
        self.send(Request::new(method.to_owned().into(), asked::RegisterCapability::METHOD.to_owned(), parameters));
    }

    /// After a change to the buffer of `edited`, or else to any files on the disk.
    fn changed(&mut self, edited: Option<&Uri>, pause: Duration) {
        self.revision += 1;
        let key = edited.map(|uri| self.workspace.key(&uris::path(uri)));
        let stale = self.programs.extract_if(|uri, worker| {
            edited.is_some_and(|edited| edited.as_str() == uri)
                || !key.as_ref().is_some_and(|key| worker.is_unaffected_by(key))
        });
        self.retired.extend(stale.chain(self.documents.drain()).map(|(_, worker)| worker));
        self.retired.iter().for_each(Worker::outdate);
        self.unchecked = self.workspace.documents().map(|document| document.uri.clone()).collect();
        self.unchecked.make_contiguous().sort_by_key(|uri| Some(uri) != edited);
        self.check_at = Some(Instant::now() + pause);
    }

    fn check_next(&mut self) {
        if let Some(uri) = self.unchecked.pop_front() {
            let asker = Asker::Diagnostics { uri: uri.clone(), revision: self.revision };
            self.ask(asker, &uri, Extent::Program, Box::new(|analysis| Ok(json!(diagnostics::diagnostics(analysis)))));
        }
        self.check_at = (!self.unchecked.is_empty()).then(|| Instant::now() + PATIENCE);
    }

    fn request(&mut self, mut request: Request) {
        self.spellings.escape(&mut request.params);
        let id = request.id.clone();
        self.unanswered.insert(id.clone());
        if self.is_shut_down {
            return self.refuse(id, ErrorCode::InvalidRequest, "the server has shut down");
        }
        if let Err(error) = self.dispatch(request) {
            self.refuse(id, ErrorCode::InvalidParams, &error.to_string());
        }
    }

    fn dispatch(&mut self, Request { id, method, params }: Request) -> serde_json::Result<()> {
        let uri = || from_value::<Uri>(params["textDocument"]["uri"].clone());
        let position = || from_value(params["position"].clone());
        let range = || from_value(params["range"].clone());
        let own = Extent::Document;
        match method.as_str() {
            asked::HoverRequest::METHOD => self.delegate(id, &uri()?, own, position()?, hover::hover),
            asked::GotoDefinition::METHOD => self.delegate(id, &uri()?, own, position()?, navigation::definitions),
            asked::InlayHintRequest::METHOD => self.delegate(id, &uri()?, own, range()?, hints::parentheses),
            asked::SemanticTokensFullRequest::METHOD => {
                self.delegate(id, &uri()?, own, (), |it, ()| tokens::tokens(it))
            }
            asked::CodeActionRequest::METHOD => {
                self.delegate(id, &uri()?, Extent::Program, range()?, diagnostics::fixes)
            }
            asked::Completion::METHOD => {
                let (position, is_triggered) = (position()?, params["context"]["triggerCharacter"].is_string());
                let question =
                    move |it: &mut Analysis| Ok(json!(completion::completions(it, (position, is_triggered))));
                self.ask_while_typing(id, uri()?, position, Box::new(question));
            }
            asked::SignatureHelpRequest::METHOD => {
                let position = position()?;
                self.ask_while_typing(
                    id,
                    uri()?,
                    position,
                    Box::new(move |it| Ok(json!(signatures::help(it, position)))),
                );
            }
            asked::References::METHOD => {
                let question = (position()?, params["context"]["includeDeclaration"] != false);
                self.delegate(id, &uri()?, own, question, references::references);
            }
            asked::PrepareRenameRequest::METHOD => {
                let position = position()?;
                self.put(id, &uri()?, own, Box::new(move |it| Ok(json!(rename::prepare(it, position)?))));
            }
            asked::Rename::METHOD => {
                let question = (position()?, from_value(params["newName"].clone())?);
                self.put(id, &uri()?, own, Box::new(move |it| rename::rename(it, question)));
            }
            asked::DocumentSymbolRequest::METHOD if !self.workspace.client.nests_symbols => {
                self.answer_now(id, &uri()?, |it| json!(symbols::flat_symbols(it)))
            }
            asked::Initialize::METHOD => self.refuse(id, ErrorCode::InvalidRequest, "the server is initialized"),
            asked::DocumentSymbolRequest::METHOD => self.answer_now(id, &uri()?, |it| json!(symbols::symbols(it))),
            asked::Formatting::METHOD => self.answer_now(id, &uri()?, |it| json!(formatting::edits(it))),
            asked::Shutdown::METHOD => self.shut_down(id),
            _ => self.refuse(id, ErrorCode::MethodNotFound, &format!("sparrow does not handle `{method}`")),
        }
        Ok(())
    }

    /// For what needs only the syntax, and so never waits for a check.
    fn answer_now(&mut self, id: RequestId, uri: &Uri, answer: fn(&Document) -> Value) {
        let answer = guarded(|| self.workspace.document(uri).map_or(Value::Null, answer));
        self.respond(id, answer);
    }

    fn delegate<P: Send + 'static, R: serde::Serialize + 'static>(
        &mut self,
        id: RequestId,
        uri: &Uri,
        extent: Extent,
        parameter: P,
        answer: fn(&mut Analysis, P) -> R,
    ) {
        self.put(id, uri, extent, Box::new(move |it| Ok(json!(answer(it, parameter)))));
    }

    fn put(&mut self, id: RequestId, uri: &Uri, extent: Extent, question: Question) {
        match self.workspace.document(uri) {
            Some(_) => self.ask(Asker::Request(id), uri, extent, question),
            None => self.respond(id, Ok(Value::Null)),
        }
    }

    /// Asks about the document as it will be once the code at `position` is finished.
    fn ask_while_typing(&mut self, id: RequestId, uri: Uri, position: Position, question: Question) {
        let Some(document) = self.workspace.document(&uri) else { return self.respond(id, Ok(Value::Null)) };
        let mut workspace = self.workspace.clone();
        if let Ok(Some(mended)) = guarded(|| completion::mended(document, position)) {
            workspace.put_document(mended);
        }
        let mut worker = self.pool.start(workspace, uri, Extent::Around(position));
        self.questions_under_way += 1;
        worker.ask(Asker::Request(id), question);
        self.retired.push(worker);
    }

    fn ask(&mut self, asker: Asker, uri: &Uri, extent: Extent, question: Question) {
        let workers = if let Extent::Program = extent { &mut self.programs } else { &mut self.documents };
        let start = || self.pool.start(self.workspace.clone(), uri.clone(), extent);
        workers.entry(uri.as_str().to_owned()).or_insert_with(start).ask(asker, question);
        self.questions_under_way += 1;
    }

    fn pass_on(&mut self, (asker, answer): Answer) {
        self.questions_under_way -= 1;
        match (asker, answer) {
            (Asker::Request(id), answer) => self.respond(id, answer),
            (Asker::Diagnostics { revision, .. }, _) if revision != self.revision => {}
            (Asker::Diagnostics { uri, .. }, answer) => {
                let crashed = || json!([lsp_types::Diagnostic::new_simple(Default::default(), CRASHED.to_owned())]);
                self.publish(&uri, answer.ok().filter(Value::is_array).unwrap_or_else(crashed));
                self.check_next();
            }
        }
    }

    fn shut_down(&mut self, id: RequestId) {
        while self.check_at.is_some() {
            self.check_next();
        }
        let deadline = Instant::now() + GRACE;
        while self.questions_under_way > 0
            && let Ok(answer) = self.pool.answers.recv_deadline(deadline)
        {
            self.pass_on(answer);
        }
        for late in self.unanswered.clone().into_iter().filter(|late| *late != id) {
            self.refuse(late, ErrorCode::RequestCanceled, "the server is shutting down");
        }
        self.is_shut_down = true;
        self.respond(id, Ok(Value::Null));
    }

    fn publish(&self, uri: &Uri, diagnostics: Value) {
        let mut parameters = json!({ "uri": uri, "diagnostics": diagnostics });
        if let Some(document) = self.workspace.document(uri) {
            parameters["version"] = json!(document.version);
        }
        self.spellings.restore(&mut parameters);
        self.send(Notification::new(told::PublishDiagnostics::METHOD.to_owned(), parameters));
    }

    fn respond(&mut self, id: RequestId, answer: Result<Value, Stop>) {
        match answer {
            Ok(mut result) if self.unanswered.remove(&id) => {
                self.spellings.restore(&mut result);
                self.send(Response::new_ok(id, result));
            }
            Ok(_) => {}
            Err(Stop::Refused(reason)) => self.refuse(id, ErrorCode::RequestFailed, &reason),
            Err(Stop::Outdated) => self.refuse(id, ErrorCode::ContentModified, "the document has changed"),
            Err(Stop::Crashed) => self.refuse(id, ErrorCode::InternalError, CRASHED),
        }
    }

    fn refuse(&mut self, id: RequestId, code: ErrorCode, message: &str) {
        if self.unanswered.remove(&id) {
            self.send(Response::new_err(id, code as i32, message.to_owned()));
        }
    }

    /// If the client has gone, the loop finds out when it next reads.
    fn send(&self, message: impl Into<Message>) {
        _ = self.connection.sender.send(message.into());
    }
}
