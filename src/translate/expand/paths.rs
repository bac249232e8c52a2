//! Lists of atoms that share their beginnings.
//!
//! The paper's rules copy a condition list for each alternative. Here the lists `a b c` and
//! `a b d` are the steps `a b Open c End Close Open d End Close`, so that a later pass also does
//! the work for `a b` once.

use crate::translate::syntax::tree::Atom;

#[derive(Clone, Copy)]
pub(super) enum PathStep<'a, End> {
    Atom(&'a Atom<'a>),
    /// One of these lists, which bind nothing. It stands for an `or` that was [kept](Disjunctions::Kept).
    Any(&'a [PathStep<'a, ()>]),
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
    Kept,
}

/// Calls `visit` with each list written out. No disjunction may have been kept.
pub(super) fn for_each_list<'a, End: Copy>(
    steps: &[PathStep<'a, End>],
    mut visit: impl FnMut(&[&'a Atom<'a>], End),
) {
    let (mut atoms, mut lengths) = (Vec::new(), Vec::new());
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
