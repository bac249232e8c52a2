//! The head of a Maude module: its sorts, operators and variables.

use super::names::Truth;
use super::{MODULE, Module};
use crate::base::diagnostic::wording::brief;
use crate::base::diagnostic::{Code, Problem, Setting};
use crate::base::ordered::OrderedMap;
use crate::base::term::Symbol;
use crate::translate::signature::{Operator, Role, SortId};
use crate::translate::syntax::declaration::AttributeKind;
use crate::write::export::script::{SOFT, Script, domain};

const VARIABLES_PER_LINE: usize = 12;

impl Module<'_> {
    /// Writes all that comes before the axioms. Those must have been made, for their helper variables.
    pub(super) fn declarations(&mut self, script: &mut Script) {
        self.glossary(script);
        // BOOL has mixfix operators such as `not_`, which a `not` of the user's would clash with.
        script.line("set include BOOL off .");
        script.line(format_args!("fmod {MODULE} is"));
        declare_truth(&self.names.truth, script);
        self.declare_sorts(script);
        script.gap();
        self.declare_operators(script);
        self.declare_predicates(script);
        script.gap();
        self.declare_variables(script);
        script.gap();
    }

    /// Lists the renamings. A kind has no name in the source, and a test that is not written needs none.
    fn glossary(&self, script: &mut Script) {
        let signature = self.signature;
        let mut sorts = self.names.sorts.clone();
        sorts.retain(|&id, _| !signature.subsorts.is_kind(signature.sort(id).name));
        let mut operators = self.names.operators.clone();
        operators.retain(|&name, _| self.kinds.is_written(name));
        script.glossary("***", signature, &sorts, &operators);
    }

    fn declare_sorts(&self, script: &mut Script) {
        for (&id, name) in &self.names.sorts {
            if Some(id) != self.signature.boolean {
                script.line(format_args!("  sort {name} ."));
            }
        }
        self.kinds.declare_sorts(&self.names, script);
    }

    fn declare_operators(&self, script: &mut Script) {
        for (&name, operator) in &self.signature.operators {
            let is_predefined = operator.role == Role::Constructor
                && Some(operator.result) == self.signature.boolean;
            if is_predefined || !self.kinds.is_written(name) {
                continue;
            }
            for profile in self.kinds.profiles(name, &self.names) {
                script.line(self.operator(&self.names.operators[&name], operator, &profile));
            }
            self.kinds.declare_defined(name, &self.names, script);
        }
    }

    /// Declares each `enabled` predicate, with the arguments and attributes of its function.
    fn declare_predicates(&mut self, script: &mut Script) {
        for function in std::mem::take(&mut self.with_predicate) {
            let name = self.names.enabled(function);
            let operator = self.signature.operator(function);
            self.refuse_flattening(function, operator);
            let arguments = operator.arguments.iter().map(|sort| self.names.sorts[sort].as_str());
            let profile = format!("{}~> {}", domain(arguments), self.names.truth.sort());
            script.line(self.operator(&name, operator, &profile));
        }
    }

    /// The predicate has another sort than its arguments, so it cannot be associative.
    fn refuse_flattening(&mut self, function: Symbol, operator: &Operator) {
        for attribute in &operator.attributes {
            if let AttributeKind::Associative | AttributeKind::Identity(_) = attribute.kind {
                let keyword = attribute.kind.keyword();
                let name = brief(function);
                let message =
                    format!("an `enabled` predicate cannot have the `{keyword}` of `{name}`");
                let problem = Problem::new(Code::Owise, attribute.span, message)
                    .help_by(Setting::KeepOwise, |keep| format!("use {keep}"));
                self.problems.push(problem);
            }
        }
    }

    /// The declaration of `name` with `profile`, and with the attributes of `operator`.
    fn operator(&self, name: &str, operator: &Operator, profile: &str) -> String {
        let mut attributes = Vec::new();
        if operator.role == Role::Constructor {
            attributes.push("ctor".to_owned());
            if self.is_iterated(name, operator) {
                attributes.push("iter".to_owned());
            }
        }
        attributes.extend(operator.attributes.iter().filter_map(|own| self.attribute(&own.kind)));
        if attributes.is_empty() {
            return format!("  op {name} : {profile} .");
        }
        format!("  op {name} : {profile}{SOFT}[{}] .", attributes.join(" "))
    }

    /// Whether the constructor is a successor that numerals are written with, as in `s^100(0)`.
    fn is_iterated(&self, name: &str, constructor: &Operator) -> bool {
        if !self.signature.has_numerals || constructor.arguments.len() != 1 {
            return false;
        }
        let counter = self.signature.counter(constructor.result);
        counter.is_some_and(|counter| self.names.operators[&counter.successor] == name)
    }

    /// The attribute as Maude writes it, if Maude has it.
    fn attribute(&self, kind: &AttributeKind) -> Option<String> {
        match kind {
            AttributeKind::Partial | AttributeKind::Unspecified => None,
            AttributeKind::Associative => Some("assoc".to_owned()),
            AttributeKind::Commutative => Some("comm".to_owned()),
            AttributeKind::Identity(identity) => {
                // The word of an attribute would end the term, and each is in lower case.
                let name = &self.names.operators[identity];
                let may_be_keyword = name.bytes().all(|byte| byte.is_ascii_lowercase());
                Some(if may_be_keyword { format!("id: ({name})") } else { format!("id: {name}") })
            }
            AttributeKind::Strategy(order) => {
                let order: Vec<String> = order.iter().map(usize::to_string).collect();
                Some(format!("strat ({})", order.join(" ")))
            }
        }
    }

    fn declare_variables(&self, script: &mut Script) {
        let mut at_kind: OrderedMap<SortId, Vec<String>> = OrderedMap::default();
        for (&(_, sort), name) in &self.names.variables {
            at_kind.entry(sort).or_default().push(name.clone());
        }
        for (&sort, names) in &self.names.temporaries {
            at_kind.entry(sort).or_default().extend_from_slice(names);
        }
        for (sort, names) in &at_kind {
            declare_variables_at(&format!("[{}]", self.names.sorts[sort]), names, script);
        }
        for (sort, names) in &self.names.values {
            declare_variables_at(&self.names.sorts[sort], names, script);
        }
    }
}

fn declare_variables_at(sort: &str, names: &[String], script: &mut Script) {
    for names in names.chunks(VARIABLES_PER_LINE) {
        let keyword = if names.len() == 1 { "var" } else { "vars" };
        script.line(format_args!("  {keyword} {} : {sort} .", names.join(" ")));
    }
}

/// Brings in `=/=`: from Maude's module `TRUTH`, or hooked to truth values of our own.
fn declare_truth(truth: &Truth, script: &mut Script) {
    let Truth::Own { sort, yes, no } = truth else {
        return script.line("  protecting TRUTH .");
    };
    script.line(format_args!("  sort {sort} ."));
    script.line(format_args!("  ops {yes} {no} : -> {sort} [ctor] ."));
    script.line(format_args!(
        "  op _=/=_ : Universal Universal -> {sort}{SOFT}[poly (1 2) special (id-hook EqualitySymbol\
         {SOFT}term-hook equalTerm ({no}) term-hook notEqualTerm ({yes}))] ."
    ));
}
