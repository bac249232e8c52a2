//! The rules of each function, for whatever runs or checks them. Lemmas are left out.

use rustc_hash::FxHashMap;

use super::{Action, Signature};
use crate::ordered::OrderedSet;
use crate::rule::Rule;
use crate::term::{Symbol, Term};

pub(crate) struct Definitions<'s>(FxHashMap<Symbol, Definition<'s>>);

#[derive(Default)]
struct Definition<'s> {
    rules: Vec<Runnable<'s>>,
    unbound: Vec<&'s Term>,
    mentions: OrderedSet<Symbol>,
}

pub(crate) struct Runnable<'s> {
    pub(crate) rule: &'s Rule,
    pub(crate) actions: Vec<Action<'s>>,
}

impl<'s> Definitions<'s> {
    pub(crate) fn new(rules: &'s [Rule], signature: &Signature) -> Definitions<'s> {
        let mut definitions: FxHashMap<Symbol, Definition<'s>> = FxHashMap::default();
        for rule in rules.iter().filter(|rule| !rule.is_lemma()) {
            let definition = definitions.entry(rule.function()).or_default();
            let terms = rule.lhs.arguments().iter().chain(rule.terms().skip(1));
            definition.mentions.extend(terms.flat_map(Term::symbols));
            match signature.actions(rule) {
                Ok(actions) => definition.rules.push(Runnable { rule, actions }),
                Err(variable) => definition.unbound.push(variable),
            }
        }
        Definitions(definitions)
    }

    /// Those that can run, in order.
    pub(crate) fn rules(&self, function: Symbol) -> &[Runnable<'s>] {
        self.0.get(&function).map_or(&[], |definition| &definition.rules)
    }

    /// For each rule that cannot run, a variable that nothing binds.
    pub(crate) fn unbound(&self, function: Symbol) -> &[&'s Term] {
        self.0.get(&function).map_or(&[], |definition| &definition.unbound)
    }

    /// The symbols in its rules, apart from their heads.
    pub(crate) fn mentions(&self, function: Symbol) -> impl Iterator<Item = Symbol> + Clone {
        self.0.get(&function).into_iter().flat_map(|definition| &definition.mentions).copied()
    }

    /// `symbols`, and all that evaluating them can come upon.
    pub(crate) fn reach(&self, symbols: impl Iterator<Item = Symbol>) -> OrderedSet<Symbol> {
        let (mut reached, mut done): (OrderedSet<Symbol>, _) = (symbols.collect(), 0);
        while let Some(&symbol) = reached.get_index(done) {
            reached.extend(self.mentions(symbol));
            done += 1;
        }
        reached
    }
}
