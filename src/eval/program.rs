//! The rules of a specification, arranged for the compiler.

use rustc_hash::{FxHashMap, FxHashSet};

use super::heap::Tag;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedSet;
use crate::rule::Rule;
use crate::signature::{Action, Signature};
use crate::term::{Symbol, Term};

pub(super) struct Program<'s> {
    pub(super) signature: &'s Signature,
    definitions: FxHashMap<Symbol, Definition<'s>>,
    /// The constructors of a sort are neighbours, which keeps jump tables dense.
    pub(super) tags: Tags,
}

#[derive(Default)]
struct Definition<'s> {
    rules: Vec<Runnable<'s>>,
    /// For each rule that cannot run, a variable that nothing binds.
    unbound: Vec<&'s Term>,
    mentions: OrderedSet<Symbol>,
}

pub(super) struct Runnable<'s> {
    pub(super) rule: &'s Rule,
    pub(super) actions: Vec<Action<'s>>,
}

/// A number for each symbol.
#[derive(Clone, Default)]
pub(super) struct Tags(OrderedSet<Symbol>);

impl Tags {
    /// A numeral in a term to evaluate may be new.
    pub(super) fn of(&mut self, symbol: Symbol) -> Tag {
        Tag(self.0.insert_full(symbol).0 as u32 + 1)
    }

    pub(super) fn symbol(&self, Tag(number): Tag) -> Symbol {
        self.0[number as usize - 1]
    }
}

impl<'s> Program<'s> {
    pub(super) fn new(rules: &'s [Rule], signature: &'s Signature) -> Program<'s> {
        let mut definitions: FxHashMap<Symbol, Definition<'s>> = FxHashMap::default();
        for rule in rules.iter().filter(|rule| !rule.is_lemma()) {
            let definition = definitions.entry(rule.function()).or_default();
            definition.mentions.extend(rule.terms().flat_map(Term::symbols));
            match signature.actions(rule) {
                Ok(actions) => definition.rules.push(Runnable { rule, actions }),
                Err(variable) => definition.unbound.push(variable),
            }
        }
        let constructors = signature.sorts.iter().flat_map(|sort| &sort.constructors);
        let tags = Tags(constructors.chain(signature.operators.keys()).copied().collect());
        Program { signature, definitions, tags }
    }

    pub(super) fn rules(&self, function: Symbol) -> &[Runnable<'s>] {
        self.definitions.get(&function).map_or(&[], |definition| &definition.rules)
    }

    /// Reports whatever the evaluation of `term` could come upon and not honour.
    pub(super) fn refuse_unrunnable(&self, term: &Term, problems: &mut Problems) {
        let mut reached = FxHashSet::default();
        let mut pending: Vec<Symbol> =
            term.symbols().filter(|&symbol| reached.insert(symbol)).collect();
        while let Some(symbol) = pending.pop() {
            if let Some(attribute) = self
                .signature
                .operators
                .get(&symbol)
                .and_then(|operator| operator.maude_attribute())
            {
                let message = format!(
                    "`eval` cannot honour the `{}` of `{}`",
                    attribute.kind.keyword(),
                    brief(symbol)
                );
                problems.push(
                    Problem::new(Code::Unsupported, attribute.span, message)
                        .help("`--format maude` can"),
                );
            }
            let Some(definition) = self.definitions.get(&symbol) else { continue };
            for variable in &definition.unbound {
                let message = format!(
                    "a rule for `{}` cannot run, because nothing binds `{}`",
                    brief(symbol),
                    brief(variable)
                );
                problems.push(Problem::new(Code::Unsupported, variable.span(), message));
            }
            pending.extend(definition.mentions.iter().filter(|&&symbol| reached.insert(symbol)));
        }
    }
}
