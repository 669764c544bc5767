//! The files as the editor sees them: its buffers, and the disk behind them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use lsp_types::Uri;
use rustc_hash::FxHashSet;
use serde_json::Value;
use sparrow_advice::Levels;
use sparrow_project::{Project, Reader, Root, STORE};
use sparrow_sema::{Loader, Options};
use sparrow_syntax::{Diagnostic, Origin, SourceFile, SourceMap};

use super::client::Client;
use super::convert::{BYTE_ORDER_MARK, Columns};
use super::library::Library;
use super::{Settings, uris};

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Arc<str>,
    pub columns: Columns,
}

impl Document {
    /// The text as the compiler reads it, in a map of its own.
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
    pub client: Client,
    /// The folders that the editor has open.
    roots: Vec<PathBuf>,
    /// Each with its [`Self::key`]. Where links give two the same key, the later one is read.
    documents: Vec<(PathBuf, Document)>,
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
    pub fn new(Settings { loader, options, levels, library }: Settings, client: Client) -> Self {
        let library = Arc::new(Library::new(library, &*loader));
        let (roots, documents, consulted) = Default::default();
        Self { disk: loader, options, levels, library, client, roots, documents, consulted }
    }

    /// From the parameters of `initialize`, which has three ways to name them.
    pub fn take_roots(&mut self, parameters: &Value) {
        self.roots = folders(&parameters["workspaceFolders"]).collect();
        if self.roots.is_empty() {
            let root = folder(&parameters["rootUri"]);
            self.roots.extend(root.or_else(|| Some(uris::resolved(parameters["rootPath"].as_str()?.as_ref()))));
        }
    }

    pub fn change_roots(&mut self, event: &Value) {
        self.roots.retain(|root| folders(&event["removed"]).all(|removed| removed != *root));
        self.roots.extend(folders(&event["added"]));
    }

    /// The editor's folders and the project of the file `from`.
    fn folders_around(&self, from: &Path) -> Vec<PathBuf> {
        self.roots.iter().cloned().chain(Root::of_file(from).map(|root| root.identity)).collect()
    }

    /// Whether a renaming that starts in the file `from` may change the file `key`.
    pub fn may_edit(&self, key: &Path, from: &Path) -> bool {
        let folders = self.folders_around(from);
        let is_near = folders.is_empty() || folders.iter().any(|folder| key.starts_with(folder));
        let is_open = self.documents.iter().any(|it| it.0 == key);
        (is_near || is_open || key.parent() == from.parent()) && key.iter().all(|part| part != STORE)
    }

    /// The files around `from` that have `word` in their text, and those that may import one of them.
    pub fn files_concerned_with(&self, word: &str, from: &Path) -> Vec<Uri> {
        let mut pending = self.folders_around(from);
        pending.extend(from.parent().into_iter().flat_map(entries).filter(|path| path.is_file()));
        let mut keys: FxHashSet<PathBuf> = self.documents.iter().map(|it| it.0.clone()).collect();
        while let Some(path) = pending.pop() {
            if path.is_dir() && !path.is_symlink() {
                pending.extend(entries(&path));
            } else if path.extension().is_some_and(|it| it == "spr") && path.is_file() {
                keys.insert(self.key(&path));
            }
        }
        let text = |key: &Path| Some(sparrow_syntax::decode(self.read(key).ok()?).text);
        let keys = keys.into_iter().filter(|key| !self.library.holds(key));
        let mut rest: BTreeMap<PathBuf, String> = keys.filter_map(|key| text(&key).map(|it| (key, it))).collect();
        let (mut words, mut found) = (vec![word.to_owned()], Vec::new());
        while let Some(word) = words.pop() {
            for (key, _) in rest.extract_if(.., |_, text| text.contains(&word)) {
                words.extend(key.file_stem().map(|stem| stem.to_string_lossy().into_owned()));
                found.extend(self.buffer(&key).map(|it| it.uri.clone()).or_else(|| uris::uri(&key)));
            }
        }
        // Importers first, since their checks cover what they import.
        found.reverse();
        found
    }

    /// Takes the packages and the levels of the project that holds `file`, if one does. Nothing is fetched.
    pub fn enter_project_of(&mut self, file: &Path) -> Result<(), Box<Diagnostic>> {
        let Some(root) = Root::of_file(file) else {
            // A lone file also searches the current folder, and the editor's folder stands for that.
            let key = self.key(file);
            self.options.include_folders.extend(self.roots.iter().filter(|root| key.starts_with(root)).cloned());
            self.options.packages.clear();
            return Ok(());
        };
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
        self.disk.identity(path).unwrap_or_else(|| uris::resolved(path))
    }

    pub fn key_of(&self, file: &SourceFile) -> PathBuf {
        let in_library = file.name.strip_prefix("<stdlib>/").map(|module| self.library.path(module));
        self.key(in_library.as_deref().unwrap_or(file.name.as_ref()))
    }

    pub fn columns(&self, file: &SourceFile) -> Columns {
        let closed = Columns { encoding: self.client.encoding, has_mark: false };
        self.buffer(&self.key_of(file)).map_or(closed, |document| document.columns)
    }

    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.iter().map(|it| &it.1)
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents().find(|document| document.uri == *uri)
    }

    pub fn put(&mut self, uri: Uri, version: i32, text: String) {
        let columns = Columns { encoding: self.client.encoding, has_mark: text.starts_with(BYTE_ORDER_MARK) };
        self.put_document(Document { uri, version, text: text.into(), columns });
    }

    /// Makes the buffer of `uri` the one that is read for its file.
    pub fn prefer(&mut self, uri: &Uri) {
        self.documents.sort_by_key(|it| it.1.uri == *uri);
    }

    pub fn put_document(&mut self, document: Document) {
        // Saving a new file can change its key.
        self.close(&document.uri);
        self.documents.push((self.key(&uris::path(&document.uri)), document));
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.retain(|it| it.1.uri != *uri);
    }

    fn buffer(&self, path: &Path) -> Option<&Document> {
        let key = self.key(path);
        let document = self.documents.iter().rfind(|it| it.0 == key).map(|it| &it.1);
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
            None => self.disk.identity(&path).and_then(|_| uris::uri(&path)),
        }
    }
}

fn folder(uri: &Value) -> Option<PathBuf> {
    Some(uris::resolved(&uris::path(&uris::parse(uri.as_str()?)?)))
}

fn folders(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|it| folder(&it["uri"]))
}

/// What `folder` holds, apart from what is hidden.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")).map(|entry| entry.path()).collect()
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
