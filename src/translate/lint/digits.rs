//! The warning `ambiguous-name`, for digits that are no number in a specification that includes numbers.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::Module;

pub(super) fn check(modules: &[Module<'_>], signature: &Signature, problems: &mut Problems) {
    // Without the library, `0` and `1` are often meant as mere names.
    if !modules.iter().any(|module| module.is_bundled) {
        return;
    }
    // What would have told the sort may be in a macro-rule with an error.
    if problems.has_any(&[Code::Syntax]) {
        return;
    }
    for sort in signature.sort_ids() {
        let mut constructors = signature.sort(sort).constructors.iter();
        if let Some(&digits) = constructors.find(|name| name.is_digits())
            && let Some(help) = signature.digits_as_constants(sort)
        {
            let message = format!("`{}` is read as a constant, and not as a number", brief(digits));
            let place = signature.operator(digits).span;
            problems.push(Problem::new(Code::AmbiguousName, place, message).help(help));
        }
    }
}
