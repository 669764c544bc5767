//! Errors inside instances: the user's own line first, then the chain of instantiations that led from it.

use rustc_hash::FxHashSet;
use sparrow_hir::*;
use sparrow_syntax::{Diagnostic, Label, Span};

use crate::wording::shortened;

/// How many links a message shows from each end of a chain.
const SHOWN_LINKS: usize = 3;

const NEEDS: &str = "this needs";

/// `chain` leads out from the instance that `diagnostic` was met in.
pub(crate) fn with_chain(hir: &Program, mut diagnostic: Diagnostic, chain: &[Instantiation]) -> Diagnostic {
    if diagnostic.span().is_some_and(|place| hir.sources.is_library(place))
        && let Some(own) = chain.iter().find(|link| !hir.sources.is_library(link.span))
    {
        let message = format!("{NEEDS} {}", describe_instantiation(hir, own));
        diagnostic.labels.insert(0, Label { span: own.span, message });
        diagnostic.fixes.clear();
    }
    let line = |link: &Instantiation| {
        format!("in {}, needed at {}", describe_instantiation(hir, link), hir.sources.place(link.span))
    };
    diagnostic.notes.extend(shortened(chain, SHOWN_LINKS, line, |count| format!("… through {count} more instances")));
    diagnostic
}

/// Lays a library's own message on the call that ends `chain`, and names the fields that led from there to it.
pub(crate) fn at_refused_call(hir: &Program, mut diagnostic: Diagnostic, chain: &[Instantiation]) -> Diagnostic {
    diagnostic.labels = Vec::from_iter(chain.last().map(|call| Label { span: call.span, message: String::new() }));
    let fields = chain.windows(2).filter(|pair| !hir.sources.is_library(pair[0].span) && hir.is_generated(&pair[1]));
    fields.take(SHOWN_LINKS).fold(diagnostic, |diagnostic, pair| {
        let (asker, field) = (describe_instantiation(hir, &pair[1]), pair[0].span);
        diagnostic.note(format!("{asker} needs this for `{}` at {}", hir.quote(field), hir.sources.place(field)))
    })
}

/// Where the library met a diagnostic that is laid on the user's line.
pub(crate) fn place_in_library(hir: &Program, diagnostic: &Diagnostic) -> Option<Span> {
    let [own, inner, ..] = &diagnostic.labels[..] else { return None };
    (own.message.starts_with(NEEDS) && hir.sources.is_library(inner.span)).then_some(inner.span)
}

/// A wrong argument fails in many places of the library. One of them for each line of the user's says enough.
pub(crate) fn drop_library_echoes(hir: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let (sources, mut seen) = (&hir.sources, FxHashSet::default());
    diagnostics.retain(|diagnostic| {
        let is_refusal = diagnostic.code == "refused";
        let [own, _, ..] = &diagnostic.labels[..] else {
            let line =
                diagnostic.span().filter(|_| is_refusal).map(|it| (it.file, sources.file(it.file).line(it.start)));
            return line.is_none_or(|line| seen.insert((line, diagnostic.message.clone())));
        };
        let is_inside = diagnostic.is_error() && place_in_library(hir, diagnostic).is_some();
        !is_inside || seen.insert(((own.span.file, sources.file(own.span.file).line(own.span.start)), String::new()))
    });
}

fn describe_instantiation(hir: &Program, link: &Instantiation) -> String {
    match link.instance {
        Some(Instance::Function(function)) => match hir.functions[function].source {
            FunctionSource::Generated(..) => format!("the generated `{}`", hir.describe_function(function)),
            FunctionSource::Written(_) => format!("`{}`", hir.describe_function(function)),
        },
        Some(Instance::Datatype(datatype)) => format!("`{}`", hir.describe(Type::of(datatype))),
        Some(Instance::Package(_)) => format!("an instance of `{}`", link.name),
        None => format!("the requirements of `{}`", link.name),
    }
}
