//! What tools ask once checking is over. The answers are plain data.
//!
//! Every query needs [`Options::record`](sparrow_sema::Options::record). None has a lookup of its own: each reads the
//! record, or asks the checker the recorded question again.

mod copies;
mod declarations;
mod explanation;
mod fixities;
mod groupings;
mod mentions;
mod names;
mod operators;
mod places;
mod resolution;
mod signatures;

pub use sparrow_sema::ask::Form;

pub use self::copies::Transfer;
pub(crate) use self::declarations::documentation_of;
pub use self::declarations::{Declaration, DeclarationKind};
pub(crate) use self::explanation::instance_arguments;
pub use self::explanation::{
    Checking, Explanation, GenericInstance, MAX_EXPLAINED_NODES, Refusal, Tree, TreeKind, explain,
};
pub use self::fixities::{Associativity, OperatorFixity};
pub use self::groupings::{Grouping, groupings};
pub(crate) use self::mentions::{Stem, stem_of};
pub use self::names::{
    NameUse, alternatives_of, import_leading_to, imported_file, kind_of_name, members_of, name_use, names_at,
};
pub use self::operators::{Operator, OperatorTable, Overload, TypeChoices, operator_table};
pub(crate) use self::operators::{operator_named_by, operator_table_in};
pub use self::places::grouping_diagnostics;
pub use self::resolution::{Conclusion, Considered, Location, LookupStep, Resolution, Verdict};
pub use self::signatures::{Signature, signatures};
