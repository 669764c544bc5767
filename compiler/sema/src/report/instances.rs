//! Errors inside instances: the user's own line first, then the chain of instantiations that led from it.

use sparrow_syntax::{Diagnostic, Label};

use crate::Compilation;
use crate::model::*;

/// How many links a message shows from each end of a chain.
const SHOWN_LINKS: usize = 3;

impl Compilation {
    pub(crate) fn with_instantiations(
        &self,
        mut diagnostic: Diagnostic,
        within: Option<InstantiationId>,
    ) -> Diagnostic {
        let chain: Vec<Instantiation> =
            self.instantiation_chain(within).map(|link| self.instantiations[link]).collect();
        let Some(place) = diagnostic.span().filter(|_| !chain.is_empty()) else { return diagnostic };
        if self.sources.is_library(place)
            && let Some(own) = chain.iter().find(|link| !self.sources.is_library(link.span))
        {
            // The library refuses on purpose in the user's terms, and its own source would only distract.
            if matches!(diagnostic.code, "refused" | "library") {
                diagnostic.labels = vec![Label { span: own.span, message: String::new() }];
                return diagnostic;
            }
            let message = format!("this needs {}", self.describe_instantiation(own));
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
