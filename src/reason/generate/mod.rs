//! Values for tests.

mod random;

pub(crate) use random::{Generator, Scale};
