//! Picks the lemmas that a proof rests on out of all that a search has proved, and orders them for the kernel.

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::ordered::OrderedSet;
use crate::base::stack::deep;
use crate::reason::kernel::{
    Atom, Citation, Conclusion, End, Head, Lemma, Literal, Measure, Proof, ProofStep, TermBank,
    TermId,
};

/// The lemmas that are `proved`, and all that they cite, with new numbers. Those that cite each other form
/// a group, and each group comes after those that it cites.
pub(super) fn groups(proved: &[Citation], mut lemmas: Vec<Option<Lemma>>) -> Vec<Vec<Lemma>> {
    let mut cites = DiGraphMap::<usize, (), FxBuildHasher>::default();
    let mut reached = OrderedSet::from_iter(lemma_numbers(proved));
    let mut done = 0;
    while let Some(&number) = reached.get_index(done) {
        cites.add_node(number);
        let lemma = lemmas[number].as_ref().expect("only a proved lemma is cited");
        for cited in lemma_numbers(&lemma.proof.citations()) {
            cites.add_edge(number, cited, ());
            reached.insert(cited);
        }
        done += 1;
    }

    let groups = tarjan_scc(&cites);
    let order: OrderedSet<usize> = groups.iter().flatten().copied().collect();
    let mut renumbered = |&number: &usize| {
        let mut lemma = lemmas[number].take().expect("it is in just one group");
        relocate(&mut lemma, &|number| place_in(&order, number), &mut |term| term);
        lemma
    };
    groups.iter().map(|group| group.iter().map(&mut renumbered).collect()).collect()
}

fn lemma_numbers(citations: &[Citation]) -> impl Iterator<Item = usize> {
    citations.iter().filter_map(|citation| match *citation {
        Citation::Lemma(number) => Some(number),
        _ => None,
    })
}

fn place_in(order: &OrderedSet<usize>, number: usize) -> usize {
    order.get_index_of(&number).expect("each cited lemma has a place")
}

/// Adds the lemma that is `proved` among `lemmas`, and all that it cites, to the `copies` of another strategy.
/// Gives its citation there.
pub(super) fn copy(
    proved: Citation,
    lemmas: &[Option<Lemma>],
    terms: &TermBank,
    copies: &mut Vec<Option<Lemma>>,
    bank: &mut TermBank,
) -> Citation {
    let mut reached = OrderedSet::from_iter(lemma_numbers(&[proved]));
    let first = copies.len();
    let mut copied_terms = FxHashMap::default();
    let mut done = 0;
    while let Some(&number) = reached.get_index(done) {
        let mut lemma = lemmas[number].clone().expect("only a proved lemma is cited");
        reached.extend(lemma_numbers(&lemma.proof.citations()));
        let copy_of = &mut |term| copy_term(term, terms, bank, &mut copied_terms);
        relocate(&mut lemma, &|number| first + place_in(&reached, number), copy_of);
        copies.push(Some(lemma));
        done += 1;
    }
    if reached.is_empty() { proved } else { Citation::Lemma(first) }
}

fn copy_term(
    term: TermId,
    from: &TermBank,
    to: &mut TermBank,
    copied: &mut FxHashMap<TermId, TermId>,
) -> TermId {
    if let Some(&copy) = copied.get(&term) {
        return copy;
    }
    let head: Head = match from.as_numeral(term) {
        Some(numeral) => to.numeral_head(numeral.clone()),
        None => from.head(term),
    };
    let mut arguments = from.arguments(term).clone();
    for argument in &mut arguments {
        *argument = deep(|| copy_term(*argument, from, to, copied));
    }
    let copy = to.make(head, arguments);
    copied.insert(term, copy);
    copy
}

/// Gives each lemma that `lemma` cites its new number, and each of its terms its new place.
fn relocate(
    lemma: &mut Lemma,
    number_of: &dyn Fn(usize) -> usize,
    place_of: &mut dyn FnMut(TermId) -> TermId,
) {
    let mut terms: Vec<&mut TermId> = match &mut lemma.measure {
        Measure::Sizes(sizes) => sizes.iter_mut().collect(),
        Measure::Recursion(call) => vec![call],
    };
    let mut literals: Vec<&mut Literal> = lemma.clause.literals.iter_mut().collect();
    let mut atoms: Vec<&mut Atom> = Vec::new();
    let mut pending = vec![&mut lemma.proof];
    while let Some(Proof { steps, end }) = pending.pop() {
        for step in steps {
            match step {
                ProofStep::Use { citation, values, .. } => {
                    if let Citation::Lemma(number) = citation {
                        *number = number_of(*number);
                    }
                    terms.extend(values.iter_mut());
                }
                ProofStep::Stuck(call) => terms.push(call),
                ProofStep::Arithmetic(step) => {
                    literals.extend(&mut step.premises);
                    match &mut step.conclusion {
                        Conclusion::Contradiction => {}
                        Conclusion::Fact(literal) => literals.push(literal),
                        Conclusion::Less(pair) => terms.extend(pair),
                    }
                }
            }
        }
        match end {
            End::Contradiction => {}
            End::Split { term, cases } => {
                terms.push(term);
                for case in cases {
                    terms.push(&mut case.value);
                    pending.push(&mut case.proof);
                }
            }
            End::Decide { atom, cases } => {
                atoms.push(atom);
                pending.extend(cases.iter_mut());
            }
        }
    }
    for atom in atoms.into_iter().chain(literals.into_iter().map(|literal| &mut literal.atom)) {
        match atom {
            Atom::Equal(sides) => terms.extend(sides),
            Atom::Defined(term) => terms.push(term),
        }
    }
    for term in terms {
        *term = place_of(*term);
    }
}
