//! The parameters of a function or a generic, as written.

use std::rc::Rc;

use sparrow_syntax::{Diagnostic, Node, NodeId, Symbol, sym};

use super::Flag;
use crate::Compilation;
use crate::compilation::with_stack;
use crate::model::*;

impl Compilation {
    /// `None` if they are wrong, which has then been reported.
    #[inline]
    pub(crate) fn parameters(&mut self, template: TemplateId) -> Option<Rc<Parameters>> {
        let Template { scope, ref parameters, .. } = self.templates[template];
        match parameters {
            Query::Done(parameters) => return parameters.clone(),
            Query::Running => {
                let Template { name, span, .. } = self.templates[template];
                self.report_cycle("the signature of", name, span, span);
                return None;
            }
            Query::Fresh => self.templates[template].parameters = Query::Running,
        }
        let parameters = self.within(scope, |this| {
            let parameters = this.read_parameters(template);
            parameters.filter(|_| !this.context.failed).map(Rc::new)
        });
        self.templates[template].parameters = Query::Done(parameters.clone());
        parameters
    }

    /// The parameter list and the clause of a template.
    pub(crate) fn template_header(&self, template: TemplateId) -> (Option<NodeId>, Option<NodeId>) {
        match self.ast.node(self.templates[template].node) {
            Node::Function { parameters, clause, .. }
            | Node::Datatype { parameters, clause, .. }
            | Node::Package { parameters, clause, .. } => (parameters, clause),
            _ => (None, None),
        }
    }

    pub(crate) fn is_function(&self, template: TemplateId) -> bool {
        matches!(self.ast.node(self.templates[template].node), Node::Function { .. })
    }

    fn read_parameters(&mut self, template: TemplateId) -> Option<Parameters> {
        let (written, clause) = self.template_header(template);
        let mut list = Vec::new();
        if let Some(written) = written {
            self.read_bindings(written, &mut list)?;
        }
        let modifiers = self.templates[template].modifiers;
        let known = || {
            list.iter().filter_map(|parameter| match parameter.ty {
                ParameterType::Known(ty) => Some(ty),
                _ => None,
            })
        };
        if known().any(Type::is_error) {
            return None;
        }
        let has_concept = known().any(|ty| ty.concept().is_some());
        let is_function = self.is_function(template);
        let makes_constants = !is_function || modifiers.has(Flag::CtGeneric) || modifiers.has(Flag::Macro);
        // A ct-only object that is passed by address can only be changed at compile time.
        let is_ct = is_function
            && (makes_constants
                || modifiers.has(Flag::Ct)
                || known().any(|ty| self.is_ct_only(ty) && (ty.category() == Category::Mutable || ty.is_reference())));
        let has_constant = !list.is_empty() && makes_constants || !is_ct && known().any(|ty| self.is_ct_type(ty));
        let is_generic = has_concept || has_constant || known().count() < list.len();
        let run_time =
            list.iter().find(|parameter| matches!(parameter.ty, ParameterType::Known(ty) if !self.is_ct_type(ty)));
        if !is_function && let Some(&WrittenParameter { name, span, .. }) = run_time {
            self.report(|_| {
                Diagnostic::error("bad-parameter", span, format!("the parameter `{name}` must be compile-time"))
                    .help("a generic datatype or package takes a `Type`, or a value such as `Int ct`")
            });
        }
        if let Some(pack) = list.iter().rev().skip(1).find(|parameter| parameter.is_pack) {
            self.fail("bad-parameter", pack.span, |_| "only the last parameter can be a pack".to_owned());
        }
        let name = self.templates[template].name;
        if is_lifetime_name(name)
            && let Some(&WrittenParameter { ty: ParameterType::Known(ty), span, .. }) = list.first()
            && ty.is_lazy()
        {
            self.fail("bad-parameter", span, |_| format!("the object of a `{name}` cannot be lazy"));
        }
        if !is_generic {
            self.refuse_clause(clause);
        }
        let required = list.iter().rposition(|parameter| parameter.default.is_none() && !parameter.is_pack);
        Some(Parameters { required: required.map_or(0, |last| last + 1), list, is_generic, is_ct })
    }

    fn read_bindings(&mut self, node: NodeId, list: &mut Vec<WrittenParameter>) -> Option<()> {
        match self.ast.node(node) {
            Node::Parameters(nodes) | Node::Group { nodes, .. } => {
                self.nodes(nodes).into_iter().try_for_each(|binding| self.read_bindings(binding, list))
            }
            Node::Binding { names, ty, value: default } => {
                let pattern = ty.and_then(|ty| self.pack_pattern(ty));
                let ty = match (pattern.or(ty), pattern) {
                    (None, _) => ParameterType::Known(self.known.any_type),
                    (Some(ty), _) if self.mentions(ty, &|name| list.iter().any(|earlier| earlier.name == name)) => {
                        ParameterType::Dependent(ty)
                    }
                    (_, Some(pattern)) => ParameterType::Pattern(pattern),
                    (Some(ty), None) => ParameterType::Known(self.parameter_type(ty)),
                };
                for name in self.nodes(names) {
                    let (name, span) = (self.ast.symbol(name)?, self.span(name));
                    list.push(WrittenParameter { name, span, ty, default, is_pack: pattern.is_some() });
                }
                Some(())
            }
            Node::Error => None,
            _ => {
                self.fail("bad-parameter", self.span(node), |_| "expected a parameter".to_owned());
                None
            }
        }
    }

    fn parameter_type(&mut self, node: NodeId) -> Type {
        let ty = self.type_expression(node);
        if ty.is_void() && !ty.is_lazy() {
            self.fail("bad-type", self.span(node), |_| "a parameter cannot have the type `Void`".to_owned());
            return Type::ERROR;
        }
        ty
    }

    /// Whether an operand anywhere in `node` is a name that passes `test`.
    fn mentions(&self, node: NodeId, test: &dyn Fn(Symbol) -> bool) -> bool {
        with_stack(|| match self.ast.node(node) {
            Node::Identifier(name) => test(name),
            Node::Member { base: operand, .. } | Node::Prefix { operand, .. } => self.mentions(operand, test),
            Node::Sequence(terms) => self.ast.list(terms).iter().step_by(2).any(|&term| self.mentions(term, test)),
            _ => {
                let mut found = false;
                self.ast.for_each_child(node, |child| found = found || self.mentions(child, test));
                found
            }
        })
    }

    /// The default of a parameter, checked once in the scope of the declaration.
    pub(crate) fn default_argument(&mut self, template: TemplateId, default: NodeId) -> ExprId {
        let Template { name, span, scope, ref parameters, .. } = self.templates[template];
        let is_ct = matches!(parameters, Query::Done(Some(parameters)) if parameters.is_ct);
        let expr = match self.calls.defaults.insert((template, default), Query::Running) {
            Some(Query::Done(expr)) => {
                self.calls.defaults.insert((template, default), Query::Done(expr));
                expr
            }
            Some(Query::Running) => {
                self.report_cycle("a default argument of", name, span, self.span(default));
                self.error_expr(span)
            }
            _ => {
                let expr = self.within(scope, |this| {
                    let first_use = this.work.uses.len();
                    let expr = this.in_ct_if(is_ct, |this| this.expression(default));
                    this.excuse_untaken_faults(expr);
                    if !this.context.failed && !this.is_error(expr) {
                        this.calls.uses_of_defaults.insert(expr, this.work.uses.split_off(first_use));
                    }
                    expr
                });
                self.calls.defaults.insert((template, default), Query::Done(expr));
                expr
            }
        };
        if !self.context.is_unevaluated {
            self.work.uses.extend(self.calls.uses_of_defaults.get(&expr).into_iter().flatten());
        }
        expr
    }

    /// Like [`Self::passed_as`], for the parameter of `template` at `index`. A constructor must not build a copy.
    #[inline]
    pub(crate) fn passed_to(&mut self, template: TemplateId, index: usize, ty: Type) -> Type {
        let ty = self.passed_as(ty);
        let is_built = index == 0 && matches!(self.templates[template].name, sym::CTOR | sym::CTOR_FROM_CT);
        if is_built && !ty.is_place() && self.scalar_of(ty).is_none() { ty.mutable() } else { ty }
    }

    /// What an argument converts to when the parameter is written `ty`.
    #[inline]
    pub(crate) fn passed_as(&mut self, ty: Type) -> Type {
        let ty = ty.modeless();
        let by_address = !ty.is_place() && !ty.is_reference() && !ty.is_lazy();
        if by_address && (ty.concept().is_some() || !self.is_bitwise(ty)) { ty.constant() } else { ty }
    }
}
