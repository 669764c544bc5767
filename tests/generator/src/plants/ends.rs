//! The changes to an owner that end a borrower's life, and the similar ones that do not.

use super::borrowers::Borrower;
use super::owners::{Home, Layer, Level, Owner, Storage};
use super::planter::{Planter, block, branch, fill};

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Growth,
    Shrinking,
    Assignment,
    Move,
    Delete,
}

/// How the corrected program's change misses the borrower.
#[derive(Clone, Copy, PartialEq)]
pub enum Miss {
    OtherVariable,
    OtherPart,
    HarmlessChange,
}

pub struct Change {
    /// Statements that change the owner `§`.
    pub text: String,
    /// Whether all that could be borrowed before can be borrowed afterwards.
    pub keeps_shape: bool,
    pub is_repeatable: bool,
}

impl Planter {
    /// Chooses a change that ends `borrower`. With a `miss`, the corrected program has another, or another target.
    pub fn change(&mut self, owner: &Owner, borrower: &Borrower, end: End, miss: Option<Miss>) -> Option<Change> {
        let depth = if end == End::Delete { 0 } else { self.random.choice(0..borrower.reach())? };
        let (level, item) = (&owner.levels[depth], owner.value(owner.bottom().min(depth + 1), "9"));
        let (text, keeps_shape, is_repeatable) = match end {
            End::Growth => {
                let is_inside = owner.levels[depth + 1..borrower.reach()].iter().all(|inner| inner.layer.is_inline());
                let relocates = matches!(level.layer, Layer::Vector | Layer::Deque | Layer::String);
                (self.growth(level.layer, &item).filter(|_| relocates && is_inside)?, true, true)
            }
            End::Shrinking => {
                let (text, is_repeatable) = self.shrinking(level)?;
                (text.to_owned(), false, is_repeatable)
            }
            End::Assignment if level.layer == Layer::String => ("§ = String(300, \"=\".char)".to_owned(), true, true),
            End::Assignment if self.random.bool() => (format!("§ = {}()", level.of), false, true),
            End::Assignment => (format!("§ = {}", owner.value(depth, "5")), true, true),
            End::Move if level.layer.is_inline() => return None,
            End::Move => (self.consumption(level), false, false),
            End::Delete => ("delete(§)".to_owned(), false, false),
        };
        self.note("owner", level.layer.name());
        let mistaken = fill(&text, &owner.place(depth));
        let corrected = match miss {
            Some(Miss::OtherPart) => fill(&text, &self.other_part(owner, depth)?),
            Some(Miss::HarmlessChange) if end == End::Delete => return None,
            Some(Miss::HarmlessChange) => self.harmless_change(owner, borrower)?,
            _ => mistaken.clone(),
        };
        Some(Change { text: self.either(mistaken, corrected), keeps_shape, is_repeatable })
    }

    fn growth(&mut self, layer: Layer, item: &str) -> Option<String> {
        let forms: &[_] = match layer {
            Layer::String => &[
                "§ += \", and a tail that is longer than all the rest of the text, by some way\"",
                "§.resize(300)",
                "§.append(String(200, \"+\".char))",
                "*§.pushBack(\"!\".char)",
            ],
            Layer::Vector => {
                &["§.pushBack(¤)", "*§.pushBack(¤)", "*§ += ¤", "§.reserve(100)", "§.insertBefore(¤, §.all)"]
            }
            Layer::Deque | Layer::List => &["*§.pushBack(¤)", "*§.pushFront(¤)"],
            Layer::Map => &["§(7) = ¤", "for key = 10..50\n    §.insert(key, ¤)"],
            _ => return None,
        };
        // A star asks for enough repetitions to use up any spare capacity.
        let (form, counter) = (self.pick(forms).replace('¤', item), self.name("added"));
        Some(form.strip_prefix('*').map_or(form.clone(), |once| block(&format!("for {counter} = 0..70"), &[once])))
    }

    /// Also tells whether it may be repeated.
    fn shrinking(&mut self, level: &Level) -> Option<(&'static str, bool)> {
        let is_first = matches!(level.step, "(0)" | ".front()");
        let pop = if is_first && level.layer != Layer::Vector { "§.popFront" } else { "§.popBack" };
        let (clear, drain) = (("§.clear", true), ("while !§.isEmpty\n    §.popBack", true));
        Some(match level.layer {
            Layer::Vector => self.pick(&[clear, drain, (pop, false), ("§.resize(0)", true), ("§.remove(0)", false)]),
            Layer::Deque | Layer::List => self.pick(&[clear, drain, (pop, false)]),
            Layer::Map => self.pick(&[clear, ("§.remove(1)", true)]),
            Layer::Optional | Layer::ScopedPtr | Layer::SharedPtr => ("§.reset", true),
            _ => return None,
        })
    }

    /// Moves from `§` into an object that is then destroyed or emptied.
    pub fn consumption(&mut self, level: &Level) -> String {
        let (of, taken) = (&level.of, self.name("taken"));
        match self.random.u32(..3) {
            0 => branch(&[&format!("var {taken} = move(§)")]),
            1 => format!("var {taken} = move(§)\n{taken} = {of}()"),
            _ => self.function("consume", &format!("(given: {of} tmp)"), &["var mine = move(given)"]) + "(move(§))",
        }
    }

    /// An object like the one at `depth` in `§`, in another field or element.
    pub fn other_part(&mut self, owner: &Owner, depth: usize) -> Option<String> {
        let fork = self.random.choice(0..depth)?;
        let level = &owner.levels[fork];
        self.note("correction", if level.layer == Layer::Datatype { "another field" } else { "another element" });
        Some(format!("{}{}{}", owner.place(fork), level.sibling?, owner.steps(fork + 1, depth)))
    }

    /// A change on the way to the borrowed object that the library's manual says leaves it in place.
    fn harmless_change(&mut self, owner: &Owner, borrower: &Borrower) -> Option<String> {
        let depth = self.random.choice(0..borrower.reach())?;
        let (level, place) = (&owner.levels[depth], owner.place(depth));
        // Other ranges may refer to the container itself.
        let is_contiguous = matches!(owner.levels[borrower.depth].layer, Layer::Vector | Layer::Array | Layer::String);
        let passed = &owner.levels[depth..if is_contiguous { borrower.reach() } else { borrower.depth }];
        let stays_put = match level.layer {
            Layer::List | Layer::Map => !passed.is_empty(),
            Layer::Vector | Layer::Deque => passed.iter().skip(1).any(|inner| !inner.layer.is_inline()),
            _ => false,
        };
        let (kind, text) = match level.layer {
            _ if stays_put => {
                ("growth that moves nothing borrowed", self.growth(level.layer, &owner.value(depth + 1, "9"))?)
            }
            Layer::Datatype => ("another field", "§.serial += 1".to_owned()),
            Layer::String => ("change in place", "§(0) = \"A\".char".to_owned()),
            Layer::Vector | Layer::Deque | Layer::Array if owner.levels[depth + 1].layer == Layer::Int => {
                ("change in place", "§(2) = 5".to_owned())
            }
            _ => return None,
        };
        self.note("correction", kind);
        Some(fill(&text, &place))
    }

    /// The variable that a change is made to. If it misses, that is a second owner, which lives as long as `home`.
    pub fn target(&mut self, owner: &Owner, home: &mut Home, miss: Option<Miss>) -> String {
        if miss != Some(Miss::OtherVariable) {
            return home.name.clone();
        }
        self.note("correction", "another variable");
        let storage = if home.storage == Storage::Parameter { Storage::Global } else { home.storage };
        let mut other = self.home(owner, storage);
        if storage == Storage::Local && !owner.has(Layer::is_pointer) && self.random.bool() {
            other.start = format!("var {} = {}", other.name, home.name);
        }
        home.start += &format!("\n{}", other.start);
        self.either(home.name.clone(), other.name)
    }

    /// Declares a function that makes the change to `target`, and gives a call of it.
    pub fn changer(&mut self, owner: &Owner, home: &Home, target: &str, text: &str, result: &str) -> String {
        let category = if home.storage == Storage::Heap { "@" } else { "!" };
        if home.storage == Storage::Global && self.random.bool() {
            return self.function("update", &format!("(){result}"), &[&fill(text, target)]) + "()";
        }
        let signature = format!("(changed: {category}{}){result}", owner.of());
        format!("{}({target})", self.function("update", &signature, &[&fill(text, "changed")]))
    }

    /// Statements that make the change to `target`, often in a roundabout way.
    pub fn perform(&mut self, owner: &Owner, home: &Home, target: &str, change: &Change) -> String {
        let (direct, alias) = (fill(&change.text, target), self.name("alias"));
        let aliasing = format!("let {alias}: @{} = {target}", owner.of());
        let (kind, text) = match self.random.u32(..12) {
            0..=1 => ("helper", self.changer(owner, home, target, &change.text, "")),
            2 => {
                let inner =
                    self.changer(owner, &Home { storage: Storage::Heap, ..home.clone() }, "§", &change.text, "");
                ("two helpers", self.changer(owner, home, target, &branch(&[&inner]), ""))
            }
            3..=4 => ("branch", branch(&[&direct])),
            5 if change.is_repeatable => ("loop", block(&self.loop_header(), &[&direct])),
            6 => ("reference to the owner", format!("{aliasing}\n{}", fill(&change.text, &alias))),
            7 if !change.text.contains('\n') => {
                let lambda = format!("(fun.{{{alias}}} (unused: Int) {{ {}; }})", fill(&change.text, &alias));
                ("lambda", format!("{aliasing}\nlet {alias}Action = {lambda}\n{alias}Action(0)"))
            }
            _ => ("direct", direct),
        };
        self.note("path of the end", kind);
        text
    }
}
