//! An estimate of the memory that values take. It is kept for each thread, since a value never
//! leaves the thread that has made it.

use std::cell::Cell;

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

pub(super) fn in_use() -> usize {
    BYTES.get()
}

/// Some bytes, which count as in use until this is dropped.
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
