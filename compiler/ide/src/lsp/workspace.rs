//! The files as the editor sees them: its buffers, and the disk behind them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use lsp_types::Uri;
use rustc_hash::FxHashSet;
use sparrow_advice::Levels;
use sparrow_project::{Project, Reader, Root};
use sparrow_sema::{Loader, Options};
use sparrow_syntax::{Diagnostic, Origin, SourceFile, SourceMap};

use super::library::Library;
use super::{Settings, convert};

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Arc<str>,
}

impl Document {
    /// The text as the compiler reads it, in a map of its own. Lines and columns are the same as in the buffer.
    pub fn sources(&self) -> (SourceMap, sparrow_syntax::FileId) {
        let mut sources = SourceMap::default();
        let (file, _) = sources.add_bytes(self.uri.as_str(), self.text.as_bytes().to_vec(), Origin::User);
        (sources, file)
    }
}

/// Cheap to clone, so that each check has a view that no later edit changes.
#[derive(Clone)]
pub struct Workspace {
    disk: Arc<dyn Loader + Send + Sync>,
    pub options: Options,
    pub levels: Levels,
    pub library: Arc<Library>,
    /// By [`Self::key`].
    documents: BTreeMap<PathBuf, Document>,
    pub consulted: Consulted,
}

/// The keys of the files that a check has read or looked for. An edit of any other leaves its result as it is.
#[derive(Clone, Default)]
pub struct Consulted(Arc<Mutex<FxHashSet<PathBuf>>>);

impl Consulted {
    pub fn contains(&self, key: &Path) -> bool {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).contains(key)
    }

    fn insert(&self, key: PathBuf) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(key);
    }
}

impl Workspace {
    pub fn new(Settings { loader, options, levels, library }: Settings) -> Self {
        let library = Arc::new(Library::new(library, &*loader));
        Self { disk: loader, options, levels, library, documents: BTreeMap::new(), consulted: Consulted::default() }
    }

    /// Takes the packages and the levels of the project that holds `file`, if one does. Nothing is fetched.
    pub fn enter_project_of(&mut self, file: &Path) -> Result<(), Box<Diagnostic>> {
        let Some(root) = Root::of_file(file) else { return Ok(()) };
        let mut reader = Reader::new(self);
        let resolved = root.resolve_offline(&mut reader).map_err(|mut problem| {
            // Its places are in other sources than those of the check.
            if let Some(label) = std::mem::take(&mut problem.labels).first() {
                problem.message = format!("at {}: {}", reader.sources.place(label.span), problem.message);
            }
            problem
        });
        let project = resolved.as_ref().map_or_else(|_| root.alone(), Project::clone);
        (self.options.packages, self.levels) = (project.packages, self.levels.over(&project.levels));
        resolved.map(drop)
    }

    /// The same for every spelling of a path, even of a file that has never been saved.
    pub fn key(&self, path: &Path) -> PathBuf {
        self.disk.identity(path).or_else(|| std::path::absolute(path).ok()).unwrap_or_else(|| path.to_owned())
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents().find(|document| document.uri == *uri)
    }

    pub fn put(&mut self, document: Document) {
        // Saving a new file can change its key.
        self.close(&document.uri);
        self.documents.insert(self.key(&convert::path(&document.uri)), document);
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.retain(|_, document| document.uri != *uri);
    }

    fn buffer(&self, path: &Path) -> Option<&Document> {
        let key = self.key(path);
        let document = self.documents.get(&key);
        self.consulted.insert(key);
        document
    }

    /// `None` for text that is in no file, or if a library file cannot be copied.
    pub fn uri_of(&self, file: &SourceFile) -> Option<Uri> {
        let path = match file.name.strip_prefix("<stdlib>/") {
            Some(module) => self.library.materialise(module, &file.text).ok()?,
            None => PathBuf::from(&file.name),
        };
        match self.buffer(&path) {
            Some(document) => Some(document.uri.clone()),
            None => self.disk.identity(&path).and_then(|_| convert::uri(&path)),
        }
    }
}

impl Loader for Workspace {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.buffer(path).map_or_else(|| self.disk.read(path), |document| Ok(document.text.as_bytes().to_vec()))
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        self.disk.identity(path).or_else(|| self.buffer(path).map(|_| self.key(path)))
    }

    fn library(&self, path: &str) -> Option<Cow<'static, str>> {
        match (!self.library.is_copy).then(|| self.buffer(&self.library.path(path))).flatten() {
            Some(document) => Some(sparrow_syntax::decode(document.text.as_bytes().to_vec()).text.into()),
            None => self.disk.library(path),
        }
    }

    fn library_modules(&self) -> Vec<String> {
        self.disk.library_modules()
    }

    /// Compile-time code runs after every pause in typing, and would flood the editor's log.
    fn print(&self, _: &[u8]) {}
}
