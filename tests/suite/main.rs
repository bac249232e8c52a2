//! The tests of the library and the program, in one binary so that they link once.

mod cases;
mod mutation;
mod small_step;
mod support;
