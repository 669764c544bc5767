//! What is known while one seed's program is made, and what the code at one place may do.

use fastrand::Rng;

use crate::calls::Function;
use crate::model::Machine;
use crate::modules::Module;
use crate::numbers::Override;
use crate::types::Type;

#[derive(Default)]
pub struct Generator {
    pub random: Rng,
    /// A program keeps to a few types, so that its pieces fit one another. The parts of each are among them.
    pub types: Vec<Type>,
    pub functions: Vec<Function>,
    /// Functions with no result, which change their first argument.
    pub procedures: Vec<Function>,
    pub constants: Vec<Variable>,
    pub the_override: Option<Override>,
    pub modules: Vec<Module>,
    pub scope: Scope,
    pub names_made: usize,
    /// Each instantiates its own adaptors, which makes them the dearest part of a program to compile.
    pub pipelines_left: u32,
    pub machine: Machine,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub module: usize,
    pub variables: Vec<Variable>,
    pub result: Option<Type>,
    pub is_in_loop: bool,
    /// Set where another operand may be held by address, so that changing a variable would change it too.
    pub is_frozen: bool,
    /// Set where the library does not promise when or how often code runs, so that it must have no effect.
    pub is_pure: bool,
    /// Set where no reference into a shared object can be alive, so that one may be changed.
    pub may_change_shared: bool,
    /// Whether the override is visible here; and whether it is in the whole module, which is all that a lambda sees.
    pub is_overridden: bool,
    pub is_module_overridden: bool,
}

#[derive(Clone)]
pub struct Variable {
    /// How it is written, which for an object behind a pointer is more than a name.
    pub name: String,
    pub of: Type,
    pub access: Access,
    /// Whether it stands for another object, which a lambda's capture would not copy.
    pub is_alias: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Mutable,
    Constant,
    Lazy,
    /// A constant of a module, which may exist only at compile time.
    Static,
}

impl Generator {
    pub fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(..count) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    pub fn name(&mut self, prefix: &str) -> String {
        self.names_made += 1;
        format!("{prefix}{}", self.names_made)
    }

    pub fn any_type(&mut self) -> Type {
        self.type_where(|_| true)
    }

    /// For a condition that `Int` meets, or `Bool`, since those are always there.
    pub fn type_where(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Type {
        self.find_type(is_wanted).expect("every program has such a type")
    }

    pub fn find_type(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Option<Type> {
        let types: Vec<_> = self.types.iter().filter(|&of| is_wanted(of)).collect();
        self.random.choice(types).cloned()
    }

    /// Runs `work` in a copy of the scope.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = work(self);
        self.scope = outer;
        result
    }

    pub fn frozen<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.scope.is_frozen = true;
            work(this)
        })
    }

    pub fn declare(&mut self, of: &Type, access: Access) -> String {
        let name = self.name("v");
        self.scope.variables.push(Variable { name: name.clone(), of: of.clone(), access, is_alias: false });
        name
    }

    /// Declares a variable that is reached through `suffix`, and gives its name without and with that.
    pub fn declare_alias(&mut self, of: &Type, suffix: &str) -> (String, String) {
        let declared = self.name("v");
        let name = format!("{declared}{suffix}");
        let alias = Variable { name: name.clone(), of: of.clone(), access: Access::Mutable, is_alias: true };
        self.scope.variables.push(alias);
        (declared, name)
    }
}
