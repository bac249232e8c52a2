//! The sorts of the variables, which are those that the statement gives them as it is written.
//!
//! Written out, it no longer has an unused `let`, and no longer says that all branches have one sort. So
//! `(def (if ((= x y)) red x))` would let `x` be anything. What is lost is added to the theorem's `:sorts`.

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::Condition;
use crate::base::term::{Symbol, Term};
use crate::translate::resolve::Query;
use crate::translate::signature::{Inhabitation, Parameter, Scheme, Signature, Type};
use crate::translate::theory::{Annotation, Theorem};

/// The most general sorts of some variables.
struct Typing {
    sorts: OrderedMap<Symbol, Type>,
    sort_variable_count: usize,
}

impl Typing {
    /// The typing of `theorem` in which the terms of each of `groups` have one sort.
    fn new(
        theorem: &Theorem,
        groups: &[Vec<Term>],
        signature: &Signature,
    ) -> Result<Typing, Problem> {
        let mut problems = Problems::default();
        let mut query = Query::general(signature, &mut problems);
        theorem.check(&mut query);
        for terms in groups {
            query.same_sort(terms);
        }
        let sorts = query.variable_types().into_iter().collect();
        let typing = Typing { sorts, sort_variable_count: query.sort_variable_count() };
        problems.into_first().map_or(Ok(typing), Err)
    }

    /// Its variables of which `stricter` says more. A sort that is shared with one of the `further` variables counts.
    fn looser_than(&self, stricter: &Typing, further: &[Symbol]) -> Vec<Symbol> {
        let mut values = vec![None; self.sort_variable_count];
        for (name, sort) in &self.sorts {
            let is_instance = sort.matches(&stricter.sorts[name], &mut values);
            debug_assert!(is_instance, "further constraints only narrow a sort");
        }
        let mut uses = vec![0; stricter.sort_variable_count];
        let sorts = values.iter().flatten().chain(further.iter().map(|name| &stricter.sorts[name]));
        for variable in sorts.flat_map(Type::variables) {
            uses[variable] += 1;
        }
        let is_only_renamed = |variable: usize| matches!(values[variable], Some(Type::Variable(other)) if uses[other] == 1);
        let looser = self.sorts.iter().filter(|(_, sort)| !sort.variables().all(is_only_renamed));
        looser.map(|(&name, _)| name).collect()
    }
}

impl Lowering<'_, '_> {
    /// Gives the variables of `theorem`, which is written out, the sorts that they have in the source.
    pub(super) fn restore_sorts(&self, theorem: &mut Theorem) -> Result<(), Problem> {
        let kept = Typing::new(theorem, &[], self.signature)?;
        let written = Typing::new(theorem, &self.groups_of_one_sort(), self.signature)?;
        self.refuse_empty_sorts(&written)?;

        let has_name = |variable: &Symbol| {
            let mut sorts = written.sorts[variable].parts().filter_map(Type::id);
            sorts.all(|sort| !self.signature.sort(sort).is_inferred)
        };
        // A variable that only an unused `let` has is still one of the theorem.
        let dropped = self.variables.universal().filter(|name| !kept.sorts.contains_key(name));
        let dropped = Vec::from_iter(dropped.filter(has_name));
        let mut lost = kept.looser_than(&written, &dropped);
        if let Some(&variable) = lost.iter().find(|variable| !has_name(variable)) {
            let message = format!("the sort of `{}` needs a name in this theorem", brief(variable));
            return Err(Problem::new(Code::Sort, theorem.place, message)
                .label("once its `let`s and branches are written out, nothing tells that sort")
                .help("declare the sort, or name it in `:sorts`"));
        }
        lost.extend(dropped);
        if !lost.is_empty() {
            theorem.annotation = Some(self.extended(theorem.annotation.as_ref(), &lost, &written));
        }
        Ok(())
    }

    /// What the source says about sorts. A name has one sort in all of it, and so has each hole.
    fn groups_of_one_sort(&self) -> Vec<Vec<Term>> {
        let mut groups = Vec::new();
        self.written.for_each_atom(&mut |atom| {
            groups.push(if atom.kind.is_match_or_let() {
                atom.operands().map(|operand| self.names.term(operand)).collect()
            } else {
                Condition::of(atom, &mut |operand| self.names.term(operand)).terms().to_vec()
            });
        });
        self.written.for_each_result(&mut |hole, result| {
            groups.push(vec![self.names.term(hole), self.names.term(result)]);
        });
        for (&copy, &binder) in self.variables.copies() {
            groups.push(vec![Term::variable(copy), Term::variable(binder)]);
        }
        groups
    }

    /// The `given` annotation, and then the sorts of the `lost` variables. What is given stays even for one of
    /// those, so that a sort variable which the statement narrows is still reported.
    fn extended(&self, given: Option<&Annotation>, lost: &[Symbol], typing: &Typing) -> Annotation {
        let mut entries = OrderedSet::default();
        let mut parameters = Vec::new();
        // The place among the parameters for each sort variable of the typing.
        let mut places = FxHashMap::default();
        if let Some(Annotation { variables, scheme }) = given {
            entries.extend(variables.iter().copied().zip(scheme.arguments.iter().cloned()));
            parameters.clone_from(&scheme.variables);
            let mut values = vec![None; parameters.len()];
            for (name, sort) in &entries {
                sort.matches(&typing.sorts[name], &mut values);
            }
            for (place, value) in values.into_iter().enumerate() {
                if let Some(Type::Variable(variable)) = value {
                    places.entry(variable).or_insert(place);
                }
            }
        }
        for name in lost {
            let sort = &typing.sorts[name];
            for variable in sort.variables() {
                places.entry(variable).or_insert_with(|| {
                    parameters.push(self.parameter(parameters.len()));
                    parameters.len() - 1
                });
            }
            let sort = sort.with(&|variable| Some(Type::Variable(places[&variable])));
            entries.insert((*name, sort.expect("each sort variable has a place")));
        }
        let (variables, arguments): (Vec<Symbol>, Vec<Type>) = entries.into_iter().unzip();
        let result = arguments[0].clone();
        Annotation { variables, scheme: Scheme { variables: parameters, arguments, result } }
    }

    fn parameter(&self, number: usize) -> Parameter {
        Parameter { name: self.signature.sort_variable(number), default: None }
    }

    /// A variable that has no value to stand for would make any theorem true.
    fn refuse_empty_sorts(&self, typing: &Typing) -> Result<(), Problem> {
        let mut inhabitation = Inhabitation::new(self.signature);
        let mut made_up = typing.sorts.iter().filter(|(name, _)| self.variables.is_made_up(**name));
        let Some((_, empty)) = made_up.find(|(_, sort)| !inhabitation.has_values(sort)) else {
            return Ok(());
        };
        let numbers = 0..empty.variables().max().map_or(0, |last| last + 1);
        let parameters = Vec::from_iter(numbers.map(|number| self.parameter(number)));
        let sort = brief(self.signature.written(empty, &parameters));
        let message = format!("a match in this theorem needs a value of `{sort}`, which has none");
        Err(Problem::new(Code::Sort, self.written.name.span, message))
    }
}
