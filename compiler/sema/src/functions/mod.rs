//! The parameters, the result type and the body of each function.

mod bodies;
mod parameters;

pub use self::bodies::{awaits_result, body_of, known_body, known_result, learn_whether_result_is_ct, result_type};
pub use self::parameters::{default_argument, known_parameters, parameters_of, passed_as, passed_to};

use std::rc::Rc;

use sparrow_hir::*;
use sparrow_syntax::NodeId;

use crate::memo::Memo;
use crate::reach::Use;

/// With the functions that it uses, which count only where it is used itself.
type DefaultArgument = (ExprId, Rc<[Use]>);

#[derive(Default)]
pub struct State {
    /// `None` if they have been reported as wrong.
    parameters: Memo<TemplateId, Option<Rc<Parameters>>>,
    defaults: Memo<(TemplateId, NodeId), DefaultArgument>,
    results: Memo<FunctionId, Type>,
    bodies: Memo<FunctionId, Option<ExprId>>,
}
