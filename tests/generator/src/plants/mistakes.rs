//! The kinds of mistake, each with its corrections. A function here gives `None` if its choices do not fit together.

use super::borrowers::Borrower;
use super::ends::{Change, End, Miss};
use super::owners::{Home, Layer, Owner, Storage};
use super::paths::Path;
use super::planter::{GAP, Planter, block, branch, fill, lines};

pub struct Mistake {
    pub name: &'static str,
    /// Its share of the seeds.
    pub weight: usize,
    /// Gives the statements of a function.
    pub write: fn(&mut Planter) -> Option<String>,
}

/// The one mistake that touches no dead memory. It shows as a failed check, since what was moved from is empty.
pub const READ_AFTER_MOVE: &str = "moved-from variable";

pub const MISTAKES: [Mistake; 13] = [
    Mistake { name: "return", weight: 3, write: Planter::returned },
    Mistake { name: "stored beyond a call", weight: 2, write: Planter::stored },
    Mistake { name: "block", weight: 3, write: Planter::beyond_block },
    Mistake { name: "temporary", weight: 3, write: Planter::beyond_statement },
    Mistake { name: "growth", weight: 3, write: |planter| planter.invalidated(End::Growth) },
    Mistake { name: "shrinking", weight: 3, write: |planter| planter.invalidated(End::Shrinking) },
    Mistake { name: "assignment", weight: 3, write: |planter| planter.invalidated(End::Assignment) },
    Mistake { name: "move", weight: 2, write: |planter| planter.invalidated(End::Move) },
    Mistake { name: "delete", weight: 1, write: |planter| planter.invalidated(End::Delete) },
    Mistake { name: "inside a for", weight: 3, write: Planter::while_walked },
    Mistake { name: "v(i) = f()", weight: 2, write: Planter::while_assigned },
    Mistake { name: "aliased argument", weight: 1, write: Planter::while_passed },
    Mistake { name: READ_AFTER_MOVE, weight: 2, write: Planter::read_after_move },
];

/// An element that is named in the same statement as a change to its owner.
struct Clash {
    owner: Owner,
    home: Home,
    target: String,
    change: Change,
    place: String,
    /// Whether the correction is up to the statement, rather than the change.
    needs_correction: bool,
}

impl Planter {
    /// Chooses both, and tells whether the correction is to make a copy.
    fn owner_and_borrower(&mut self) -> Option<(Owner, Borrower, bool)> {
        let (owner, is_copied) = (self.owner(), self.random.u32(..6) == 0);
        let borrower = self.borrower(&owner, is_copied)?;
        if is_copied {
            self.note("correction", "a copy");
        }
        let borrower = self.through_helpers(&owner, borrower);
        Some((owner, borrower, is_copied))
    }

    /// The owner that a function borrows from. Unless `is_copied`, it outlives the call in the corrected program.
    /// Gives the statement that declares it, and how it is named. The function has the parameter `source`.
    fn callee_owner(&mut self, owner: &Owner, is_copied: bool) -> Option<(String, String)> {
        self.note("owner", owner.levels[0].layer.name());
        let mistaken = if !is_copied && self.random.u32(..4) == 0 {
            (String::new(), self.temporary(owner)?)
        } else {
            self.note("storage", "local");
            let Home { name, start, .. } = self.home(owner, Storage::Local);
            let is_copy = !owner.has(Layer::is_pointer) && self.random.u32(..3) == 0;
            (if is_copy { format!("var {name} = source") } else { start }, name)
        };
        if is_copied {
            return Some(mistaken);
        }
        self.note("correction", "the owner lives longer");
        let lasting = if self.random.bool() { "source".to_owned() } else { self.home(owner, Storage::Global).name };
        Some(self.either(mistaken, (String::new(), lasting)))
    }

    fn returned(&mut self) -> Option<String> {
        let (owner, borrower, is_copied) = self.owner_and_borrower()?;
        let ((start, source), of) = (self.callee_owner(&owner, is_copied)?, borrower.of.as_ref()?);
        let ending = match self.random.u32(..4) {
            0 => {
                let path = self.pick(&[Path::Direct, Path::Assignment, Path::Branch, Path::Loop, Path::OutParameter]);
                let loan = self.loan(&owner, &borrower, &source, path)?;
                lines(&[&loan.declaration, &loan.start, GAP, &format!("return {}", loan.name)])
            }
            form => {
                let [early, late] = [&*source, "source"].map(|source| {
                    let [setup, value] = self.make(&borrower, source);
                    lines(&[&setup, &format!("return {value}")])
                });
                self.note("path", if form == 1 { "branch" } else { "direct" });
                if form == 1 { lines(&[&branch(&[&early]), &late]) } else { early }
            }
        };
        let fetch = self.function("fetch", &format!("(source: !{}): {of}", owner.of()), &[&start, GAP, &ending]);
        let (argument, name) = (self.home(&owner, Storage::Local), self.name("kept"));
        let call = borrower.declaration(&name, &format!("{fetch}({})", argument.name));
        Some(lines(&[&argument.start, &call, GAP, &self.usage(&owner, &borrower, &name)]))
    }

    fn stored(&mut self) -> Option<String> {
        let (owner, borrower, is_copied) = self.owner_and_borrower()?;
        let ((start, source), of) = (self.callee_owner(&owner, is_copied)?, borrower.of.as_ref()?);
        let is_global = borrower.is_reference || self.random.u32(..3) == 0;
        self.note("path", if is_global { "global" } else { "out-parameter" });
        let (loan, argument) = (self.empty_variable(&borrower, is_global)?, self.home(&owner, Storage::Local));
        let (variable, parameter, passed) = match is_global {
            true => (&*loan.name, String::new(), String::new()),
            false => ("result", format!(", result: !{of}"), format!(", {}", loan.name)),
        };
        let body = [&*start, GAP, &self.store(&borrower, &source, variable)];
        let record = self.function("record", &format!("(source: !{}{parameter})", owner.of()), &body);
        let (call, usage) = (format!("{record}({}{passed})", argument.name), self.usage(&owner, &borrower, &loan.name));
        Some(lines(&[&argument.start, &loan.declaration, &call, GAP, &usage, &loan.finish]))
    }

    fn beyond_block(&mut self) -> Option<String> {
        let (owner, borrower, is_copied) = self.owner_and_borrower()?;
        let (Home { name, start, .. }, path) = (self.home(&owner, Storage::Local), self.pick(&Path::STORING));
        self.note("owner", owner.levels[0].layer.name());
        self.note("storage", "block");
        let loan = self.loan(&owner, &borrower, &name, path)?;
        let usage = lines(&[&self.usage(&owner, &borrower, &loan.name), &loan.finish]);
        let header = self.random.bool().then(|| self.loop_header());
        let inside = |body: &[&str]| header.as_ref().map_or_else(|| branch(body), |header| block(header, body));
        let mistaken = lines(&[&loan.declaration, &inside(&[&start, &loan.start, GAP]), &usage]);
        let corrected = if is_copied {
            mistaken.clone()
        } else if self.random.bool() {
            self.note("correction", "the owner lives longer");
            lines(&[&start, &loan.declaration, &inside(&[&loan.start, GAP]), &usage])
        } else {
            self.note("correction", "used first");
            lines(&[&loan.declaration, &inside(&[&start, &loan.start, GAP, &usage])])
        };
        Some(self.either(mistaken, corrected))
    }

    fn beyond_statement(&mut self) -> Option<String> {
        let (owner, borrower, is_copied) = self.owner_and_borrower()?;
        let (temporary, named) = (self.temporary(&owner)?, self.name("owner"));
        self.note("owner", owner.levels[0].layer.name());
        let is_named = !is_copied && (!borrower.setup.is_empty() || self.random.bool());
        let unnamed = (String::new(), &temporary);
        let (start, source) =
            if is_named { self.either(unnamed, (format!("var {named} = {temporary}"), &named)) } else { unnamed };
        let loan = self.any_loan(&owner, &borrower, source)?;
        let usage = self.usage(&owner, &borrower, &loan.name);
        let text = lines(&[&start, &loan.declaration, &loan.start, GAP, &usage, &loan.finish]);
        if is_named {
            self.note("correction", "the owner lives longer");
        }
        if is_named || is_copied {
            return Some(text);
        }
        self.note("correction", "used in the same statement");
        let [_, value] = self.make(&borrower, &temporary);
        let at_once = match &borrower.element_reading {
            Some(reading) => self.walk(&value, reading, ""),
            None => self.read(&fill(&borrower.reading, &value)),
        };
        Some(self.either(text, lines(&[GAP, &at_once])))
    }

    fn any_miss(&mut self) -> Option<Miss> {
        // The last two seldom fit, so they are tried more often.
        let (variable, part, harmless) = (Miss::OtherVariable, Miss::OtherPart, Miss::HarmlessChange);
        self.pick(&[
            None,
            None,
            None,
            None,
            Some(variable),
            Some(part),
            Some(part),
            Some(part),
            Some(harmless),
            Some(harmless),
        ])
    }

    /// The borrower is used after a change to its owner.
    fn invalidated(&mut self, end: End) -> Option<String> {
        let (owner, borrower, is_copied) = self.owner_and_borrower()?;
        let miss = self.any_miss().filter(|_| !is_copied);
        let storage = if end == End::Delete { Storage::Heap } else { self.storage() };
        let (mut home, change) = (self.home(&owner, storage), self.change(&owner, &borrower, end, miss)?);
        if end == End::Delete {
            home.finish.clear();
        }
        let (target, loan) = (self.target(&owner, &mut home, miss), self.any_loan(&owner, &borrower, &home.name)?);
        let (ending, usage) =
            (self.perform(&owner, &home, &target, &change), self.usage(&owner, &borrower, &loan.name));
        let start = &lines(&[&loan.declaration, &loan.start]);
        let usual = lines(&[start, GAP, &ending, GAP, &usage]);
        let (correction, mistaken, corrected) = match self.random.u32(..6) {
            _ if is_copied || miss.is_some() => (None, usual.clone(), usual),
            0 if change.keeps_shape => (Some("borrowed afterwards"), usual, lines(&[GAP, &ending, start, GAP, &usage])),
            1 if change.keeps_shape && borrower.of.is_some() => {
                let again = self.assign(&borrower, &home.name, &loan.name);
                (Some("borrowed again"), usual, lines(&[start, GAP, &ending, GAP, &again, &usage]))
            }
            2 if change.keeps_shape => {
                self.note("path of the end", "previous pass");
                let header = self.loop_header();
                let mistaken = lines(&[start, &block(&header, &[&usage, GAP, &ending])]);
                (Some("borrowed again"), mistaken, block(&header, &[start, &usage, GAP, &ending]))
            }
            3 => {
                let leaving = branch(&[&ending, self.either("", &lines(&[&loan.finish, &home.finish, "return"]))]);
                let text = lines(&[start, GAP, &leaving, GAP, &usage]);
                (Some("leaves after the end"), text.clone(), text)
            }
            _ => (Some("used first"), usual, lines(&[start, GAP, &usage, GAP, &ending])),
        };
        if let Some(correction) = correction {
            self.note("correction", correction);
        }
        Some(self.live(&owner, &home, &[&self.either(mistaken, corrected), &loan.finish]))
    }

    fn while_walked(&mut self) -> Option<String> {
        let owner = self.owner();
        let range = self.borrower(&owner, false)?;
        let (range, miss, storage) = (self.through_helpers(&owner, range), self.any_miss(), self.storage());
        let end = self.pick(&[End::Growth, End::Growth, End::Growth, End::Shrinking, End::Assignment]);
        let (mut home, change) = (self.home(&owner, storage), self.change(&owner, &range, end, miss)?);
        let (reading, target) = (range.element_reading.as_ref()?, self.target(&owner, &mut home, miss));
        let (ending, walked) = (self.perform(&owner, &home, &target, &change), fill(&range.making, &home.name));
        let text = match miss {
            Some(_) if !change.is_repeatable => return None,
            Some(_) => self.walk(&walked, reading, &lines(&[GAP, &ending])),
            None if self.random.bool() => {
                self.note("correction", "leaves after the end");
                self.walk(&walked, reading, &lines(&[GAP, &branch(&[&ending, self.either("", "break")])]))
            }
            None => {
                self.note("correction", "used first");
                let (inside, after) = self.either((&*ending, ""), ("", &*ending));
                lines(&[&self.walk(&walked, reading, &lines(&[GAP, inside])), after])
            }
        };
        Some(self.live(&owner, &home, &[&text]))
    }

    fn clash(&mut self) -> Option<Clash> {
        let (owner, miss, storage) = (self.owner(), self.any_miss(), self.storage());
        let element = self.reference(&owner, owner.bottom(), false)?;
        let end = self.pick(&[End::Growth, End::Growth, End::Growth, End::Shrinking, End::Assignment]);
        let (mut home, change) = (self.home(&owner, storage), self.change(&owner, &element, end, miss)?);
        let (target, place) = (self.target(&owner, &mut home, miss), fill(&element.making, &home.name));
        self.note("borrower", element.kind);
        Some(Clash { owner, home, target, change, place, needs_correction: miss.is_none() })
    }

    fn while_assigned(&mut self) -> Option<String> {
        let Clash { owner, home, target, change, place, needs_correction } = self.clash()?;
        let (result, bottom) = (format!(": {}", owner.levels[owner.bottom()].of), owner.bottom());
        let body = lines(&[&change.text, GAP, &format!("return {}", owner.value(bottom, "3"))]);
        let (call, operator) = (self.changer(&owner, &home, &target, &body, &result), self.pick(&["=", "=", "+="]));
        let mut text = format!("{place} {operator} {call}");
        if needs_correction {
            self.note("correction", change.keeps_shape.then_some("borrowed afterwards")?);
            text = self.either(text, format!("let computed = {call}\n{place} {operator} computed"));
        }
        self.note("use", "write");
        Some(self.live(&owner, &home, &[GAP, &text]))
    }

    /// A function changes one argument, and then reads another that is a part of it.
    fn while_passed(&mut self) -> Option<String> {
        let Clash { owner, home, target, change, place, needs_correction } = self.clash()?;
        let item = &owner.levels[owner.bottom()];
        // A `String` is passed by address anyway.
        let reference = if item.layer == Layer::Int { "@" } else { "" };
        let signature = format!("(changed: !{}, item: {reference}{})", owner.of(), item.of);
        let body = [&*fill(&change.text, "changed"), GAP, &self.read("item")];
        let update = self.function("update", &signature, &body);
        let mut text = format!("{update}({target}, {place})");
        if needs_correction {
            self.note("correction", "a copy");
            text = self.either(text, format!("var copied = {place}\n{update}({target}, copied)"));
        }
        self.note("use", "helper");
        Some(self.live(&owner, &home, &[GAP, &text]))
    }

    fn read_after_move(&mut self) -> Option<String> {
        let owner = self.owner();
        // A variable, or a field of one.
        let depth = owner.levels.iter().position(|level| level.layer != Layer::Datatype)?;
        let (level, storage) = (&owner.levels[depth], self.pick(&[Storage::Local, Storage::Local, Storage::Parameter]));
        if level.layer.is_inline() || level.layer == Layer::Map {
            return None;
        }
        self.note("owner", level.layer.name());
        let miss = self.any_miss().filter(|&miss| miss != Miss::HarmlessChange);
        let (mut home, mut moved) = (self.home(&owner, storage), owner.place(depth));
        let renewal = format!("{} = {}", fill(&moved, &home.name), owner.value(depth, "5"));
        if miss == Some(Miss::OtherPart) {
            let other = self.other_part(&owner, depth)?;
            moved = self.either(moved, other);
        }
        let text = match self.random.u32(..4) {
            0 => self.consumption(level),
            1 => format!("var taken: {}\ntaken = move(§)", level.of),
            2 if level.layer != Layer::ScopedPtr => format!("var all: Vector({})\nall.pushBack(move(§))", level.of),
            _ => "var taken = move(§)".to_owned(),
        };
        let change = Change { text: fill(&text, &moved), keeps_shape: false, is_repeatable: false };
        let target = self.target(&owner, &mut home, miss);
        let ending = self.perform(&owner, &home, &target, &change);
        let reading = if level.layer == Layer::String { "Int(§.front())" } else { "§" };
        let usage = self.read(&fill(reading, &fill(&owner.content(0), &home.name)));
        let (correction, text) = match self.random.u32(..4) {
            _ if miss.is_some() => (None, lines(&[&ending, GAP, &usage])),
            0 => (Some("assigned again"), lines(&[&ending, GAP, self.either("", &renewal), &usage])),
            1 => {
                self.note("path of the end", "previous pass");
                (Some("assigned again"), block(&self.loop_header(), &[&usage, &ending, GAP, self.either("", &renewal)]))
            }
            2 => (Some("leaves after the end"), lines(&[&branch(&[&ending, self.either("", "return")]), GAP, &usage])),
            _ => (Some("used first"), lines(&self.either([&ending, GAP, &usage], [&usage, GAP, &ending]))),
        };
        if let Some(correction) = correction {
            self.note("correction", correction);
        }
        self.note("use", "read");
        Some(self.live(&owner, &home, &[&text]))
    }
}
