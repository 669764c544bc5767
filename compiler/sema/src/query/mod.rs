//! What tools ask once checking is over. The answers are plain data.
//!
//! Every query needs [`Options::record`](crate::Options::record). None has a lookup of its own: each reads the record,
//! or asks the checker the recorded question again.

mod declarations;
mod explanation;
mod fixities;
mod names;
mod operators;
mod resolution;
mod survey;

pub use self::declarations::{Declaration, DeclarationKind};
pub use self::explanation::{Checking, Explanation, GenericInstance, MAX_EXPLAINED_NODES, Refusal, Tree, TreeKind};
pub use self::fixities::{Associativity, OperatorFixity};
pub use self::names::NameUse;
pub use self::operators::{Operator, OperatorTable, Overload, TypeChoices};
pub use self::resolution::{Conclusion, Considered, Location, LookupStep, Resolution, Verdict};
pub use crate::operators::Form;
pub use crate::report::listed;
