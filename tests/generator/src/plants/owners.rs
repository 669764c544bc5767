//! The objects that a plant looks into: a number or a string, inside up to three containers, pointers or datatypes.

use super::planter::{Planter, block, fill, lines};

#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Int,
    String,
    Vector,
    Deque,
    List,
    Array,
    Map,
    Optional,
    ScopedPtr,
    SharedPtr,
    Datatype,
}

pub struct Level {
    pub layer: Layer,
    pub of: String,
    /// A new object, from the number `§`.
    pub value: String,
    /// What follows the object to name the next level.
    pub step: &'static str,
    /// The same for another field or element.
    pub sibling: Option<&'static str>,
}

pub struct Owner {
    /// Outermost first. An index into these is a *depth*.
    pub levels: Vec<Level>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Local,
    Global,
    Parameter,
    Heap,
}

/// The variable of an owner, and the statements that start and finish its life in a function.
#[derive(Clone)]
pub struct Home {
    pub name: String,
    pub storage: Storage,
    pub start: String,
    pub finish: String,
}

impl Layer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Int => "Int",
            Self::String => "String",
            Self::Vector => "Vector",
            Self::Deque => "Deque",
            Self::List => "List",
            Self::Array => "Array",
            Self::Map => "Map",
            Self::Optional => "Optional",
            Self::ScopedPtr => "ScopedPtr",
            Self::SharedPtr => "SharedPtr",
            Self::Datatype => "datatype",
        }
    }

    /// Whether its contents lie inside the object.
    pub fn is_inline(self) -> bool {
        matches!(self, Self::Int | Self::Optional | Self::Datatype)
    }

    pub fn is_sequence(self) -> bool {
        matches!(self, Self::Vector | Self::Deque | Self::List | Self::Array)
    }

    pub fn is_pointer(self) -> bool {
        matches!(self, Self::ScopedPtr | Self::SharedPtr)
    }
}

impl Owner {
    pub fn of(&self) -> &str {
        &self.levels[0].of
    }

    pub fn value(&self, depth: usize, number: &str) -> String {
        fill(&self.levels[depth].value, number)
    }

    /// The depth of the number or the string.
    pub fn bottom(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn steps(&self, from: usize, to: usize) -> String {
        self.levels[from..to].iter().map(|level| level.step).collect()
    }

    /// The object at `depth` in the owner `§`.
    pub fn place(&self, depth: usize) -> String {
        format!("§{}", self.steps(0, depth))
    }

    /// The number or the string in `§`, which is an object at `depth`.
    pub fn content(&self, depth: usize) -> String {
        format!("§{}", self.steps(depth, self.bottom()))
    }

    pub fn has(&self, is_wanted: impl Fn(Layer) -> bool) -> bool {
        self.levels.iter().any(|level| is_wanted(level.layer))
    }
}

impl Planter {
    pub fn owner(&mut self) -> Owner {
        use Layer::{Array, Datatype, Deque, List, Map, Optional, ScopedPtr, SharedPtr, Vector};
        let (layer, value) = self.pick(&[
            (Layer::Int, "§ + 10"),
            (Layer::String, "toString(\"a line of some length, with the number \", §)"),
        ]);
        let mut levels = vec![Level { layer, of: layer.name().into(), value: value.into(), step: "", sibling: None }];
        for remaining in (0..self.pick(&[0, 1, 1, 1, 2, 2, 3])).rev() {
            // It cannot be copied, so nothing holds it.
            let pointer = if remaining == 0 { ScopedPtr } else { Datatype };
            let layers = [Vector, Vector, Vector, Deque, List, Array, Map, Map, Optional, Datatype, Datatype];
            let layer = self.pick(&[&layers[..], &[pointer, SharedPtr]].concat());
            levels.insert(0, self.level(layer, &levels[0]));
        }
        Owner { levels }
    }

    fn level(&mut self, layer: Layer, inner: &Level) -> Level {
        let (held, item) = (&inner.of, &inner.value);
        let of = match layer {
            Layer::Map => format!("Map(Int, {held})"),
            Layer::Datatype => self.declare("Record", |name| {
                block(&format!("[initCtor] datatype {name}"), &["serial: Int", &format!("main, extra: {held}")])
            }),
            _ => format!("{}({held})", layer.name()),
        };
        let mut filled_by = |arguments: &str, insertion: &str| {
            let filling = block("for i = 0..4", &[&fill(insertion, &fill(item, "n + i"))]);
            let body = [&*format!("var result = {of}({arguments})"), &filling, "return move(result)"];
            self.function("make", &format!("(n: Int): {of}"), &body) + "(§)"
        };
        let value = match layer {
            Layer::Optional => format!("{of}({item})"),
            Layer::ScopedPtr => format!("{of}(new({held}, {item}))"),
            Layer::SharedPtr => format!("mkShared({held}, {item})"),
            Layer::Datatype => format!("{of}(§, {item}, {item})"),
            Layer::Map => filled_by("", "result.insert(i, §)"),
            Layer::Array => filled_by("4", "result(i) = §"),
            _ => filled_by("", "result.pushBack(§)"),
        };
        let (step, sibling) = match layer {
            Layer::Vector | Layer::Deque => (self.pick(&["(0)", "(1)", ".at(3)", ".front()", ".back()"]), Some("(2)")),
            Layer::Array | Layer::Map => (self.pick(&["(1)", ".at(1)"]), Some("(2)")),
            Layer::List => (self.pick(&[".front()", ".back()"]), None),
            Layer::Datatype => (".main", Some(".extra")),
            _ => (".get()", None),
        };
        Level { layer, of, value, step, sibling }
    }

    pub fn storage(&mut self) -> Storage {
        self.pick(&[Storage::Local, Storage::Local, Storage::Local, Storage::Global, Storage::Parameter, Storage::Heap])
    }

    pub fn home(&mut self, owner: &Owner, storage: Storage) -> Home {
        let (of, value) = (owner.of(), owner.value(0, "1"));
        let is_method = storage == Storage::Parameter && owner.levels[0].layer == Layer::Datatype;
        let name = if is_method { "this".to_owned() } else { self.name("owner") };
        let (mut start, mut finish) = (String::new(), String::new());
        match storage {
            Storage::Local if self.random.bool() => start = format!("var {name} = {value}"),
            Storage::Local => start = format!("var {name}: {of} = {value}"),
            Storage::Global => self.declarations.push(format!("var {name}: {of} = {value}")),
            Storage::Parameter => {}
            Storage::Heap => {
                (start, finish) = (format!("let {name}: @{of} = new({of}, {value})"), format!("delete({name})"))
            }
        }
        Home { name, storage, start, finish }
    }

    /// Statements that run `body` while the owner is alive.
    pub fn live(&mut self, owner: &Owner, home: &Home, body: &[&str]) -> String {
        let storage = match home.storage {
            Storage::Local => "local",
            Storage::Global => "global",
            Storage::Parameter => "parameter",
            Storage::Heap => "new",
        };
        self.note("storage", storage);
        if home.storage != Storage::Parameter {
            return lines(&[&home.start, &lines(body), &home.finish]);
        }
        let work = self.function("work", &format!("({}: !{})", home.name, owner.of()), body);
        let argument = self.home(owner, Storage::Local);
        format!("{}\n{work}({})", argument.start, argument.name)
    }

    /// A call that gives a new owner. An `Int` result has no address, and so is none.
    pub fn temporary(&mut self, owner: &Owner) -> Option<String> {
        self.note("storage", "temporary");
        let load = self.declare("load", |name| format!("fun {name}(n: Int): {} = {}", owner.of(), owner.value(0, "n")));
        (owner.levels[0].layer != Layer::Int).then(|| format!("{load}(1)"))
    }
}
