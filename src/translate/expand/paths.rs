//! Lists of atoms that share their beginnings.
//!
//! The paper's rules copy a condition list for each alternative. Here the lists `a b c` and
//! `a b d` are the steps `a b Open c End Close Open d End Close`, so that a later pass also does
//! the work for `a b` once.

use crate::translate::syntax::tree::Atom;

/// One step of a walk through several lists. `End` is what a list leads to.
#[derive(Clone, Copy)]
pub(super) enum PathStep<'a, End> {
    Atom(&'a Atom<'a>),
    /// One of these lists holds. They bind nothing, and stand for an `or` that was [kept](Disjunctions::Kept).
    Any(&'a [PathStep<'a, ()>]),
    /// An alternative begins.
    Open,
    /// Takes back the atoms since the matching `Open`.
    Close,
    /// The atoms so far are one list.
    End(End),
}

/// What becomes of an `or` whose alternatives only test.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Disjunctions {
    /// A list for each alternative, as in the paper.
    MultipliedOut,
    /// One guard that holds all the alternatives.
    Kept,
}

/// Calls `visit` with each list written out. No disjunction may have been kept.
pub(super) fn for_each_list<'a, End: Copy>(
    steps: &[PathStep<'a, End>],
    mut visit: impl FnMut(&[&'a Atom<'a>], End),
) {
    let mut atoms = Vec::new();
    let mut lengths = Vec::new();
    for &step in steps {
        match step {
            PathStep::Atom(atom) => atoms.push(atom),
            PathStep::Any(_) => unreachable!("what is shown is multiplied out"),
            PathStep::Open => lengths.push(atoms.len()),
            PathStep::Close => atoms.truncate(lengths.pop().expect("each `Close` has an `Open`")),
            PathStep::End(end) => visit(&atoms, end),
        }
    }
}
