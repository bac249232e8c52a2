//! Recursion that does not depend on the size of the caller's stack.

/// The most stack that any function uses between two calls of [`deep`], with room to spare.
const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;

/// Runs one level of a recursion whose depth the input decides, on a new segment if need be.
#[inline]
pub(crate) fn deep<R>(level: impl FnOnce() -> R) -> R {
    if has_room() { level() } else { on_new_segment(Box::new(level)) }
}

#[inline]
fn has_room() -> bool {
    stacker::remaining_stack().is_some_and(|remaining| remaining >= RED_ZONE)
}

/// The box hides the closure's type, so that callers of [`deep`] with one result share this code.
#[cold]
fn on_new_segment<R>(level: Box<dyn FnOnce() -> R + '_>) -> R {
    let mut level = Some(level);
    let mut result = None;
    grow(&mut || {
        if let Some(level) = level.take() {
            result = Some(level());
        }
    });
    result.expect("the level has run")
}

/// This is not generic, so that there is only one copy of `stacker`'s code.
fn grow(level: &mut dyn FnMut()) {
    stacker::grow(SEGMENT, level);
}
