//! Why a call, an operator or a conversion failed.

use sparrow_syntax::{Diagnostic, Span, Symbol, sym};

use super::surroundings::{insertion, parentheses};
use super::{Searched, TraceStep, Tried, listed};
use crate::Compilation;
use crate::calls::{Callees, Choice, Outcome, Rejection, Request, Site};
use crate::model::*;
use crate::operators::{Form, OperatorCall, OperatorNames};

impl Compilation {
    pub(crate) fn report_failed_call(&mut self, request: Request<'_>) {
        self.report_resolution(|this| _ = this.try_choose(request), |this, steps| this.failed_call(request, steps));
    }

    pub(crate) fn report_failed_operator(&mut self, call: &OperatorCall) {
        if !self.context.is_probe
            && self.is_teaching(call.site.focus)
            && let Some(error) = self.misread_postfix(call)
        {
            return self.report(|_| error);
        }
        self.report_resolution(|this| _ = this.try_operator(call), |this, steps| this.failed_operator(call, steps));
    }

    fn report_resolution(
        &mut self,
        resolve: impl FnOnce(&mut Self),
        word: impl FnOnce(&mut Self, &[TraceStep]) -> Diagnostic,
    ) {
        self.context.failed = true;
        if self.context.is_probe || self.halted {
            return;
        }
        let steps = self.traced(resolve);
        // The function that was meant may be one whose own error has been reported.
        let is_echo =
            steps.iter().flat_map(|step| &step.tried).any(|tried| matches!(tried.verdict, Err(Rejection::Broken)))
                || self.has_broken_import(self.context.scope);
        if !is_echo || !self.has_errors() {
            self.report(|this| word(this, &steps));
        }
    }

    pub(super) fn operand_types(&self, operands: &[ExprId]) -> String {
        let types: Vec<String> =
            operands.iter().map(|&operand| format!("`{}`", self.describe(self.ty(operand).plain()))).collect();
        if types.is_empty() { "no arguments".to_owned() } else { listed(&types, "and") }
    }

    fn failed_call(&mut self, request: Request<'_>, steps: &[TraceStep]) -> Diagnostic {
        let Request { name, arguments, span, .. } = request;
        if let Some(step) = steps.iter().find(|step| step.outcome == Outcome::Ambiguous) {
            return self.ambiguity(step, span);
        }
        let resolves =
            |this: &mut Self, arguments: &[ExprId]| this.try_choose(Request { arguments, ..request }).is_some();
        if let Some(error) = self.const_argument("no-overload", span, arguments, resolves) {
            return error;
        }
        let diagnostic = self.refusal("no-overload", span, steps).unwrap_or_else(|| self.no_overload(request, steps));
        let places: Vec<Span> = arguments.iter().map(|&argument| self.expr(argument).span).collect();
        let diagnostic = self.with_other_view(diagnostic, arguments, &places, resolves);
        if !self.is_teaching(span) || request.searched != Searched::ByName || request.rules.is_member {
            return diagnostic;
        }
        let diagnostic = self.with_hidden_function(diagnostic, name, arguments, span, |_, path| (span, path));
        let diagnostic = self.with_own_spellings(diagnostic, name, span);
        match arguments {
            [] => self.bare_function(diagnostic, name, span),
            _ => self.with_imports(diagnostic, &[name], span, false),
        }
    }

    fn no_overload(&mut self, request: Request<'_>, steps: &[TraceStep]) -> Diagnostic {
        let Request { name, arguments, span, .. } = request;
        let mut tried = steps.iter().flat_map(|step| &step.tried);
        let built = match (request.callees, tried.clone().next()) {
            (Callees::Type(ty), _) if ty.concept().is_none() => Some((ty, arguments)),
            (_, Some(first)) if tried.all(|other| other.builds == first.builds) && first.builds.is_some() => {
                first.builds.map(|ty| (ty, arguments))
            }
            _ if name == sym::CTOR => arguments.split_first().map(|(&object, rest)| (self.ty(object).base(), rest)),
            _ => None,
        };
        let message = match (built, arguments) {
            (Some((ty, [])), _) => format!("`{}` has no default constructor", self.describe(ty)),
            (Some((ty, rest)), _) => {
                format!("`{}` cannot be built from {}", self.describe(ty), self.operand_types(rest))
            }
            (_, [callable, rest @ ..]) if name == sym::CALL && request.rules.is_member => {
                format!("{} cannot be called with {}", self.describe_value(*callable), self.operand_types(rest))
            }
            (_, []) => format!("`{name}` needs arguments"),
            _ => format!("no `{name}` takes {}", self.operand_types(arguments)),
        };
        let diagnostic = self.with_rejections(Diagnostic::error("no-overload", span, message), steps, &[]);
        match steps.last().map(|step| &step.tried[..]) {
            Some(&[Tried { verdict: Err(Rejection::Conversion { argument, to }), builds: None, .. }])
                if let Some(&Expr { span, ty, .. }) = arguments.get(argument).map(|&given| self.expr(given)) =>
            {
                self.with_number_conversion(diagnostic, span, ty.base(), to.base())
            }
            _ => diagnostic,
        }
    }

    fn failed_operator(&mut self, call: &OperatorCall, steps: &[TraceStep]) -> Diagnostic {
        let OperatorCall { ref operands, site, .. } = *call;
        let resolves = |this: &mut Self, operands: &[ExprId]| {
            this.try_operator(&OperatorCall { operands: operands.into(), ..call.clone() }).is_some()
        };
        let mut diagnostic = match steps.iter().find(|step| step.outcome == Outcome::Ambiguous) {
            Some(step) => self.ambiguity(step, site.focus),
            None if let Some(error) = self.const_argument("no-operator", site.focus, operands, resolves) => {
                return self.with_other_grouping(error, call).0;
            }
            None => self.refusal("no-operator", site.focus, steps).unwrap_or_else(|| self.no_operator(call, steps)),
        };
        for (&operand, &span) in operands.iter().zip(&call.operand_spans) {
            let ty = self.ty(operand).plain();
            diagnostic =
                diagnostic.label(span, if ty.is_void() { "this has no value".into() } else { self.describe(ty) });
        }
        let (diagnostic, is_explained) = self.with_other_grouping(diagnostic, call);
        let diagnostic = match is_explained {
            true => diagnostic,
            false => self.with_other_view(diagnostic, operands, &call.operand_spans, resolves),
        };
        // The compiler's own calls, such as those of a `for`, have no text to correct.
        match is_explained || !self.is_teaching(site.focus) || call.operand_spans.is_empty() {
            true => diagnostic,
            false => self.with_operator_fixes(diagnostic, call, steps),
        }
    }

    /// Says how the call's sequence was grouped, and whether another grouping has a type.
    fn with_other_grouping(&mut self, mut diagnostic: Diagnostic, call: &OperatorCall) -> (Diagnostic, bool) {
        let Some(terms) = call.sequence.and_then(|sequence| self.terms(sequence)) else { return (diagnostic, false) };
        let earlier_fixes = diagnostic.fixes.len();
        if self.is_teaching(call.site.focus) {
            diagnostic = self.with_regrouping(diagnostic, terms);
        }
        let is_misgrouped = diagnostic.fixes.len() > earlier_fixes;
        if is_misgrouped {
            // These operands were never meant for this operator, so why they do not fit it is beside the point.
            diagnostic.notes.clear();
            diagnostic.help.clear();
        }
        (self.with_grouping(diagnostic, call, terms, is_misgrouped), is_misgrouped)
    }

    fn no_operator(&mut self, call: &OperatorCall, steps: &[TraceStep]) -> Diagnostic {
        let (kind, words): (&str, &[&str]) = match call.form {
            Form::Prefix => ("prefix ", &["the operand"]),
            Form::Postfix => ("postfix ", &["the operand"]),
            Form::Infix => ("", &["the left operand", "the right operand"]),
            Form::Ternary => ("", &["the first operand", "the middle operand", "the last operand"]),
        };
        let message = format!("no {kind}`{}` takes {}", call.name, self.operand_types(&call.operands));
        self.with_rejections(Diagnostic::error("no-operator", call.site.focus, message), steps, words)
    }

    fn with_operator_fixes(
        &mut self,
        mut diagnostic: Diagnostic,
        call: &OperatorCall,
        steps: &[TraceStep],
    ) -> Diagnostic {
        let OperatorCall { name, form, ref operands, site: Site { focus, .. }, .. } = *call;
        if let Some(ascii) = name.as_str().chars().find_map(sparrow_syntax::look_alike) {
            return diagnostic
                .fix(format!("`{name}` only looks like `{ascii}`; write that"), [(focus, ascii.to_owned())]);
        }
        let OperatorNames { prefix, postfix, assigned } = self.operator_names(name);
        let names: Vec<Symbol> = match form {
            Form::Prefix => vec![prefix, name],
            Form::Postfix => vec![postfix, name],
            Form::Infix | Form::Ternary => [name].into_iter().chain(assigned).collect(),
        };
        let is_unknown = steps.iter().all(|step| step.tried.is_empty());
        diagnostic = self.with_continued_line(diagnostic, call);
        diagnostic = self.with_wider_prefix(diagnostic, call);
        let as_call = |this: &Self, path| {
            let arguments: Vec<&str> = call.operand_spans.iter().map(|&span| this.sources.text(span)).collect();
            (call.site.whole, format!("{path}({})", arguments.join(", ")))
        };
        for &name in &names {
            diagnostic = self.with_hidden_function(diagnostic, name, operands, focus, as_call);
        }
        if let (&[left, right], &[left_span, right_span]) = (&operands[..], &call.operand_spans[..]) {
            let (left, right) = (self.ty(left).base(), self.ty(right).base());
            let width = |ty| self.number_scalar(ty).map(|scalar| (scalar.is_float(), scalar.size()));
            // A literal is the easier one to change.
            let converts_left = match [operands[0], operands[1]].map(|operand| self.expr(operand).is_constant) {
                [a, b] if a != b && width(left).map(|it| it.0) == width(right).map(|it| it.0) => a,
                _ => width(left) < width(right),
            };
            diagnostic = match converts_left && name != sym::ASSIGN && assigned.is_none() {
                true => self.with_number_conversion(diagnostic, left_span, left, right),
                false => self.with_number_conversion(diagnostic, right_span, right, left),
            };
        }
        if !diagnostic.fixes.is_empty() {
            return diagnostic;
        }
        for &name in &names {
            diagnostic = self.with_own_spellings(diagnostic, name, focus);
        }
        if name == sym::LESS && operands.iter().all(|&operand| self.ty(operand).base() == self.known.ty) {
            return diagnostic.help("a generic takes its arguments in parentheses, as in `Vector(Int)`");
        }
        // Libraries that make trees of any operands would fit every misuse of an operator that the program knows.
        let is_foreign = is_unknown && self.fixity(name, focus).precedence_from.is_none();
        if is_foreign || operands.iter().all(|&operand| self.ty(operand).base() == self.known.ty) {
            diagnostic = self.with_imports(diagnostic, &names, focus, is_foreign && form == Form::Infix);
        }
        if is_unknown {
            let home = self.datatypes[self.ty(operands[0]).datatype()].home;
            let scopes: Vec<ScopeId> = self.scope_chain(self.context.scope).chain([home]).collect();
            diagnostic = self.with_split_symbols(diagnostic, call);
            diagnostic = self.suggest_name(diagnostic, name, focus, &scopes);
        }
        let first = self.ty(operands[0]).base();
        let is_own = !self.is_library_scope(self.datatypes[first.datatype()].home);
        if is_own && diagnostic.fixes.is_empty() && diagnostic.help.is_empty() && form != Form::Ternary {
            let parameter = |(name, &operand)| format!("{name}: {}", self.describe(self.ty(operand).base()));
            let parameters: Vec<String> = ['a', 'b'].into_iter().zip(operands).map(parameter).collect();
            let declared = if form == Form::Prefix { prefix } else { assigned.unwrap_or(name) };
            let (parameters, first) = (parameters.join(", "), self.describe(first));
            diagnostic =
                diagnostic.help(format!("to define it, declare `fun {declared}({parameters})` beside `{first}`"));
        }
        diagnostic
    }

    /// Proposes `container.all` where a range is needed, and `"a".char` where a character is.
    fn with_other_view(
        &mut self,
        diagnostic: Diagnostic,
        arguments: &[ExprId],
        places: &[Span],
        resolves: impl Fn(&mut Self, &[ExprId]) -> bool,
    ) -> Diagnostic {
        for (index, (&argument, &place)) in arguments.iter().zip(places).enumerate() {
            let (member, why) = match self.expr(argument).kind {
                _ if !self.is_teaching(place) => continue,
                ExprKind::Text(text) if self.ast.text(text).len() == 1 => ("char", "a character has no literal"),
                _ => ("all", "a container is not a range"),
            };
            let retry = |this: &mut Self| {
                let mut changed = arguments.to_vec();
                changed[index] = this.postfix(Symbol::new(member), argument, place);
                resolves(this, &changed).then_some(())
            };
            if let Some(&node) = self.enclosing(place).first().filter(|&&node| self.span(node) == place)
                && self.attempt(retry).is_some()
            {
                let mut changes = if self.terms(node).is_some() { parentheses(place).to_vec() } else { Vec::new() };
                changes.push(insertion(place.file, place.end, format!(".{member}")));
                return diagnostic.guess(format!("{why}; {}", self.advice(place, &changes)), changes);
            }
        }
        diagnostic
    }

    /// For the value at `span`, if it is a number of the wrong type.
    fn with_number_conversion(&self, diagnostic: Diagnostic, span: Span, from: Type, to: Type) -> Diagnostic {
        if from == to || self.number_scalar(from).is_none() || self.number_scalar(to).is_none() {
            return diagnostic;
        }
        let changes =
            vec![insertion(span.file, span.start, self.describe(to) + "("), insertion(span.file, span.end, ")")];
        self.with_rewrite(diagnostic.note("numbers of different types never convert implicitly"), span, changes)
    }

    pub(crate) fn lost_assignment(&self, choice: Choice, target: ExprId, operator: Span) -> Diagnostic {
        let message = format!("this changes a converted copy of `{}`", self.quote(self.expr(target).span));
        let warning = Diagnostic::warning("lost-assignment", operator, message);
        choice.function().into_iter().fold(warning, |warning, function| {
            let Function { span, ref parameters, .. } = self.functions[function];
            let (from, to) = (self.describe(self.ty(target).base()), self.describe(parameters[0].ty.base()));
            warning
                .label(span, format!("chosen because `{from}` converts to `{to}`"))
                .help(format!("move it and `{to}` to a package of their own, so that only a `{to}` finds it"))
        })
    }

    pub(crate) fn mismatch(&mut self, expr: ExprId, to: Type) -> Diagnostic {
        let diagnostic = Diagnostic::error(
            "type-mismatch",
            self.expr(expr).span,
            format!("this {}", self.why_not_converted(expr, to)),
        );
        self.with_number_conversion(diagnostic, self.expr(expr).span, self.ty(expr).base(), to.base())
    }
}
