//! The ways by which a borrower gets from its owner into a variable.

use super::borrowers::Borrower;
use super::owners::{Layer, Owner, Storage};
use super::planter::{OPAQUE_TRUTH, Planter, block, branch, fill, lines};

/// A borrower in a variable.
#[derive(Default)]
pub struct Loan {
    pub name: String,
    /// Empty if `start` declares the variable, or if that is a global.
    pub declaration: String,
    pub start: String,
    /// Empties a global, which must not outlive the owner with the borrower in it.
    pub finish: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Path {
    Direct,
    SecondVariable,
    Assignment,
    Branch,
    Loop,
    OutParameter,
    Global,
}

impl Path {
    /// Those whose variable exists before the borrower does.
    pub const STORING: [Self; 5] = [Self::Assignment, Self::Branch, Self::Loop, Self::OutParameter, Self::Global];
}

impl Planter {
    /// The statement that must come first, and the borrower of `source` as an expression.
    pub fn make(&mut self, borrower: &Borrower, source: &str) -> [String; 2] {
        let name = self.name("inner");
        [&borrower.setup, &borrower.making].map(|template| fill(template, source).replace('¶', &name))
    }

    pub fn assign(&mut self, borrower: &Borrower, source: &str, variable: &str) -> String {
        let [setup, value] = self.make(borrower, source);
        lines(&[&setup, &format!("{variable} {} {value}", borrower.binder())])
    }

    /// Assigns it, or a part of it.
    pub fn store(&mut self, borrower: &Borrower, source: &str, variable: &str) -> String {
        let Some(storing) = &borrower.storing else { return self.assign(borrower, source, variable) };
        let [setup, statement] = self.make(&Borrower { making: storing.clone(), ..borrower.clone() }, source);
        lines(&[&setup, &statement.replace('¤', variable)])
    }

    /// The same borrower, often as the result of functions.
    pub fn through_helpers(&mut self, owner: &Owner, mut borrower: Borrower) -> Borrower {
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]) {
            let making = match borrower.of.clone() {
                Some(of) if self.random.u32(..4) == 0 => self.chooser(owner, &borrower, &of),
                _ => self.accessor(owner, &borrower),
            };
            if let Some(making) = making {
                self.note("path", "helper's result");
                borrower = Borrower { making, setup: String::new(), storing: None, ..borrower };
            }
        }
        borrower
    }

    fn accessor(&mut self, owner: &Owner, borrower: &Borrower) -> Option<String> {
        // Only containers give mutable elements from a constant.
        let may_be_constant = borrower.covers_contents && !owner.has(|layer| layer == Layer::Optional);
        let is_first = borrower.setup.is_empty() && !borrower.making.contains("part");
        let category = if may_be_constant && is_first && self.random.bool() { "" } else { "!" };
        let is_method = owner.levels[0].layer == Layer::Datatype && self.random.bool();
        let parameter = if is_method { "this" } else { "source" };
        let (signature, [setup, value]) =
            (format!("({parameter}: {category}{})", owner.of()), self.make(borrower, parameter));
        let name = match &borrower.of {
            Some(of) => self.function("part", &format!("{signature}: {of}"), &[&setup, &format!("return {value}")]),
            None if setup.is_empty() => self.declare("part", |name| format!("fun {name}{signature} = {value}")),
            None => return None,
        };
        Some(if is_method { format!("§.{name}()") } else { format!("{name}(§)") })
    }

    /// A function that gives one of its two arguments.
    fn chooser(&mut self, owner: &Owner, borrower: &Borrower, of: &str) -> Option<String> {
        borrower.setup.is_empty().then(|| {
            let spare = fill(&borrower.making, &self.home(owner, Storage::Global).name);
            let body = [&branch(&["return right"]), "return left"];
            let choose = self.function("choose", &format!("(left, right: {of}): {of}"), &body);
            format!("{choose}({spare}, {})", borrower.making)
        })
    }

    pub fn any_loan(&mut self, owner: &Owner, borrower: &Borrower, source: &str) -> Option<Loan> {
        let path = match borrower.of.is_some() && self.random.bool() {
            true => self.pick(&Path::STORING),
            false => self.pick(&[Path::Direct, Path::Direct, Path::Direct, Path::SecondVariable]),
        };
        self.loan(owner, borrower, source, path)
    }

    pub fn loan(&mut self, owner: &Owner, borrower: &Borrower, source: &str, path: Path) -> Option<Loan> {
        let mut loan = match path {
            Path::Direct | Path::SecondVariable => Loan { name: self.name("kept"), ..Loan::default() },
            _ => self.empty_variable(borrower, path == Path::Global)?,
        };
        let name = &loan.name;
        let (kind, start) = match path {
            Path::Direct => {
                let [setup, value] = self.make(borrower, source);
                ("direct", lines(&[&setup, &borrower.declaration(name, &value)]))
            }
            Path::SecondVariable => {
                let ([setup, value], first) = (self.make(borrower, source), self.name("first"));
                let [first, second] = [borrower.declaration(&first, &value), borrower.declaration(name, &first)];
                ("second variable", lines(&[&setup, &first, &second]))
            }
            Path::Assignment => ("assignment", self.store(borrower, source, name)),
            Path::Branch => {
                let spare = self.home(owner, Storage::Global).name;
                let [taken, other] = [source, &spare].map(|source| self.store(borrower, source, name));
                ("branch", lines(&[&block(&format!("if !({OPAQUE_TRUTH})"), &[&other]), &block("else", &[&taken])]))
            }
            Path::Loop => ("loop", block(&self.loop_header(), &[&self.store(borrower, source, name)])),
            Path::OutParameter => {
                let of = borrower.of.as_ref().filter(|_| !borrower.is_reference)?;
                let body = self.store(borrower, "source", "result");
                let find = self.function("locate", &format!("(source: !{}, result: !{of})", owner.of()), &[&body]);
                ("out-parameter", format!("{find}({source}, {name})"))
            }
            Path::Global if self.random.bool() => ("global", self.store(borrower, source, name)),
            Path::Global => {
                let body = self.store(borrower, "source", name);
                let remember = self.function("remember", &format!("(source: !{})", owner.of()), &[&body]);
                ("global", format!("{remember}({source})"))
            }
        };
        self.note("path", kind);
        loan.start = start;
        Some(loan)
    }

    /// A loan with no `start`.
    pub fn empty_variable(&mut self, borrower: &Borrower, is_global: bool) -> Option<Loan> {
        let (of, name) = (borrower.of.as_ref()?, self.name("kept"));
        let declaration = format!("var {name}: {of}");
        if !is_global {
            return Some(Loan { name, declaration, ..Loan::default() });
        }
        self.declarations.push(declaration);
        let finish = if of.starts_with('@') { format!("{name} := null") } else { format!("{name} = {of}()") };
        Some(Loan { name, finish, ..Loan::default() })
    }

    /// Of a loop with two passes.
    pub fn loop_header(&mut self) -> String {
        let counter = self.name("pass");
        fill(self.pick(&["for § = 0..2", "var § = 0\nwhile § < 2 ; §++"]), &counter)
    }
}
