//! From text to rules.
//!
//! `read` loads the files and `syntax` parses them. `resolve` says what each name is, and infers the
//! `signature`. `expand` runs the paper's passes. The result is a `theory`, which keeps the structure
//! of the definitions, and a `specification`, which lists their flat rules.

pub(crate) mod syntax;

pub mod build;
pub(crate) mod read;
pub(crate) mod signature;

pub(crate) mod pattern;
pub(crate) mod resolve;

pub(crate) mod expand;
pub(crate) mod lint;

pub(crate) mod theory;

pub(crate) mod specification;
