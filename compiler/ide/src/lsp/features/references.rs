//! All the places that name one thing, in every file that could.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use lsp_types::{Location, Position, Uri};
use sparrow_sema::ask;
use sparrow_syntax::{Node, Origin, Span};

use crate::lsp::analysis::{Analysis, Extent};
use crate::lsp::uris;
use crate::lsp::workspace::Workspace;
use crate::query::{Form, Stem, stem_of};
use crate::walk::walk;

/// A file's key, and which of its names is meant. That holds in every check, and after a renaming. In a file that is
/// not surveyed, such as the library's, the number is an offset.
pub type Place = (PathBuf, usize);

pub struct Occurrence {
    /// Of the stem alone.
    pub span: Span,
    pub location: Location,
    pub declarations: BTreeSet<Place>,
    pub is_declaration: bool,
    /// Whether a word here takes backticks, as in `` `not` a `` and ``(`max`)``.
    pub is_ticked: bool,
}

pub struct SurveyedFile {
    pub uri: Uri,
    pub text: String,
    /// For each node, its field and its line. Two trees group alike if these are equal.
    pub shape: Vec<(&'static str, u32)>,
}

/// What whole checks say about one stem.
#[derive(Default)]
pub struct Survey {
    pub occurrences: BTreeMap<Place, Occurrence>,
    pub files: BTreeMap<PathBuf, SurveyedFile>,
    /// The messages, by file, line and code.
    pub errors: BTreeMap<(PathBuf, u32, &'static str), String>,
    pub has_syntax_errors: bool,
}

impl Survey {
    /// Checks each of `mains` that an earlier one has not imported.
    pub fn new(workspace: &Workspace, mains: &[Uri], stem: &str) -> Self {
        let mut survey = Self::default();
        for main in mains {
            if !survey.files.contains_key(&workspace.key(&uris::path(main)))
                && let Some(mut analysis) = Analysis::new(workspace, main, Extent::Recorded)
            {
                survey.add(&mut analysis, stem);
            }
        }
        survey
    }

    fn add(&mut self, analysis: &mut Analysis, stem: &str) {
        let modules = analysis.compilation.program().modules.values().iter();
        let is_surveyed = |origin, root| origin == Origin::User || analysis.span(root).file == analysis.file;
        let roots: Vec<_> = modules.filter(|it| is_surveyed(it.origin, it.root)).map(|it| it.root).collect();
        let (mut trees, mut names) = (Vec::new(), BTreeMap::new());
        for root in roots {
            if analysis.span(root).file != analysis.file {
                ask::complete_record(&mut analysis.compilation.checker(), root);
            }
            let nodes = walk(analysis.compilation.ast(), root, &|it| analysis.compilation.record().folded(it));
            let words = nodes.iter().filter(|it| matches!(analysis.node(it.node), Node::Identifier(_)));
            names.extend(words.enumerate().map(|(index, it)| (analysis.span(it.node), index)));
            trees.push((analysis.span(root), nodes));
        }
        let stem = Stem::new(analysis.compilation.program(), stem);
        let files = analysis.compilation.sources().files();
        let keys: BTreeMap<_, _> = files.map(|(id, file)| (id, analysis.workspace.key_of(file))).collect();
        let key = |span: Span| keys.get(&span.file).cloned().unwrap_or_default();
        let place = |span: Span| (key(span), names.get(&span).copied().unwrap_or(span.start as usize));
        for (whole, nodes) in trees {
            for &visit in &nodes {
                let (form, name) = (analysis.form(visit), analysis.span(visit.node));
                let Some(mention) = stem.mention(&mut analysis.compilation.checker(), visit, form) else { continue };
                let [start, end] =
                    [mention.part.start, mention.part.end].map(|it| name.end.min(name.start + it as u32));
                let span = Span { start, end, ..name };
                let Some(location) = analysis.location(span) else { continue };
                let is_ticked =
                    form == Some(Form::Prefix) || matches!(analysis.node(visit.parent), Node::OperatorValue(_));
                let (is_declaration, declarations) = (mention.is_declaration, BTreeSet::new());
                let new = Occurrence { span, location, declarations, is_declaration, is_ticked };
                let known = self.occurrences.entry(place(name)).or_insert(new);
                known.declarations.extend(mention.declarations.into_iter().map(place));
            }
            let file = analysis.compilation.sources().file(whole.file);
            let shape = nodes.iter().map(|it| (it.field, file.line(analysis.span(it.node).start))).collect();
            let surveyed =
                analysis.workspace.uri_of(file).map(|uri| SurveyedFile { uri, text: file.text.to_string(), shape });
            self.files.extend(surveyed.map(|it| (key(whole), it)));
        }
        self.has_syntax_errors |= analysis.compilation.has_syntax_errors();
        for error in analysis.compilation.diagnostics().iter().filter(|it| it.is_error()) {
            let Some(span) = error.span() else { continue };
            let line = analysis.compilation.sources().file(span.file).line(span.start);
            self.errors.insert((key(span), line, error.code), error.message.clone());
        }
    }

    /// The occurrences that stand for the same as the one at `start`. One that stands for several things, as in a
    /// generic, joins them, unless they are the library's.
    pub fn joined(&self, start: &Place) -> BTreeSet<&Place> {
        let mut wanted: BTreeSet<&Place> =
            self.occurrences.get(start).into_iter().flat_map(|it| &it.declarations).collect();
        loop {
            let (count, all) = (wanted.len(), self.occurrences.iter());
            let found: Vec<_> = all.filter(|it| it.1.declarations.iter().any(|it| wanted.contains(it))).collect();
            wanted.extend(found.iter().flat_map(|it| &it.1.declarations).filter(|it| self.files.contains_key(&it.0)));
            if wanted.len() == count {
                return found.into_iter().map(|it| it.0).collect();
            }
        }
    }
}

/// The name at a cursor, with a survey of its stem.
pub struct Subject {
    pub stem: String,
    pub place: Place,
    pub mains: Vec<Uri>,
    pub survey: Survey,
}

impl Subject {
    /// Unless `searches`, only the document and its imports are surveyed.
    pub fn at(analysis: &mut Analysis, position: Position, searches: bool) -> Option<Self> {
        let word = analysis.word_at(position)?;
        let stem = stem_of(analysis.compilation.ast().symbol(word.node)?.as_str()).to_owned();
        let mut words = analysis.nodes.iter().filter(|it| matches!(analysis.node(it.node), Node::Identifier(_)));
        let place = (analysis.workspace.key_of(analysis.source()), words.position(|it| it.node == word.node)?);
        let mut mains = vec![analysis.workspace.uri_of(analysis.source())?];
        if searches {
            mains.extend(analysis.workspace.files_concerned_with(&stem, &place.0));
        }
        let survey = Survey::new(&analysis.workspace, &mains, &stem);
        survey.occurrences.contains_key(&place).then_some(Self { stem, place, mains, survey })
    }
}

pub fn references(analysis: &mut Analysis, (position, with_declarations): (Position, bool)) -> Vec<Location> {
    let Some(Subject { place, survey, .. }) = Subject::at(analysis, position, true) else { return Vec::new() };
    let found = survey.joined(&place).into_iter().map(|place| &survey.occurrences[place]);
    found.filter(|it| with_declarations || !it.is_declaration).map(|it| it.location.clone()).collect()
}
