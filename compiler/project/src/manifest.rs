//! `sparrow.toml`

use std::path::{Path, PathBuf};

use sparrow_advice::codes::Code;
use sparrow_advice::{ALL_WARNINGS, Level, Levels};
use sparrow_sema::import_name;
use sparrow_syntax::{Diagnostic, FileId, Lexeme, Span, lexemes};

use crate::document::{Entry, Reader, Table};
use crate::{MANIFEST, Repository, Result};

const CODE: &str = "bad-manifest";
const LONGEST_NAME: usize = 64;

pub(crate) struct Manifest {
    pub name: String,
    pub description: String,
    pub native_libraries: Vec<String>,
    pub native_folders: Vec<PathBuf>,
    /// Not yet compared with the codes that exist, since a dependency's have no effect.
    levels: Vec<(Level, String, Span)>,
    pub dependencies: Vec<Dependency>,
}

pub(crate) struct Dependency {
    pub name: String,
    pub span: Span,
    pub source: Source,
}

pub(crate) enum Source {
    Path(PathBuf),
    Git(Repository),
}

impl Manifest {
    /// `None` if `folder` has none.
    pub fn read(reader: &mut Reader, folder: &Path) -> Result<Option<Self>> {
        let Some(file) = reader.read(&folder.join(MANIFEST), CODE)? else { return Ok(None) };
        let top = file.top().with_keys(&["package", "dependencies", "metadata"])?;
        let keys = ["name", "version", "description", "license", "link", "link-folders", "allow", "deny"];
        let package = top.require("package", "the manifest")?.table()?.with_keys(&keys)?;
        let string = |key| package.get(key).map_or(Ok(""), Entry::string);
        let strings = |key| package.get(key).map_or(Ok(Vec::new()), Entry::strings);
        let (description, ..) = (string("description")?, string("version")?, string("license")?);
        let mut levels = Vec::new();
        for level in [Level::Allow, Level::Deny] {
            levels.extend(strings(level.name())?.into_iter().map(|(code, span)| (level, code.to_owned(), span)));
        }
        let dependencies = top.get("dependencies").map(Entry::table).transpose()?.into_iter().flat_map(Table::entries);
        Ok(Some(Self {
            name: package.require("name", "`[package]`")?.checked_string(name_problem)?.to_owned(),
            description: description.to_owned(),
            native_libraries: strings("link")?.into_iter().map(native_library).collect::<Result<_>>()?,
            native_folders: strings("link-folders")?.into_iter().map(|(folder, _)| folder.into()).collect(),
            levels,
            dependencies: dependencies.map(dependency).collect::<Result<_>>()?,
        }))
    }

    pub fn levels(&self) -> Result<Levels> {
        let mut levels = Levels::default();
        for (level, word, span) in &self.levels {
            if self.levels.iter().any(|other| other.1 == *word && other.0 != *level) {
                return Err(Diagnostic::error(CODE, *span, format!("`{word}` is both allowed and denied")).into());
            }
            let code = if word == ALL_WARNINGS { Ok(ALL_WARNINGS) } else { Code::of_warning(word).map(|it| it.name) };
            let hint = "give the code in a warning's brackets, or `warnings` for all";
            levels.set(code.map_err(|wrong| Diagnostic::error(CODE, *span, wrong.with_hint(hint)))?, *level);
        }
        Ok(levels)
    }
}

/// Why a package cannot be called `name`, which has to be written in imports and to name files.
pub fn name_problem(name: &str) -> Option<String> {
    let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it));
    let reason = match () {
        () if !is_word => "a name has only ASCII letters, digits, `_` and `-`, and starts with a letter".to_owned(),
        () if name.len() > LONGEST_NAME => format!("it has over {LONGEST_NAME} characters"),
        () if lexemes(FileId::from_index(0), &import_name(name)).iter().any(|it| it.1 == Lexeme::Keyword) => {
            "it is a keyword".to_owned()
        }
        () => return None,
    };
    Some(format!("a package cannot be called `{}`: {reason}", name.escape_debug()))
}

fn native_library((name, span): (&str, Span)) -> Result<String> {
    let is_name = name.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        && name.chars().all(|it| it.is_alphanumeric() || "_-+.".contains(it));
    if is_name {
        return Ok(name.to_owned());
    }
    let error = Diagnostic::error(CODE, span, format!("`{}` is not the name of a library", name.escape_debug()));
    Err(error.help("write `z` for `libz.so` or `libz.a`, and list any folder in `link-folders`").into())
}

fn dependency(entry: Entry) -> Result<Dependency> {
    const FORMS: &str = "write `{ path = \"../name\" }`, or `{ git = \"URL\", tag = \"v1\" }`; there is no registry";
    let Entry { key: name, span, .. } = entry;
    if let Some(problem) = name_problem(name) {
        return Err(Diagnostic::error(CODE, span, problem).into());
    }
    let nowhere = || entry.refuse(format!("nothing says where `{name}` comes from")).help(FORMS);
    let table = entry.table().map_err(|_| nowhere())?.with_keys(&["path", "git", "tag", "branch", "rev"])?;
    let source = match (table.get("path"), table.entries().find(|it| it.key != "path")) {
        (Some(path), None) => Source::Path(path.string()?.into()),
        (Some(_), Some(other)) => {
            let message = format!("`{name}` has a `path`, so it cannot have a `{}`", other.key);
            return Err(Diagnostic::error(CODE, other.span, message).help(FORMS).into());
        }
        (None, Some(_)) => Source::Git(Repository::read(table, &format!("`{name}`"))?),
        (None, None) => return Err(nowhere().into()),
    };
    Ok(Dependency { name: name.to_owned(), span, source })
}
