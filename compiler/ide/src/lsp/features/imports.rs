//! Completing the path of an import.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_types::{CompletionItem, CompletionItemKind, Position};
use sparrow_sema::{Loader, import_name};
use sparrow_syntax::Node;

use crate::lsp::analysis::Analysis;
use crate::lsp::workspace::entries;
use crate::walk::touches;

/// The modules and folders that could be the part of a path at `position`. `None` outside a path.
pub fn paths(analysis: &Analysis, position: Position) -> Option<Vec<CompletionItem>> {
    let offset = analysis.offset(position);
    let path = analysis.nodes.iter().find_map(|visit| match analysis.node(visit.node) {
        Node::ImportItem { path, .. } => Some(analysis.span(path)).filter(|&span| touches(span, offset)),
        _ => None,
    })?;
    let typed = &analysis.source().text[path.start as usize..offset as usize];
    let quoted = typed.strip_prefix(['"', '\'']);
    let typed = quoted.map_or_else(|| typed.replace('.', "/"), str::to_owned);
    let within = Path::new(typed.rsplit_once('/').map_or("", |(within, _)| within));

    let (options, own) = (&analysis.workspace.options, Path::new(&analysis.source().name));
    let mut folders: Vec<PathBuf> = own.parent().map(|folder| folder.join(within)).into_iter().collect();
    folders.extend(options.include_folders.iter().map(|folder| folder.join(within)));
    let mut names = BTreeSet::new();
    for &index in options.packages.first().into_iter().flat_map(|own| [&0].into_iter().chain(&own.dependencies)) {
        let (name, sources) = (import_name(&options.packages[index].name), &options.packages[index].sources);
        folders.push(sources.join(within));
        folders.extend(within.strip_prefix(&name).map(|rest| sources.join(rest)));
        names.extend((index > 0 && within == Path::new("")).then_some(name));
    }
    let files = folders.iter().flat_map(|folder| entries(folder)).filter(|path| path != own);
    let files = files.filter(|path| path.is_dir() || path.extension().is_some_and(|it| it == "spr"));
    names.extend(files.filter_map(|path| Some(path.file_name()?.to_str()?.to_owned())));
    for module in analysis.workspace.library_modules().iter().filter(|it| !it.contains("/internal/")) {
        names.extend(
            Path::new(module).strip_prefix(within).ok().and_then(|it| Some(it.iter().next()?.to_str()?.into())),
        );
    }
    if quoted.is_none() {
        names = names.iter().map(|name| name.trim_end_matches(".spr").to_owned()).collect();
        names.retain(|name| name.chars().all(|it| it.is_alphanumeric() || it == '_'));
    }
    let item = |label| CompletionItem { label, kind: Some(CompletionItemKind::MODULE), ..Default::default() };
    Some(names.into_iter().map(item).collect())
}
