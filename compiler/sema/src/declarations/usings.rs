//! What `using name = value` stands for.

use sparrow_syntax::Span;

use crate::Compilation;
use crate::model::*;

impl Compilation {
    pub(crate) fn using_meaning(&mut self, using: UsingId, used: Span) -> Meaning {
        let meaning = self.find_using_meaning(using, used);
        if matches!(meaning, Meaning::Value(value) if self.is_error(value) || !self.expr(value).is_constant) {
            self.adopt_around(self.usings[using].scope);
        }
        meaning
    }

    fn find_using_meaning(&mut self, using: UsingId, used: Span) -> Meaning {
        let Using { name, span, scope, value, is_marked_ct, meaning } = self.usings[using];
        match meaning {
            Query::Done(meaning) => return meaning,
            Query::Running => {
                self.report_cycle("the `using`", name, span, used);
                return Meaning::Value(self.error_expr(used));
            }
            Query::Fresh => self.usings[using].meaning = Query::Running,
        }
        let meaning = self.within(scope, |this| match this.in_ct_if(is_marked_ct, |this| this.meaning(value)) {
            // Another name for a variable follows its changes, even at compile time.
            Meaning::Value(expr) if this.expr(expr).is_constant || is_marked_ct => {
                match this.ast.symbol(value).map(|name| this.lookup(name)) {
                    Some(decls @ Decls::One(_))
                        if this.any_decl(decls, |kind| matches!(kind, DeclKind::Variable(_))) =>
                    {
                        Meaning::Decls(decls)
                    }
                    _ => Meaning::Value(this.snapshot(expr)),
                }
            }
            Meaning::Decls(decls) if this.names_unfinished_using(decls) => {
                this.report_cycle("the `using`", name, span, this.span(value));
                Meaning::Value(this.error_expr(span))
            }
            Meaning::Value(expr) => {
                this.excuse_untaken_faults(expr);
                Meaning::Value(expr)
            }
            meaning => meaning,
        });
        self.usings[using].meaning = Query::Done(meaning);
        meaning
    }

    fn names_unfinished_using(&self, decls: Decls) -> bool {
        self.any_decl(
            decls,
            |kind| matches!(kind, DeclKind::Using(using) if self.usings[using].meaning == Query::Running),
        )
    }
}
