//! Writes the proof obligations of an induction: as text for a person, or in SMT-LIB for a solver.

use bumpalo::Bump;

use super::case::InductionCase;
use super::goal::Goal;
use crate::base::diagnostic::Problems;
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Condition, Rule};
use crate::base::stack::deep;
use crate::base::term::Term;
use crate::translate::syntax::pretty;
use crate::translate::syntax::print::Printer;
use crate::translate::syntax::tree::Connective;
use crate::translate::theory::{Formula, Theory};
use crate::write::export::Script;
use crate::write::export::numerals::for_person;
use crate::write::export::smtlib::{self, Encoding};

/// The solvers count in units of their own. Either gives up on a case within a few seconds.
const RESOURCE_LIMIT: u32 = 200_000;
/// A width of the page at which no line is ever broken.
const ONE_LINE: usize = usize::MAX / 2;

/// The cases of an induction on a goal, with all that their proofs may use.
pub(super) struct Obligations<'o> {
    pub(super) theory: &'o Theory,
    pub(super) goal: &'o Goal,
    /// The call in the goal that the induction follows.
    pub(super) call: &'o Term,
    pub(super) cases: Vec<InductionCase>,
    /// The rules of the functions that are reached, and then the lemmas.
    pub(super) axioms: Vec<&'o Rule>,
    /// The lemmas, which are assumed without a proof.
    pub(super) lemmas: Vec<&'o Rule>,
}

impl Obligations<'_> {
    /// Each case with its conditions, its induction hypotheses and its conclusion.
    pub(super) fn to_text(&self) -> Script {
        let mut script = Script::default();
        for lemma in &self.lemmas {
            script.line(format_args!("assumed: {lemma}"));
        }
        for (index, case) in self.cases.iter().enumerate() {
            let call = for_person(&case.conclusion.apply(self.call), self.theory);
            script.line(format_args!("case {} of {}: {call}", index + 1, self.cases.len()));
            self.write_text(case, &mut script);
        }
        script
    }

    fn write_text(&self, case: &InductionCase, script: &mut Script) {
        for condition in &case.conditions {
            let condition = as_text(&Formula::Atom(condition.clone()), self.theory);
            script.line(format_args!("  if {condition}"));
        }
        let names: Vec<String> = case.universals.keys().map(ToString::to_string).collect();
        let quantifier = if names.is_empty() {
            String::new()
        } else {
            format!(", for all {}", names.join(", "))
        };
        for hypothesis in self.hypotheses(case, |formula| as_text(formula, self.theory)) {
            script.line(format_args!("  hypothesis {hypothesis}{quantifier}"));
        }
        let conclusion = as_text(&self.goal.instance(&case.conclusion), self.theory);
        script.line(format_args!("  show {conclusion}"));
    }

    /// A problem for each case, which is unsatisfiable if the case holds. Each has all the axioms
    /// again, since the solver is reset between them.
    pub(super) fn to_smtlib(&self) -> Script {
        let mut variables = Vec::new();
        for case in &self.cases {
            variables.extend(case.constants.keys().chain(case.universals.keys()).copied());
        }
        let in_axioms = self.axioms.iter().flat_map(|rule| rule.terms()).flat_map(Term::variables);
        let mut encoding =
            Encoding::new(self.theory.signature(), variables.into_iter().chain(in_axioms));
        let mut axioms = encoding.declarations();
        for rule in &self.axioms {
            // All that is reached is total, so nothing is lost with a `def`, and no warning is due.
            axioms.line(encoding.axiom(rule, &mut Problems::default()));
        }

        let mut script = Script::default();
        let call = self.call;
        script.comment(
            ";",
            format_args!("By induction on {call}. The goal holds if every case gives unsat."),
        );
        for lemma in &self.lemmas {
            script.comment(";", format_args!("assumed: {lemma}"));
        }
        for (index, case) in self.cases.iter().enumerate() {
            if index > 0 {
                script.line("(reset)");
            }
            script.gap();
            let call = case.conclusion.apply(call);
            script.comment(";", format_args!("case {} of {}: {call}", index + 1, self.cases.len()));
            script.line(format_args!("(set-option :reproducible-resource-limit {RESOURCE_LIMIT})"));
            script.append(&axioms);
            script.gap();
            self.write_smtlib(case, &encoding, &mut script);
        }
        script
    }

    /// Asserts the conditions and the induction hypotheses of `case`, and denies its conclusion.
    fn write_smtlib(&self, case: &InductionCase, encoding: &Encoding<'_>, script: &mut Script) {
        for (&name, &sort) in &case.constants {
            script.line(format_args!("(declare-const {})", encoding.typed(name, sort)));
        }
        for condition in &case.conditions {
            script.line(format_args!("(assert {})", encoding.condition(condition)));
        }
        let mut binders = Vec::new();
        for (&name, &sort) in &case.universals {
            binders.push(format!("({})", encoding.typed(name, sort)));
        }
        for hypothesis in self.hypotheses(case, |formula| as_smtlib(formula, encoding)) {
            script.line(format_args!("(assert {})", smtlib::for_all(&binders, hypothesis, &[])));
        }
        let conclusion = as_smtlib(&self.goal.instance(&case.conclusion), encoding);
        script.line(format_args!("(assert (not {conclusion}))"));
        script.line("(check-sat)");
    }

    /// The induction hypotheses of `case`, as they are `written`. Calls that differ only in
    /// arguments that are not inducted give the same one.
    fn hypotheses(
        &self,
        case: &InductionCase,
        written: impl Fn(&Formula) -> String,
    ) -> OrderedSet<String> {
        case.hypotheses.iter().map(|hypothesis| written(&self.goal.instance(hypothesis))).collect()
    }
}

fn as_text(formula: &Formula, theory: &Theory) -> String {
    let shown = |term: &Term| for_person(term, theory);
    let formula = formula.map_atoms(&mut |atom: &Condition| atom.map_terms(shown));
    pretty::text(formula.doc(Printer(&Bump::new())), ONE_LINE)
}

fn as_smtlib(formula: &Formula, encoding: &Encoding<'_>) -> String {
    let mut text = String::new();
    write_formula(formula, encoding, &mut text);
    text
}

fn write_formula(formula: &Formula, encoding: &Encoding<'_>, text: &mut String) {
    let operands = match formula {
        Formula::Atom(atom) => {
            text.push_str(&encoding.condition(atom));
            return;
        }
        Formula::Not(operand) => {
            text.push_str("(not");
            std::slice::from_ref(&**operand)
        }
        // SMT-LIB wants at least two operands, so a shorter list is padded with neutral ones.
        Formula::Junction(Connective::And | Connective::AndStar, operands) => {
            text.push_str(if operands.len() < 2 { "(and true true" } else { "(and" });
            operands
        }
        Formula::Junction(Connective::Or | Connective::OrStar, operands) => {
            text.push_str(if operands.len() < 2 { "(or false false" } else { "(or" });
            operands
        }
    };
    for operand in operands.iter() {
        text.push(' ');
        deep(|| write_formula(operand, encoding, text));
    }
    text.push(')');
}
