//! The tests of the library and the program, in one binary so that they link once.

mod behaviour;
mod cases;
mod command_line;
mod corpus;
mod declarations;
mod docs;
mod fold;
mod formats;
mod includes;
mod library;
mod limits;
mod maude;
mod mutation;
mod otherwise;
mod paper;
mod provers;
mod random;
mod reading;
mod rec;
mod slips;
mod small_step;
mod support;
mod tools;
mod trace;
