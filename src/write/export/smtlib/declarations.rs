//! The declarations of a signature: a datatype for each closed sort, and axioms for the constructors of the others.

use rustc_hash::FxHashSet;

use super::names::FUNCTION;
use super::{Encoding, applied, conjunction, for_all, own_sorts};
use crate::base::term::Symbol;
use crate::translate::signature::{Role, SortId};
use crate::write::export::script::{SOFT, Script};

impl Encoding<'_> {
    /// The beginning of a script, up to the first rule.
    pub(crate) fn declarations(&mut self) -> Script {
        let signature = self.signature;
        let mut script = Script::default();
        script.glossary(";", signature, &self.sorts, &self.operators);
        // The narrowest logic would be UFDT, which z3 4.8 does not know.
        script.line("(set-logic ALL)");

        // A datatype must have a value. Any other sort is uninterpreted, and so has one anyway.
        let values = signature.smallest_values(|sort| !sort.is_closed());
        let (datatypes, uninterpreted): (Vec<_>, Vec<_>) = own_sorts(signature)
            .partition(|&id| signature.sort(id).is_closed() && values[id.0].is_some());
        for sort in &uninterpreted {
            script.line(format_args!("(declare-sort {} 0)", self.sorts[sort]));
        }
        self.declare_datatypes(&datatypes, &mut script);
        self.declare_functions(&uninterpreted.iter().copied().collect(), &mut script);
        for sort in uninterpreted {
            self.constructor_axioms(sort, &mut script);
        }
        script.gap();
        script
    }

    /// Declares all of `sorts` in one command, since they may refer to each other.
    fn declare_datatypes(&mut self, sorts: &[SortId], script: &mut Script) {
        if sorts.is_empty() {
            return;
        }
        let mut heads = Vec::new();
        let mut bodies = Vec::new();
        for &sort in sorts {
            let names = self.signature.sort(sort).constructors.iter();
            let constructors = Vec::from_iter(names.map(|&name| self.with_selectors(name)));
            heads.push(format!("({} 0)", self.sorts[&sort]));
            bodies.push(format!("({})", constructors.join(" ")));
        }
        let heads = heads.join(" ");
        let bodies = bodies.join(SOFT);
        script.line(format_args!("(declare-datatypes ({heads}){SOFT}({bodies}))"));
    }

    /// A constructor of a datatype, as in `(s (s-1 Nat))`.
    fn with_selectors(&mut self, constructor: Symbol) -> String {
        let mut fields = String::new();
        for (index, sort) in self.signature.operator(constructor).arguments.iter().enumerate() {
            let selector = self.selector(constructor, index);
            fields += &format!(" ({selector} {})", self.sorts[sort]);
        }
        format!("({}{fields})", self.operators[&constructor])
    }

    fn selector(&mut self, constructor: Symbol, index: usize) -> String {
        self.namer.invent(FUNCTION, &format!("{}-{}", constructor.as_str(), index + 1))
    }

    /// Declares the functions, and the constructors of the `uninterpreted` sorts.
    fn declare_functions(&self, uninterpreted: &FxHashSet<SortId>, script: &mut Script) {
        for (symbol, operator) in &self.signature.operators {
            if operator.role == Role::Constructor && !uninterpreted.contains(&operator.result) {
                continue;
            }
            let name = &self.operators[symbol];
            let arguments: Vec<&str> =
                operator.arguments.iter().map(|sort| self.sorts[sort].as_str()).collect();
            let result = &self.sorts[&operator.result];
            script.line(format_args!("(declare-fun {name} ({}) {result})", arguments.join(" ")));
        }
    }

    /// States distinctness by a number for each constructor, and injectivity by selectors. Neither
    /// closes the sort, and both take linear space.
    fn constructor_axioms(&mut self, id: SortId, script: &mut Script) {
        let signature = self.signature;
        let sort = self.sorts[&id].clone();
        let constructors = &signature.sort(id).constructors;
        let mut tag = None;
        if constructors.len() > 1 {
            let name = self.namer.invent(FUNCTION, "constructor-of");
            script.line(format_args!("(declare-fun {name} ({sort}) Int)"));
            tag = Some(name);
        }
        for (number, &name) in constructors.iter().enumerate() {
            let arguments = &signature.operator(name).arguments;
            let variables: Vec<String> =
                arguments.iter().map(|_| self.namer.invent(FUNCTION, "a")).collect();
            let term = applied(&self.operators[&name], &variables);
            let mut facts = Vec::new();
            if let Some(tag) = &tag {
                facts.push(format!("(= ({tag} {term}) {number})"));
            }
            let mut binders = Vec::new();
            for (index, (variable, argument)) in variables.iter().zip(arguments).enumerate() {
                let selector = self.selector(name, index);
                let argument = &self.sorts[argument];
                script.line(format_args!("(declare-fun {selector} ({sort}) {argument})"));
                facts.push(format!("(= ({selector} {term}) {variable})"));
                binders.push(format!("({variable} {argument})"));
            }
            if !facts.is_empty() {
                let axiom = for_all(&binders, conjunction(facts), &[term]);
                script.line(format_args!("(assert {axiom})"));
            }
        }
    }
}
