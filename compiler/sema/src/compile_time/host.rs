//! The functions that the compiler carries out for compile-time code.

use crate::Compilation;
use crate::model::*;

impl Compilation {
    /// Gives the scalar result, or what was wrong with the call. An aggregate result goes to `destination`.
    pub(super) fn host_call(
        &mut self,
        function: FunctionId,
        _arguments: &[u64],
        _destination: u64,
    ) -> Result<u64, String> {
        Err(format!("the compiler has no function `{}`", self.functions[function].name))
    }
}
