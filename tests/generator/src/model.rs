//! The state on which the Rust twin of a generated program runs.

use std::collections::HashMap;
use std::mem;
use std::rc::Rc;

use crate::values::{Value, mix};

/// A program that needs more is dropped, as it would be slow to interpret.
const MAX_STEPS: usize = 3_000;

/// What a piece of the program does.
pub type Meaning<T> = Rc<dyn Fn(&mut Machine) -> T>;

/// How a statement ends.
#[derive(Clone)]
pub enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

#[derive(Clone)]
pub enum Binding {
    Value(Value),
    Lazy { argument: Meaning<Value>, frame: usize },
}

pub type Frame = HashMap<String, Binding>;

pub struct Machine {
    /// The first holds the constants and the variables of `run`. No two variables share a name.
    frames: Vec<Frame>,
    /// Not the last frame while a lazy argument is evaluated.
    frame: usize,
    steps: usize,
    /// A hash of all that was passed to `note`, in order.
    pub trace: u64,
    pub output: String,
}

impl Default for Machine {
    fn default() -> Self {
        Self { frames: vec![Frame::new()], frame: 0, steps: 0, trace: 0, output: String::new() }
    }
}

impl Machine {
    pub fn is_exhausted(&self) -> bool {
        self.steps > MAX_STEPS
    }

    pub fn note(&mut self, value: &Value) {
        self.steps += value.weight();
        self.trace = mix(self.trace, value.digest());
    }

    pub fn delay(&self, argument: &Meaning<Value>) -> Binding {
        Binding::Lazy { argument: argument.clone(), frame: self.frame }
    }

    pub fn bind(&mut self, name: &str, value: Value) {
        self.steps += 1 + value.weight();
        self.frames[self.frame].insert(name.to_owned(), Binding::Value(value));
    }

    /// Whether the name is that of a constant, or of a variable of `run` that has been given a value.
    pub fn knows(&self, name: &str) -> bool {
        self.frames[0].contains_key(name)
    }

    pub fn read(&mut self, name: &str) -> Value {
        match self.frames[self.frame].get(name).unwrap_or_else(|| &self.frames[0][name]).clone() {
            Binding::Value(value) => value,
            Binding::Lazy { argument, frame } => self.in_frame(frame, &*argument),
        }
    }

    /// `None` once the machine is exhausted.
    pub fn call(&mut self, arguments: Frame, body: &dyn Fn(&mut Self) -> Flow) -> Option<Value> {
        if self.is_exhausted() {
            return None;
        }
        self.frames.push(arguments);
        let flow = self.in_frame(self.frames.len() - 1, body);
        self.frames.pop();
        if let Flow::Return(result) = flow { Some(result) } else { None }
    }

    fn in_frame<T>(&mut self, frame: usize, meaning: &dyn Fn(&mut Self) -> T) -> T {
        self.steps += 1;
        let outer = mem::replace(&mut self.frame, frame);
        let result = meaning(self);
        self.frame = outer;
        result
    }
}
