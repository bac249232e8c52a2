//! About how many bytes the values of this thread take. They never leave the thread that has made them.

use std::cell::Cell;

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

pub(super) fn in_use() -> usize {
    BYTES.get()
}

/// Some bytes, which count for as long as it lives.
pub(super) struct Share(usize);

impl Share {
    pub(super) fn new(bytes: usize) -> Share {
        BYTES.set(BYTES.get() + bytes);
        Share(bytes)
    }

    pub(super) fn grow(&mut self, bytes: usize) {
        BYTES.set(BYTES.get() + bytes);
        self.0 += bytes;
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        BYTES.set(BYTES.get() - self.0);
    }
}
