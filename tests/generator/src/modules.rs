//! The files of a program, and which of them each declaration goes into.

use std::path::Path;
use std::{fs, io};

use crate::generator::{Generator, Scope};
use crate::statements::Statement;

#[derive(Clone, Default)]
pub struct Module {
    pub name: String,
    /// Whole lines. Imports are among them, and their order means nothing.
    pub declarations: Vec<String>,
}

impl Module {
    pub fn new(name: &str, declarations: impl IntoIterator<Item = String>) -> Self {
        Self { name: name.to_owned(), declarations: declarations.into_iter().collect() }
    }

    /// A declaration starts at each line that is not indented, or at the comment above that.
    pub fn parse(name: &str, source: &str) -> Self {
        let (mut declarations, mut follows_comment) = (Vec::<String>::new(), false);
        for line in source.split_inclusive('\n').filter(|line| *line != "\n") {
            match declarations.last_mut() {
                Some(last) if follows_comment || line.starts_with(' ') => *last += line,
                _ => declarations.push(line.to_owned()),
            }
            follows_comment = line.starts_with("//");
        }
        Self::new(name, declarations)
    }

    pub fn write_all(modules: &[Self], folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        modules.iter().try_for_each(|it| fs::write(folder.join(format!("{}.spr", it.name)), it.declarations.concat()))
    }
}

impl Generator {
    /// Starts up to three modules, which import one another. The first has the given name, and will hold `run`.
    pub fn start_modules(&mut self, name: &str) {
        let names = [name.to_owned(), format!("{name}_a"), format!("{name}_b")];
        let names = &names[..self.random.usize(1..=names.len())];
        let import = |name: &str| format!("import {name}\n");
        self.modules = Vec::new();
        for (index, name) in names.iter().enumerate() {
            // Each passes on what it imports, so in a ring all see all.
            let next = (names.len() > 1).then(|| import(&names[(index + 1) % names.len()]));
            self.modules.push(Module::new(name, [import("family")].into_iter().chain(next)));
        }
    }

    /// The module of the override, which some of the others import.
    pub fn override_module(&mut self) -> Module {
        let import = self.override_import();
        let is_for_modules = self.random.bool();
        for module in self.modules.iter_mut().filter(|_| is_for_modules) {
            module.declarations.extend((self.random.u8(..3) > 0).then(|| format!("[private] {import}\n")));
        }
        Module::new(&self.override_name(), self.declare_override())
    }

    /// What a function may start with: an import of the override, and its operator before any other name is looked up.
    pub fn override_prologue(&mut self) -> Option<Statement> {
        self.the_override.as_ref()?;
        let import = self.random.bool().then(|| Statement::line(self.override_import(), |_| ()));
        self.scope.is_overridden |= import.is_some();
        let result = self.overridable().filter(|_| self.random.bool());
        let variable = result.map(|result| self.initialised_variable(result));
        Some(Statement::sequence(import.into_iter().chain(variable).collect()))
    }

    fn override_name(&self) -> String {
        format!("{}_override", self.modules[0].name)
    }

    fn override_import(&self) -> String {
        format!("import {}", self.override_name())
    }

    pub fn enter_any_module(&mut self) {
        let module = self.random.usize(..self.modules.len());
        self.enter_module(module);
    }

    pub fn enter_module(&mut self, module: usize) {
        let import = format!("[private] {}\n", self.override_import());
        let is_overridden = self.modules[module].declarations.contains(&import);
        self.scope = Scope { module, is_overridden, is_module_overridden: is_overridden, ..Scope::default() };
    }

    pub fn emit(&mut self, declaration: String) {
        self.modules[self.scope.module].declarations.push(declaration);
    }
}
