//! The tests that soundness depends on.
//!
//! Each goes through a function of this file, so that `.ci/kernel-mutants` can find them all. That script
//! waives one at a time, and sees that some unit test then fails. Only the build of the unit tests can waive one.

/// Gives `condition`, and marks it as a side condition.
#[cfg_attr(test, track_caller)]
pub(super) fn is_met(condition: bool) -> bool {
    condition || is_waived()
}

/// Fails with `fault` unless `condition` holds.
#[cfg_attr(test, track_caller)]
pub(super) fn require<E>(condition: bool, fault: E) -> Result<(), E> {
    if is_met(condition) { Ok(()) } else { Err(fault) }
}

/// Fails with `fault`, if there is one.
#[cfg_attr(test, track_caller)]
pub(super) fn rule_out<E>(fault: Option<E>) -> Result<(), E> {
    match fault {
        Some(fault) if !is_waived() => Err(fault),
        _ => Ok(()),
    }
}

#[cfg(not(test))]
fn is_waived() -> bool {
    false
}

/// Whether the variable `WAIVED` names the caller's place, as `FILE:LINE`.
#[cfg(test)]
#[track_caller]
fn is_waived() -> bool {
    static WAIVED: std::sync::LazyLock<Option<String>> =
        std::sync::LazyLock::new(|| std::env::var("WAIVED").ok());
    let caller = std::panic::Location::caller();
    WAIVED.as_ref().is_some_and(|place| *place == format!("{}:{}", caller.file(), caller.line()))
}
