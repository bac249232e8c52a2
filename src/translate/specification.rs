//! The result of a translation: a theory with its flat rules.

use std::path::Path;
use std::sync::Arc;

use super::signature::{Role, Signature};
use super::theory::{Definitions, InstancesFor, Monomorphised, Theorem, Theory};
use crate::base::diagnostic::{Diagnostic, Problem};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Relation, Rule};
use crate::base::source::Location;
use crate::base::term::{Symbol, Term};

/// Whose rules a specification is to keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Selection {
    /// The files' own, and all those of the bundled library that they include.
    #[default]
    All,
    /// The files' own, and those of the library that they or the `eval` forms can come upon.
    Reached,
    /// The files' own.
    Own,
}

/// A positive/negative-conditional rule system, with the warnings about its source.
///
/// It comes from [`expand`](crate::expand()) or a [`Translator`](crate::Translator), and is cheap to clone.
#[derive(Clone, Debug)]
pub struct Specification {
    pub(crate) theory: Theory,
    pub(crate) rules: Arc<Vec<Rule>>,
    /// The rules of the library have been left out.
    pub(crate) omits_library: bool,
}

impl Specification {
    /// The rules: cases in the order of the source, depth first.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The same functions with their structure kept, which is what is evaluated and checked.
    pub fn theory(&self) -> &Theory {
        &self.theory
    }

    /// Its sorts and symbols.
    pub fn signature(&self) -> &Signature {
        self.theory.signature()
    }

    /// The terms of the `eval` forms.
    pub fn eval_terms(&self) -> &[Term] {
        self.theory.eval_terms()
    }

    /// The canonical path of each file that was read, included ones too.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.theory.files()
    }

    /// What is probably not meant as it is read, in the order of the source.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.theory.warnings()
    }

    /// Where the result of one of this specification's rules is written.
    ///
    /// ```
    /// let specification = macro_rule::expand("(macro-rule (f b)\n  (if (b) 0\n 1))")?;
    /// let place = specification.location(&specification.rules()[1]).unwrap();
    /// assert_eq!((place.line(), place.text()), (3, "1"));
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn location(&self, rule: &Rule) -> Option<Location> {
        self.theory.location(rule)
    }

    /// The same with fewer [`rules`](Self::rules), to list or to export. Its [`theory`](Self::theory) stays whole.
    ///
    /// ```
    /// use macro_rule::Selection;
    ///
    /// let specification = macro_rule::expand("(include nat) (macro-rule (double x) (+ x x))")?;
    /// assert_eq!([Selection::Own, Selection::Reached].map(|whose| specification.select(whose).rules().len()), [1, 3]);
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    #[must_use]
    pub fn select(&self, selection: Selection) -> Specification {
        if selection == Selection::All || self.theory.inputs.library.is_empty() {
            return self.clone();
        }
        // The library's own declarations would not fit its kinds.
        let selection =
            if self.signature().subsorts.extends_library { Selection::Reached } else { selection };
        let is_own = |rule: &&Rule| !self.theory.is_bundled(rule);
        let reached = match selection {
            Selection::Reached => self.reached_from(self.rules.iter().filter(is_own)),
            _ => OrderedSet::default(),
        };
        let rules =
            self.rules.iter().filter(|rule| is_own(rule) || reached.contains(&rule.function()));
        Specification {
            rules: Arc::new(rules.cloned().collect()),
            omits_library: selection == Selection::Own,
            theory: self.theory.clone(),
        }
    }

    /// The symbols that `rules`, the `eval` forms, the theorems and the measures can come upon.
    fn reached_from<'s>(&'s self, rules: impl Iterator<Item = &'s Rule>) -> OrderedSet<Symbol> {
        let terms = rules.flat_map(Rule::terms).chain(self.theory.terms_beside_rules());
        let hidden = self.theory.theorems.iter().flat_map(Theorem::hidden_functions);
        Definitions::new(&self.theory).reach(terms.flat_map(Term::symbols).chain(hidden))
    }

    /// The specification without those functions of the library that nothing in it can come upon.
    pub(crate) fn pruned(&self) -> Specification {
        let mut pruned = self.clone();
        if self.theory.inputs.library.is_empty() {
            return pruned;
        }
        let used = self.reached_from(self.rules.iter());
        for signature in [&mut pruned.theory.signature, &mut pruned.theory.declared] {
            Arc::make_mut(signature).operators.retain(|name, found| {
                found.role != Role::Defined
                    || used.contains(name)
                    || !self.theory.is_from_library(found.span)
            });
        }
        Arc::make_mut(&mut pruned.theory.clauses)
            .retain(|clause| used.contains(&clause.function()));
        pruned
    }

    /// The specification with the sort parameters of the library on show, if its proofs or the `:sorts` of its
    /// theorems need them and they would otherwise be left out.
    pub(crate) fn generic_for_proofs(&self) -> Option<Specification> {
        let needs_parameters = self.theory.is_generic_in_annotations_alone()
            || (!self.omits_library && self.theory.is_generic_in_proofs_alone());
        if !needs_parameters {
            return None;
        }
        let mut generic = self.clone();
        for signature in [&mut generic.theory.signature, &mut generic.theory.declared] {
            Arc::make_mut(signature).is_generic = true;
        }
        Some(generic)
    }

    /// Drops each `def` from the rules of the tests for sorts. That suits a format that has no `def`,
    /// and in which it would hold of every term.
    pub(crate) fn with_total_tests(mut self) -> Specification {
        let subsorts = &self.theory.signature.subsorts;
        if subsorts.tests.is_empty() {
            return self;
        }
        for rule in Arc::make_mut(&mut self.rules) {
            if subsorts.is_test(rule.function()) {
                let conditions = rule.conditions.iter();
                let kept = conditions.filter(|condition| condition.relation() != Relation::Defined);
                rule.conditions = kept.cloned().collect();
            }
        }
        self
    }

    /// The monomorphic specification to export. Beside it come the instances of `terms`, in which
    /// the terms of each group have one sort.
    pub(crate) fn monomorphise(
        &self,
        terms: &[&[Term]],
    ) -> Result<(Specification, Monomorphised), Problem> {
        let clauses = Vec::from_iter(self.rules.iter().map(Clause::from));
        let monomorphised = self.theory.monomorphise(&clauses, terms, InstancesFor::Exporting)?;
        let theory = monomorphised.theory.clone();
        let rules = Arc::new(theory.clauses.iter().map(Clause::first_rule).collect());
        Ok((Specification { theory, rules, ..*self }, monomorphised))
    }
}
