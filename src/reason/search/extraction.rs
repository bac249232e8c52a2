//! Picks the lemmas that a proof rests on out of all that a search has proved, and orders them for the kernel.

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use crate::base::ordered::OrderedSet;
use crate::reason::kernel::{Citation, End, Lemma, Proof, ProofStep};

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
        renumber(&mut lemma.proof, &order);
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

/// Gives each lemma that `proof` cites its place in `order` as its number.
fn renumber(proof: &mut Proof, order: &OrderedSet<usize>) {
    let mut pending = vec![proof];
    while let Some(Proof { steps, end }) = pending.pop() {
        for step in steps {
            if let ProofStep::Use { citation: Citation::Lemma(number), .. } = step {
                *number = order.get_index_of(number).expect("each cited lemma has a place");
            }
        }
        match end {
            End::Contradiction => {}
            End::Split { cases, .. } => {
                pending.extend(cases.iter_mut().map(|case| &mut case.proof))
            }
            End::Decide { cases, .. } => pending.extend(cases.iter_mut()),
        }
    }
}
