//! The warning `ambiguous-name`, for digits that are no number in a specification that includes numbers.

use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::translate::signature::Signature;
use crate::translate::syntax::tree::Module;

/// Without the library, `0` and `1` are often meant as mere names.
pub(super) fn check(modules: &[Module<'_>], signature: &Signature, problems: &mut Problems) {
    let has_library = modules.iter().any(|module| module.is_bundled);
    // What would have told the sort may be in a macro-rule with an error.
    let is_known = has_library && !problems.has_any(&[Code::Syntax]);
    for sort in signature.sort_ids().filter(|_| is_known) {
        let digits = signature.sort(sort).constructors.iter().find(|name| name.is_digits());
        if let Some((&digits, help)) = digits.zip(signature.digits_as_constants(sort)) {
            let message = format!("`{}` is read as a constant, and not as a number", brief(digits));
            problems.push(
                Problem::new(Code::AmbiguousName, signature.operator(digits).span, message)
                    .help(help),
            );
        }
    }
}
