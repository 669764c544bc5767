//! The things that look into an owner, and the statements that use them.

use super::owners::{Layer, Owner};
use super::planter::{Planter, block, fill};

#[derive(Clone, Default)]
pub struct Borrower {
    pub kind: &'static str,
    /// `None` if the type cannot be written.
    pub of: Option<String>,
    pub is_reference: bool,
    /// The depth of the object that it refers to, or whose contents it covers.
    pub depth: usize,
    pub covers_contents: bool,
    /// A statement that `making` needs. In both, `§` is the owner and `¶` a new name.
    pub setup: String,
    pub making: String,
    /// How to put it into the variable `¤`, if not by assignment.
    pub storing: Option<String>,
    /// Reaches a number or a text through the borrower `§`.
    pub reading: String,
    pub is_writable: bool,
    /// For a range: the same for an element `§`.
    pub element_reading: Option<String>,
}

impl Borrower {
    /// How many levels of the owner it depends on.
    pub fn reach(&self) -> usize {
        self.depth + usize::from(self.covers_contents)
    }

    pub fn declaration(&self, name: &str, value: &str) -> String {
        match &self.of {
            Some(of) if self.is_reference => format!("var {name}: {of} = {value}"),
            _ => format!("var {name} = {value}"),
        }
    }

    /// The operator that makes a variable of its type look elsewhere.
    pub fn binder(&self) -> &'static str {
        if self.of.as_ref().is_some_and(|of| of.starts_with('@')) { ":=" } else { "=" }
    }
}

impl Planter {
    /// If `is_copied`, the corrected program has a copy in place of the reference or the view.
    pub fn borrower(&mut self, owner: &Owner, is_copied: bool) -> Option<Borrower> {
        let mut borrower = match self.random.u32(..if is_copied { 6 } else { 19 }) {
            0..=2 => {
                let depth = self.random.usize(..=owner.bottom()).max(self.random.usize(..=owner.bottom()));
                self.reference(owner, depth, is_copied)?
            }
            3..=5 => self.view(owner, is_copied)?,
            6 => self.pointer(owner)?,
            7..=8 => self.pieces(owner)?,
            9..=13 => self.range(owner)?,
            _ => self.adaptor(owner)?,
        };
        for _ in 0..self.pick(&[0, 0, 0, 0, 0, 1, 1, 1, 2]) {
            borrower = match self.random.u32(..3) {
                0 => self.in_lambda(borrower)?,
                1 => self.in_datatype(borrower)?,
                _ => self.in_container(borrower)?,
            };
        }
        self.note("borrower", borrower.kind);
        Some(borrower)
    }

    pub fn reference(&mut self, owner: &Owner, depth: usize, is_copied: bool) -> Option<Borrower> {
        let level = &owner.levels[depth];
        (level.layer != Layer::ScopedPtr).then(|| Borrower {
            kind: "reference",
            of: Some(format!("{}{}", if is_copied { self.either("@", "") } else { "@" }, level.of)),
            is_reference: true,
            depth,
            making: owner.place(depth),
            reading: owner.content(depth),
            is_writable: true,
            ..Borrower::default()
        })
    }

    fn pointer(&mut self, owner: &Owner) -> Option<Borrower> {
        let depth = self.random.usize(..=owner.bottom());
        let (reference, of) = (self.reference(owner, depth, false)?, format!("Ptr({})", owner.levels[depth].of));
        let (making, reading) = (format!("{of}({})", reference.making), fill(&reference.reading, "§.get()"));
        Some(Borrower { kind: "Ptr", of: Some(of), is_reference: false, making, reading, ..reference })
    }

    fn view(&mut self, owner: &Owner, is_copied: bool) -> Option<Borrower> {
        let depth = owner.bottom();
        let form = self.pick(&["§.all", "§.asStringRef", "§.subrange(2, 12)", "trim(§.all)", "excerpt(§.all, 2, 9)"]);
        let view = ("StringRef", fill(form, &owner.place(depth)));
        let copy = ("String", format!("String({})", view.1));
        let (of, making) = if is_copied { self.either(view, copy) } else { view };
        (owner.levels[depth].layer == Layer::String).then(|| Borrower {
            kind: "StringRef",
            of: Some(of.into()),
            depth,
            covers_contents: true,
            making,
            reading: "§".into(),
            ..Borrower::default()
        })
    }

    fn pieces(&mut self, owner: &Owner) -> Option<Borrower> {
        let form = self.pick(&["split(§, \",\")", "split(§.all, \" \")", "splitWords(§)", "splitLines(§.all)"]);
        let view = Borrower { kind: "split pieces", ..self.view(owner, false)? };
        let (pieces, reading) = (fill(form, &owner.place(view.depth)), "§.front()".to_owned());
        Some(match self.random.u32(..4) {
            0 => Borrower { making: format!("{pieces}.front()"), ..view },
            1 => Borrower {
                of: Some("Vector(StringRef)".into()),
                making: format!("mkVector({pieces})"),
                reading,
                ..view
            },
            _ => Borrower { of: None, making: pieces, reading, element_reading: Some("§".into()), ..view },
        })
    }

    fn range(&mut self, owner: &Owner) -> Option<Borrower> {
        let depth = self.random.usize(..=owner.bottom());
        let level = &owner.levels[depth];
        let (form, entry) = match level.layer {
            Layer::Vector | Layer::Array => (self.pick(&["§.all", "§.all", "§.subrange(1, 3)"]), "§"),
            Layer::Deque | Layer::List => ("§.all", "§"),
            Layer::Map => (self.pick(&["§.all", "§.find(1)"]), "§.v2"),
            _ => return None,
        };
        let element_reading = fill(&owner.content(depth + 1), entry);
        Some(Borrower {
            kind: "range",
            of: Some(format!("{}.RangeType", level.of)),
            depth,
            covers_contents: true,
            making: fill(form, &owner.place(depth)),
            reading: fill(&element_reading, "§.front()"),
            is_writable: true,
            element_reading: Some(element_reading),
            ..Borrower::default()
        })
    }

    fn adaptor(&mut self, owner: &Owner) -> Option<Borrower> {
        let mut range = Borrower { kind: "adaptor", of: None, is_writable: false, ..self.range(owner)? };
        let mut element = range.element_reading.take()?;
        for stage in 0..self.pick(&[1, 1, 2]) {
            let digest = format!("digest({})", fill(&element, "item"));
            let adaptor = match self.random.u32(..7) {
                0 if stage == 0 && owner.levels[range.depth].layer.is_sequence() => "retro".into(),
                0..=1 => "take 3".into(),
                2 => "stride 2".into(),
                3 => format!("filter (fun item = {digest} != 1ul)"),
                4 => format!("takeWhile (fun item = {digest} != 1ul)"),
                5 => {
                    element = fill(&element, "§.v2");
                    "enumerate".into()
                }
                _ => {
                    element = "§".into();
                    format!("map (fun item = {digest})")
                }
            };
            range.making = format!("({} {adaptor})", range.making);
        }
        Some(Borrower { reading: fill(&element, "§.front()"), element_reading: Some(element), ..range })
    }

    fn in_lambda(&mut self, inner: Borrower) -> Option<Borrower> {
        let lambda = format!("(fun.{{¶}} (salt: UInt64): UInt64 = digest({}) + salt)", fill(&inner.reading, "¶"));
        let of = self.random.bool().then(|| "Function(UInt64, UInt64)".to_owned());
        inner.setup.is_empty().then(|| Borrower {
            kind: "lambda",
            setup: inner.declaration("¶", &inner.making),
            making: of.as_ref().map_or(lambda.clone(), |of| format!("{of}({lambda})")),
            of,
            reading: "§(1ul)".into(),
            depth: inner.depth,
            covers_contents: inner.covers_contents,
            ..Borrower::default()
        })
    }

    fn in_datatype(&mut self, inner: Borrower) -> Option<Borrower> {
        let field = format!("target: {}", inner.of.as_ref()?);
        let of = self.declare("Cursor", |name| block(&format!("[initCtor] datatype {name}"), &[&field, "uses: Int"]));
        let (making, storing) = (format!("{of}(§, 0)"), format!("¤.target {} §", inner.binder()));
        Some(holder("datatype", of, &making, &storing, "§.target", inner))
    }

    fn in_container(&mut self, inner: Borrower) -> Option<Borrower> {
        let held = inner.of.as_ref().filter(|_| !inner.is_reference)?;
        let (of, making, storing, reading) = self.pick(&[
            ("Vector(¤)", "filled(Vector(¤), §)", "¤.pushBack(§)", "§.back()"),
            ("Vector(¤)", "filled(Vector(¤), §)", "¤ += §", "§.back()"),
            ("List(¤)", "filled(List(¤), §)", "¤.pushFront(§)", "§.front()"),
            ("Map(Int, ¤)", "numbered(¤, §)", "¤(0) = §", "§.at(0)"),
            ("Optional(¤)", "some(§)", "¤ = §", "§.get()"),
            ("Tuple(Int, ¤)", "mkTuple(1, §)", "¤.v2 = §", "§.v2"),
        ]);
        let [of, making] = [of, making].map(|template| template.replace('¤', held));
        Some(holder("container", of, &making, storing, reading, inner))
    }

    /// Statements that use the borrower `name`.
    pub fn usage(&mut self, owner: &Owner, borrower: &Borrower, name: &str) -> String {
        let reached = fill(&borrower.reading, name);
        let (kind, text) = match (self.random.u32(..8), &borrower.element_reading) {
            (0..=3, Some(reading)) => ("loop", self.walk(name, reading, "")),
            (0 | 4, _) if borrower.is_writable => {
                ("write", format!("{reached} = {}", owner.value(owner.bottom(), "7")))
            }
            (1 | 5, _) => {
                let signature = format!("(shown: {})", borrower.of.as_deref().unwrap_or("AnyType"));
                let show =
                    self.function("show", &signature, &[&format!("observe({})", fill(&borrower.reading, "shown"))]);
                ("helper", format!("{show}({name})"))
            }
            _ => ("read", self.read(&reached)),
        };
        self.note("use", kind);
        text
    }

    pub fn read(&mut self, reached: &str) -> String {
        fill(self.pick(&["observe(§)", "cout << § << endl", "if digest(§) > 5ul\n    report()"]), reached)
    }

    /// A loop that reads each element, and goes on with `rest`.
    pub fn walk(&mut self, range: &str, element_reading: &str, rest: &str) -> String {
        let element = self.name("element");
        block(&format!("for {element} = {range}"), &[&self.read(&fill(element_reading, &element)), rest])
    }
}

/// An object that holds `inner`, which is the `§` of `making` and `storing`.
fn holder(kind: &'static str, of: String, making: &str, storing: &str, reading: &str, inner: Borrower) -> Borrower {
    Borrower {
        kind,
        of: Some(of),
        is_reference: false,
        making: fill(making, &inner.making),
        storing: Some(fill(storing, &inner.making)),
        reading: fill(&inner.reading, reading),
        is_writable: false,
        element_reading: None,
        ..inner
    }
}
