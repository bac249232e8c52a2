//! What a caller may ask about the sorts of terms.

use super::query::{Place, Query};
use crate::base::diagnostic::Problems;
use crate::base::rule::Rule;
use crate::base::term::{Symbol, Term};
use crate::translate::signature::{Parameter, Signature, Sort, Type};

impl Signature {
    /// The most general sort of `term`; or `None` if the term does not fit this signature.
    ///
    /// ```
    /// let specification = macro_rule::expand("(include option)")?;
    /// let sort = specification.signature().sort_of_term(&"(some (somep x))".parse()?);
    /// assert_eq!(sort.unwrap().to_string(), "(Option Bool)");
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn sort_of_term(&self, term: &Term) -> Option<Sort> {
        self.sort_given(term, &[])
    }

    /// Each variable of `rule` with its sort; or `None` if the rule does not fit this signature.
    ///
    /// ```
    /// let specification = macro_rule::expand("(include list) (macro-rule (first (cons x l)) x)")?;
    /// let sorts = specification.signature().variable_sorts(specification.rules().last().unwrap()).unwrap();
    /// assert_eq!((sorts[0].0.as_str(), sorts[0].1.name().as_str()), ("x", "Nat"));
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn variable_sorts(&self, rule: &Rule) -> Option<Vec<(Symbol, Sort)>> {
        let mut problems = Problems::default();
        let mut query = Query::exact(self, &mut problems);
        query.same_sort([&rule.lhs, &rule.rhs]);
        for condition in rule.conditions() {
            query.same_sort(condition.terms());
        }
        query.settle();
        if query.has_errors() {
            return None;
        }
        let sorts = query.sorts(rule.variables().map(Place::Variable))?;
        if !self.is_generic && !query.has_other_instances() {
            let sorts = self.sorts_in_rule(rule);
            let shown = |name: Symbol| (name, self.shown(&sorts[&name].into()));
            return Some(rule.variables().map(shown).collect());
        }
        Some(rule.variables().zip(&sorts).map(|(name, sort)| (name, self.shown(sort))).collect())
    }

    /// The sort of `variable`, given that the terms of each group have one sort.
    pub(crate) fn sort_among(&self, variable: Symbol, groups: &[Vec<Term>]) -> Option<Sort> {
        self.sort_given(&Term::variable(variable), groups)
    }

    fn sort_given(&self, term: &Term, groups: &[Vec<Term>]) -> Option<Sort> {
        let mut problems = Problems::default();
        let mut query = Query::exact(self, &mut problems);
        for group in groups {
            query.same_sort(group);
        }
        let checked = query.same_sort([term])[0];
        query.settle();
        if query.has_errors() {
            return None;
        }
        let sorts = query.sorts([Place::Term(checked)].into_iter())?;
        Some(self.shown(&sorts[0]))
    }

    /// `sort` as a caller sees it. Where the rules use only the defaults, a sort at its defaults has no arguments.
    fn shown(&self, sort: &Type) -> Sort {
        if let Type::Sort(id, arguments) = sort
            && !self.is_generic
        {
            let mut pairs = arguments.iter().zip(&self.sort(*id).parameters);
            if pairs.all(|(argument, parameter)| {
                !argument.is_ground() || Some(argument) == parameter.default.as_ref()
            }) {
                return self.view_of(&(*id).into(), &[]);
            }
        }
        let mut variable_count = 0;
        for subterm in sort.parts() {
            if let Type::Variable(number) = subterm {
                variable_count = variable_count.max(number + 1);
            }
        }
        let names = (0..variable_count)
            .map(|number| Parameter { name: self.sort_variable(number), default: None });
        self.view_of(sort, &Vec::from_iter(names))
    }
}
