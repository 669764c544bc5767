//! A thread that checks one version of a document, and then answers questions about it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crossbeam_channel::{Receiver, Sender};
use lsp_server::RequestId;
use lsp_types::Uri;
use serde_json::Value;
use sparrow_sema::{Cancellation, Cancelled};

use super::analysis::{Analysis, Extent};
use super::workspace::{Consulted, Workspace};

/// Compile-time code is not interrupted, so this bounds the processors and the memory that outdated checks can hold.
const MAX_RUNNING_CHECKS: usize = 4;
const STACK_SIZE: usize = 8 << 20;

/// Who waits for an answer.
pub enum Asker {
    Request(RequestId),
    Diagnostics { uri: Uri, revision: u64 },
}

/// Why there is no answer.
#[derive(Clone, PartialEq, Eq)]
pub enum Stop {
    /// What was asked cannot be done, for this reason.
    Refused(String),
    Outdated,
    Crashed,
}

pub type Question = Box<dyn FnOnce(&mut Analysis) -> Result<Value, String> + Send>;
pub type Answer = (Asker, Result<Value, Stop>);

/// Starts workers, and collects their answers.
pub struct Pool {
    pub answers: Receiver<Answer>,
    reply: Sender<Answer>,
    /// Holds a token for each running check.
    running: (Sender<()>, Receiver<()>),
}

/// Dropping it cancels its check. Its thread ends once its questions are answered.
pub struct Worker {
    questions: Sender<(Asker, Question)>,
    reply: Sender<Answer>,
    progress: Arc<Progress>,
    cancellation: Cancellation,
    consulted: Consulted,
    /// The editor's requests that were put to it.
    pub requests: Vec<RequestId>,
}

#[derive(Default)]
struct Progress {
    is_outdated: AtomicBool,
    is_checked: AtomicBool,
}

impl Pool {
    pub fn new() -> Self {
        let (reply, answers) = crossbeam_channel::unbounded();
        Self { answers, reply, running: crossbeam_channel::bounded(MAX_RUNNING_CHECKS) }
    }

    pub fn start(&self, mut workspace: Workspace, uri: Uri, extent: Extent) -> Worker {
        let (questions, asked) = crossbeam_channel::unbounded::<(Asker, Question)>();
        let (progress, cancellation, consulted): (Arc<Progress>, Cancellation, Consulted) = Default::default();
        (workspace.options.cancellation, workspace.consulted) = (cancellation.clone(), consulted.clone());
        let (reply, (enter, leave)) = (self.reply.clone(), self.running.clone());
        let worker = Worker {
            questions,
            reply: reply.clone(),
            progress: progress.clone(),
            cancellation,
            consulted,
            requests: Vec::new(),
        };
        let check = move || {
            let has_waited = enter.try_send(()).is_err() && enter.send(()).is_ok();
            let analysis = match has_waited && progress.is_outdated.load(Ordering::Relaxed) {
                true => Err(Stop::Outdated),
                false => guarded(|| Analysis::new(&workspace, &uri, extent)),
            };
            progress.is_checked.store(analysis.is_ok(), Ordering::Release);
            _ = leave.recv();
            analysis
        };
        // If no thread can be had, `ask` finds nobody listening.
        _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(move || {
            let mut checked = None;
            for (asker, question) in asked {
                let answer = match checked.get_or_insert_with(&check) {
                    Ok(None) => Ok(Value::Null),
                    Ok(Some(analysis)) => guarded(|| question(analysis)).and_then(|it| it.map_err(Stop::Refused)),
                    Err(stop) => Err(stop.clone()),
                };
                // A question that panicked may have left the compilation in any state.
                checked.take_if(|checked| checked.is_ok() && matches!(answer, Err(Stop::Crashed | Stop::Outdated)));
                _ = reply.send((asker, answer));
            }
        });
        worker
    }
}

impl Worker {
    pub fn ask(&mut self, asker: Asker, question: Question) {
        if let Asker::Request(id) = &asker {
            self.requests.push(id.clone());
        }
        if let Err(unsent) = self.questions.send((asker, question)) {
            _ = self.reply.send((unsent.0.0, Err(Stop::Crashed)));
        }
    }

    /// Whether its check is over, and never looked at the file with this key.
    pub fn is_unaffected_by(&self, key: &Path) -> bool {
        self.progress.is_checked.load(Ordering::Acquire) && !self.consulted.contains(key)
    }

    /// Tells the thread not to start its check if that is still waiting for its turn.
    pub fn outdate(&self) {
        self.progress.is_outdated.store(true, Ordering::Relaxed);
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Stop> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|why| if why.is::<Cancelled>() { Stop::Outdated } else { Stop::Crashed })
}
