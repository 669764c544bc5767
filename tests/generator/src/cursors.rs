//! The Rust twin of a range. It runs each function at the moment that docs/library/ranges.md promises.

use std::collections::VecDeque;

use crate::lambdas::Closure;
use crate::model::Machine;
use crate::values::Value;

pub enum Cursor {
    /// Also stands for every adaptor whose functions have no effect, since those can be run beforehand.
    Listed(VecDeque<Value>),
    Mapped {
        source: Box<Cursor>,
        function: Closure,
        result: Option<Value>,
    },
    Filtered {
        source: Box<Cursor>,
        predicate: Closure,
        is_found: bool,
    },
    Taken {
        source: Box<Cursor>,
        count: usize,
    },
}

impl Cursor {
    pub fn mapped(self, function: Closure) -> Self {
        Self::Mapped { source: Box::new(self), function, result: None }
    }

    /// It finds the first element at once, and each later one when that is needed.
    pub fn filtered(self, predicate: Closure, machine: &mut Machine) -> Self {
        let mut filtered = Self::Filtered { source: Box::new(self), predicate, is_found: false };
        filtered.is_empty(machine);
        filtered
    }

    pub fn taken(self, count: usize) -> Self {
        Self::Taken { source: Box::new(self), count }
    }

    pub fn skipped(mut self, count: usize, machine: &mut Machine) -> Self {
        for _ in 0..count {
            if !self.is_empty(machine) {
                self.pop_front();
            }
        }
        self
    }

    pub fn is_empty(&mut self, machine: &mut Machine) -> bool {
        match self {
            Self::Listed(items) => items.is_empty(),
            Self::Filtered { source, predicate, is_found } => {
                *is_found = *is_found || !source.walk(machine, |machine, element| !predicate.holds(machine, &element));
                !*is_found
            }
            Self::Taken { count: 0, .. } => true,
            Self::Mapped { source, .. } | Self::Taken { source, .. } => source.is_empty(machine),
        }
    }

    /// Like `pop_front`, it may be called only after `is_empty`.
    pub fn front(&mut self, machine: &mut Machine) -> Value {
        match self {
            Self::Listed(items) => items[0].clone(),
            Self::Mapped { source, function, result } => {
                let compute = || {
                    let element = source.front(machine);
                    function.call(machine, &[&element])
                };
                result.get_or_insert_with(compute).clone()
            }
            Self::Filtered { source, .. } | Self::Taken { source, .. } => source.front(machine),
        }
    }

    pub fn pop_front(&mut self) {
        match self {
            Self::Listed(items) => drop(items.pop_front()),
            Self::Mapped { source, result, .. } => {
                *result = None;
                source.pop_front();
            }
            Self::Filtered { source, is_found, .. } => {
                *is_found = false;
                source.pop_front();
            }
            Self::Taken { source, count } => {
                *count -= 1;
                if *count > 0 {
                    source.pop_front();
                }
            }
        }
    }

    /// Shows each element to `goes_on`, until that says no. Tells whether the range has ended.
    pub fn walk(&mut self, machine: &mut Machine, mut goes_on: impl FnMut(&mut Machine, Value) -> bool) -> bool {
        while !self.is_empty(machine) {
            let element = self.front(machine);
            if !goes_on(machine, element) {
                return false;
            }
            self.pop_front();
        }
        true
    }

    pub fn collect(mut self, machine: &mut Machine) -> Vec<Value> {
        let mut items = Vec::new();
        self.walk(machine, |_, item| {
            items.push(item);
            true
        });
        items
    }
}
