//! Errors inside instances: the user's own line first, then the chain of instantiations that led from it.

use rustc_hash::FxHashSet;
use sparrow_syntax::{Diagnostic, Label};

use crate::Compilation;
use crate::model::*;

/// How many links a message shows from each end of a chain.
const SHOWN_LINKS: usize = 3;
const NEEDS: &str = "this needs";

impl Compilation {
    pub(crate) fn with_instantiations(
        &mut self,
        mut diagnostic: Diagnostic,
        within: Option<InstantiationId>,
    ) -> Diagnostic {
        let chain: Vec<Instantiation> =
            self.instantiation_chain(within).map(|link| self.instantiations[link]).collect();
        let Some(place) = diagnostic.span().filter(|_| !chain.is_empty()) else { return diagnostic };
        // A library refuses on purpose in its user's terms, and its own source would only distract.
        if matches!(diagnostic.code, "refused" | "library") {
            // A generated function asks at a field's declaration, which is not where anything is copied.
            let is_asked_by_generated = |index: usize| {
                matches!(chain.get(index + 1).and_then(|asker| asker.instance), Some(Instance::Function(asker))
                    if matches!(self.functions[asker].source, FunctionSource::Generated(..)))
            };
            let is_outside = |&index: &usize| !self.sources.is_library(chain[index].span);
            let mut outside = (0..chain.len()).filter(is_outside).filter(|&index| !is_asked_by_generated(index));
            let caller =
                outside.clone().find(|&index| chain[index].span.file != place.file).or(outside.next()).unwrap_or(0);
            diagnostic.labels = vec![Label { span: chain[caller].span, message: String::new() }];
            for index in (0..caller).filter(is_outside).filter(|&index| is_asked_by_generated(index)).take(SHOWN_LINKS)
            {
                let (asker, field) = (self.describe_instantiation(&chain[index + 1]), chain[index].span);
                diagnostic.notes.push(format!(
                    "{asker} needs this for `{}` at {}",
                    self.quote(field),
                    self.sources.place(field)
                ));
            }
            for link in &chain[..=caller] {
                if let Some(Instance::Function(function)) = link.instance {
                    self.work.refusals.push((function, diagnostic.clone()));
                }
            }
            return diagnostic;
        }
        if self.sources.is_library(place)
            && let Some(own) = chain.iter().find(|link| !self.sources.is_library(link.span))
        {
            let message = format!("{NEEDS} {}", self.describe_instantiation(own));
            diagnostic.labels.insert(0, Label { span: own.span, message });
            diagnostic.fixes.clear();
        }
        let line = |link: &Instantiation| {
            format!("in {}, needed at {}", self.describe_instantiation(link), self.sources.place(link.span))
        };
        diagnostic
            .notes
            .extend(super::shortened(&chain, SHOWN_LINKS, line, |count| format!("… through {count} more instances")));
        diagnostic
    }

    /// A wrong argument fails in many places of the library. One of them for each line of the user's says enough.
    pub(crate) fn drop_library_echoes(&mut self) {
        let (sources, mut seen) = (&self.sources, FxHashSet::default());
        self.diagnostics.retain(|diagnostic| {
            let is_refusal = diagnostic.code == "refused";
            let [own, inner, ..] = &diagnostic.labels[..] else {
                let line =
                    diagnostic.span().filter(|_| is_refusal).map(|it| (it.file, sources.file(it.file).line(it.start)));
                return line.is_none_or(|line| seen.insert((line, diagnostic.message.clone())));
            };
            let is_inside = diagnostic.is_error() && own.message.starts_with(NEEDS) && sources.is_library(inner.span);
            !is_inside
                || seen.insert(((own.span.file, sources.file(own.span.file).line(own.span.start)), String::new()))
        });
    }

    fn describe_instantiation(&self, link: &Instantiation) -> String {
        match link.instance {
            Some(Instance::Function(function)) => match self.functions[function].source {
                FunctionSource::Generated(..) => format!("the generated `{}`", self.describe_function(function)),
                FunctionSource::Written(_) => format!("`{}`", self.describe_function(function)),
            },
            Some(Instance::Datatype(datatype)) => format!("`{}`", self.describe(Type::of(datatype))),
            Some(Instance::Package(_)) => format!("an instance of `{}`", link.name),
            None => format!("the requirements of `{}`", link.name),
        }
    }
}
