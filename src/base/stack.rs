//! Recursion that does not depend on the size of the caller's stack.

/// The most stack that any function uses between two calls of [`deep`], with room to spare.
const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;

/// Runs one level of a recursion whose depth the input decides, on a new segment if need be.
#[inline]
pub(crate) fn deep<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}
