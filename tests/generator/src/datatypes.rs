//! The types of a family of seeds, and the few that one seed uses.

use std::rc::Rc;

use crate::generator::Generator;
use crate::types::{Counter, Datatype, Holder, Origin, Type};

const HOLDERS: [Holder; 10] = {
    use Holder::{Array, Deque, List, Map, Optional, SharedPtr, Vector};
    [Vector, Vector, Vector, List, Deque, Array, Map, Optional, Optional, SharedPtr]
};

impl Generator {
    /// Declares the types that a family shares, so that the library's instances for them are compiled once.
    pub fn family_types(&mut self) {
        let cell = Datatype {
            name: "Cell".to_owned(),
            origin: Origin::Cell,
            fields: vec![Type::INT],
            is_bitcopiable: false,
            counter: None,
        };
        self.types = vec![Type::Bool, Type::INT, self.number_type(), Type::String, Type::Datatype(Rc::new(cell))];
        self.datatype(None);
        self.holder_type();
        self.datatype(None);
        self.tuple_type();
        let link = self.pick(&HOLDERS);
        self.datatype(Some(if link == Holder::Optional { Holder::Vector } else { link }));
        for _ in 0..2 {
            self.holder_type();
        }
        let held = self.type_where(|of| Holder::Optional.can_hold(of));
        let (table, entry) = (self.pick(&[Holder::Vector, Holder::Array]), self.type_where(Type::is_plain_data));
        self.types.extend([Holder::Optional.of(&held), table.of(&entry)]);
    }

    /// Keeps one or two of the family's types, with their parts, and adds some of the seed's own.
    pub fn choose_types(&mut self) {
        let mut composite = std::mem::replace(&mut self.types, vec![Type::Bool, Type::INT]);
        composite.retain(|of| !of.is_scalar());
        let recursive: Vec<_> = composite.iter().filter(|of| of.has_recursion()).cloned().collect();
        let holders: Vec<_> = composite.iter().filter(|of| of.holder().is_some()).cloned().collect();
        let second = match self.random.u32(..4) {
            0 => self.pick(&recursive),
            1 => self.pick(&holders),
            _ => self.number_type(),
        };
        let chosen = [self.pick(&composite), second];
        for of in chosen {
            self.include(&of);
            // Twice, as it should be the likeliest.
            self.types.push(of);
        }
        if self.one_in(5) {
            self.enter_any_module();
            self.datatype(None);
        }
    }

    fn include(&mut self, of: &Type) {
        if !self.types.contains(of) {
            self.types.push(of.clone());
            of.fields().iter().chain(of.element()).for_each(|part| self.include(part));
        }
    }

    fn number_type(&mut self) -> Type {
        match self.one_in(3) {
            true => Type::Float { bits: self.pick(&[32, 64]) },
            false => Type::Integer { bits: self.pick(&[8, 16, 32, 64]), is_signed: self.random.bool() },
        }
    }

    fn holder_type(&mut self) {
        let (holder, allows_scalar) = (self.pick(&HOLDERS), self.one_in(3));
        let element = self.type_where(|of| holder.can_hold(of) && (allows_scalar || !of.is_scalar()));
        self.types.push(holder.of(&element));
    }

    fn tuple_type(&mut self) {
        // A bitcopiable tuple may be copied bytewise.
        let fields = [(); 2].map(|()| self.type_where(|of| Holder::List.can_hold(of)));
        self.types.push(Type::Datatype(Rc::new(Datatype {
            name: format!("Tuple({}, {})", fields[0], fields[1]),
            origin: Origin::Tuple,
            is_bitcopiable: fields.iter().all(Type::is_bitcopiable),
            fields: fields.into(),
            counter: None,
        })));
    }

    /// With a `link`, the datatype holds more of its own kind in one of those.
    fn datatype(&mut self, link: Option<Holder>) {
        let is_bitcopiable = link.is_none() && self.one_in(3);
        let counter = match (is_bitcopiable, link) {
            (true, _) => self.pick(&[None, Some(Counter::Loose)]),
            (_, Some(_)) => self.pick(&[None, Some(Counter::Owned)]),
            _ => self.pick(&[None, Some(Counter::Owned), Some(Counter::Owned), Some(Counter::Pinned)]),
        };
        let fits = |of: &Type| (of.is_bitcopiable() || !is_bitcopiable) && link.is_none_or(|link| link.can_hold(of));
        let mut fields = vec![self.type_where(Type::is_number)];
        for _ in 0..self.random.u32(1..=if is_bitcopiable { 3 } else { 2 }) {
            fields.push(self.type_where(fits));
        }
        if let Some(link) = link {
            fields.insert(self.random.usize(1..=fields.len()), link.of(&Type::Itself));
        }
        let name = self.name("T");
        let of = Type::Datatype(Rc::new(Datatype { name, origin: Origin::Generated, fields, is_bitcopiable, counter }));
        self.declare_datatype(&of, link.is_some());
        self.include(&of);
    }

    fn declare_datatype(&mut self, of: &Type, is_recursive: bool) {
        let fields = of.fields();
        let each_field = |separator: &str, text: &dyn Fn(usize, &Type) -> String| {
            fields.iter().enumerate().map(|(index, of)| text(index, of)).collect::<Vec<_>>().join(separator)
        };
        let (is_generic, writes_ctor) = (!is_recursive && self.one_in(3), self.one_in(3));
        let modifiers = [(of.is_bitcopiable(), "bitcopiable"), (!writes_ctor, "initCtor"), (true, "public")];
        let modifiers: Vec<_> = modifiers.iter().filter_map(|&(applies, name)| applies.then_some(name)).collect();
        let head = if is_generic { format!("Generic{of}(first: Type)") } else { of.to_string() };
        let mut body = each_field("", &|index, of| match index {
            0 if is_generic => "    f0: first\n".to_owned(),
            _ => format!("    f{index}: {of}\n"),
        });
        body.extend(of.counter().map(|counter| format!("    counter: {counter:?} = 0\n")));
        self.emit(format!("[{}] datatype {head}\n{body}", modifiers.join(", ")));
        if is_generic {
            self.emit(format!("using {of} = Generic{of}({})\n", fields[0]));
        }
        if writes_ctor {
            let parameters = each_field(", ", &|index, of| format!("p{index}: {of}"));
            let body = each_field("", &|index, _| format!("    f{index} {} p{index}\n", ["ctor", "="][index % 2]));
            self.emit(format!("fun ctor(this: !{of}, {parameters})\n{body}"));
        }
        if !of.is_bitcopiable() && of.counter().is_some() && self.one_in(3) {
            let (access, category) = (self.pick(&["", "[private] "]), self.pick(&["!", ""]));
            self.emit(format!("{access}fun dtor(this: {category}{of})\n    record(digest(f0), 0)\n"));
        }
        let hash = (0..fields.len()).fold("0ul".into(), |hash: String, index| format!("mix({hash}, digest(f{index}))"));
        self.emit(format!("[noInline] fun fingerprint(this: {of}): UInt64 = {hash}\n"));
        self.emit(format!("fun <(a, b: {of}) = a.f0 < b.f0\n"));
    }
}
