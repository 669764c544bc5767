//! What `[intrinsic("name")]` binds a library function to. Its calls become instructions or constants directly.

mod expand;
mod machine;
mod special;
mod types;

pub use self::expand::{body_of, expand};
pub use self::special::check_special;
