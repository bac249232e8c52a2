//! The tests of the library and the program, in one binary so that they link once.

mod cases;
mod command_line;
mod docs;
mod formats;
mod library;
mod limits;
mod mutation;
mod paper;
mod reading;
mod slips;
mod small_step;
mod support;
mod trace;
