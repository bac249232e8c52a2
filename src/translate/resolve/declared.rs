//! The part of a signature that `sort` and `function` forms give.

use rustc_hash::FxHashMap;

use super::names::Names;
use super::parameters;
use crate::base::diagnostic::wording::{brief, counted};
use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::ordered::OrderedSet;
use crate::base::source::Span;
use crate::base::term::Symbol;
use crate::translate::signature::{
    ConstructorSet, Operator, Parameter, Role, Scheme, Signature, SortEntry, SortId, Type,
};
use crate::translate::syntax::declaration::{
    AttributeKind, OperatorDeclaration, SortDeclaration, SortTerm,
};
use crate::translate::syntax::tree::{Module, Name, Theorem};

/// The signature that the declarations give.
///
/// A declaration may be repeated, as by two files that each stand alone, if it says the same. That of
/// a generic sort or function may also be repeated at its default instance.
pub(crate) fn declare(modules: &[Module<'_>], names: &Names, problems: &mut Problems) -> Signature {
    let mut reader =
        DeclarationReader { signature: Signature::default(), ids: FxHashMap::default(), problems };
    // Each round is over all the files, since a declaration may use a sort that comes later.
    let sorts = || modules.iter().flat_map(|module| &module.sorts);
    for sort in sorts() {
        reader.sort(sort);
    }
    for sort in sorts() {
        reader.defaults(sort);
    }
    for module in modules {
        for sort in &module.sorts {
            for constructor in &sort.constructors {
                reader.constructor(constructor, sort, module);
            }
        }
    }
    for module in modules {
        for function in &module.functions {
            reader.function(function, module);
        }
    }
    // A theorem's `:sorts` is read later, but it too counts as a use of `Bool`.
    let theorems = modules.iter().flat_map(|module| &module.theorems);
    let bool_name = Symbol::new("Bool");
    if theorems.flat_map(|theorem| &theorem.sorts).any(|sorted| sorted.sort.mentions(bool_name)) {
        reader.id(bool_name);
    }
    reader.built_in_booleans(names);

    let mut signature = reader.signature;
    parameters::refuse_nested(&signature, problems);
    parameters::pin_extended(modules, &mut signature);
    signature.is_generic = needs_polymorphism(modules, &signature);
    signature
}

/// Whether the declarations alone show that the default instances will not do.
fn needs_polymorphism(modules: &[Module<'_>], signature: &Signature) -> bool {
    let has_sort_arguments =
        |operator: &OperatorDeclaration| operator.sorts().any(|sort| !sort.arguments.is_empty());
    let has_own_generics = modules.iter().any(|module| {
        !module.is_bundled
            && (!module.sort_variables.is_empty() || module.operators().any(has_sort_arguments))
    });
    let mut variables = signature.operators.values().flat_map(Operator::sort_variables);
    let lacks_default = variables.any(|variable| variable.default.is_none());
    (has_own_generics || lacks_default)
        && signature.operators.values().any(|operator| operator.scheme.is_some())
}

/// For each theorem, the sorts that its `:sorts` gives, as the arguments of a scheme.
pub(crate) fn annotate(
    modules: &[Module<'_>],
    signature: &mut Signature,
    problems: &mut Problems,
) -> Vec<Option<Scheme>> {
    let ids = signature.sort_ids().map(|id| (signature.sort(id).name, id)).collect();
    let mut reader = DeclarationReader { signature: std::mem::take(signature), ids, problems };
    let mut schemes = Vec::new();
    for module in modules {
        for theorem in &module.theorems {
            schemes.push(reader.annotation(theorem, module));
        }
    }
    *signature = reader.signature;
    schemes
}

struct DeclarationReader<'p> {
    signature: Signature,
    ids: FxHashMap<Symbol, SortId>,
    problems: &'p mut Problems,
}

/// The sort variables of one declaration.
#[derive(Default)]
struct SortVariables<'v> {
    /// The variables that the declaration has so far.
    known: Vec<Parameter>,
    /// The names in the file's `sort-variables` forms.
    declared: &'v [Name],
    /// A function may add any of `declared` to `known`. A constructor has just those of its sort.
    may_grow: bool,
}

impl<'v> SortVariables<'v> {
    fn of_function(module: &'v Module<'_>) -> SortVariables<'v> {
        SortVariables { known: Vec::new(), declared: &module.sort_variables, may_grow: true }
    }
}

impl DeclarationReader<'_> {
    /// The sort with this name, which is added if it is new. A sort that is only named stays open.
    fn id(&mut self, name: Symbol) -> SortId {
        *self.ids.entry(name).or_insert_with(|| {
            self.signature.sorts.push(SortEntry::named(name));
            SortId(self.signature.sorts.len() - 1)
        })
    }

    /// Enters a sort with the names of its parameters and constructors, or compares it with an earlier declaration.
    fn sort(&mut self, declaration: &SortDeclaration) {
        let SortDeclaration { name, parameters, constructors } = declaration;
        let SortId(index) = self.id(name.symbol);
        let sort = &mut self.signature.sorts[index];
        if sort.parameters.is_empty() {
            let names = parameters.iter().map(|parameter| parameter.name.symbol);
            sort.parameters = names.map(|name| Parameter { name, default: None }).collect();
        } else if !parameters.is_empty() && parameters.len() != sort.parameters.len() {
            let earlier = sort.declaration.expect("only a declaration gives a sort parameters");
            self.problems.push(declared_differently(*name, earlier));
        }

        let constructors: OrderedSet<Symbol> =
            constructors.iter().map(|constructor| constructor.name.symbol).collect();
        if let Some(earlier) = sort.declaration {
            if constructors != OrderedSet::from_iter(sort.constructors.iter().copied()) {
                self.problems.push(declared_differently(*name, earlier));
            }
        } else {
            sort.constructors = ConstructorSet::listed(constructors.into_iter().collect());
            sort.declaration = Some(name.span);
        }
    }

    /// Reads the default of each parameter. The first declaration that gives one decides.
    fn defaults(&mut self, declaration: &SortDeclaration) {
        let id = self.id(declaration.name.symbol);
        for (index, parameter) in declaration.parameters.iter().enumerate() {
            let earlier = declaration.parameters[..index]
                .iter()
                .find(|other| other.name.symbol == parameter.name.symbol);
            if let Some(earlier) = earlier {
                let message = format!("`{}` is a parameter twice", brief(parameter.name.symbol));
                self.problems.push(
                    Problem::new(Code::Sort, parameter.name.span, message)
                        .also(earlier.name.span, "the first time"),
                );
            }
            let default = parameter
                .default
                .as_ref()
                .map(|sort| self.type_of(sort, &mut SortVariables::default()));
            if let Some(known) = self.signature.sorts[id.0].parameters.get_mut(index) {
                known.default = known.default.take().or(default);
            }
        }
    }

    /// Resolves a sort as it is written. One that is written without arguments has its defaults.
    fn type_of(&mut self, sort: &SortTerm, variables: &mut SortVariables<'_>) -> Type {
        if let Some(index) = self.variable(sort, variables) {
            return Type::Variable(index);
        }
        let id = self.id(sort.name.symbol);
        let parameters = self.signature.sort(id).parameters.clone();
        let defaults: Option<Vec<Type>> =
            parameters.iter().map(|parameter| parameter.default.clone()).collect();
        let arguments = match defaults {
            Some(defaults) if sort.arguments.is_empty() => defaults,
            _ if sort.arguments.len() == parameters.len() => {
                sort.arguments.iter().map(|argument| self.type_of(argument, variables)).collect()
            }
            _ => {
                self.problems.push(wrong_arity(sort, self.signature.sort(id)));
                vec![self.signature.add_any_sort().into(); parameters.len()]
            }
        };
        for (written, argument) in sort.arguments.iter().zip(&arguments) {
            self.warn_if_meant_as_variable(written.name, argument);
        }
        if variables.may_grow {
            // A function's variable has the default of the first parameter that it stands for.
            for (argument, parameter) in arguments.iter().zip(parameters) {
                if let Type::Variable(index) = *argument {
                    let variable = &mut variables.known[index];
                    variable.default = variable.default.take().or(parameter.default);
                }
            }
        }
        Type::Sort(id, arguments.into())
    }

    /// The `a` of `(List a)` is a sort of its own unless it is declared a variable, which is easy to forget.
    fn warn_if_meant_as_variable(&mut self, written: Name, argument: &Type) {
        let name = written.symbol;
        let is_one_small_letter = matches!(name.as_str().as_bytes(), [b'a'..=b'z']);
        let is_undeclared =
            argument.id().is_some_and(|id| self.signature.sort(id).declaration.is_none());
        if is_one_small_letter && is_undeclared {
            let message = format!("`{name}` is read as a sort of its own");
            let help = format!("say which you mean: `(sort-variables {name})` or `(sort {name})`");
            self.problems.push(Problem::new(Code::AmbiguousName, written.span, message).help(help));
        }
    }

    /// The number of the variable that `sort` is. Gives `None` for a sort, and for a misused variable,
    /// which is reported.
    fn variable(&mut self, sort: &SortTerm, variables: &mut SortVariables<'_>) -> Option<usize> {
        let Name { symbol, span } = sort.name;
        let known = variables.known.iter().position(|variable| variable.name == symbol);
        let declaration = variables.declared.iter().find(|name| name.symbol == symbol);
        if known.is_none() && declaration.is_none() {
            return None;
        }
        let fault = match known {
            _ if !sort.arguments.is_empty() => "so it takes no arguments",
            Some(_) => return known,
            None if !variables.may_grow => "but no parameter of this sort",
            None => {
                variables.known.push(Parameter { name: symbol, default: None });
                return Some(variables.known.len() - 1);
            }
        };
        let message = format!("`{}` is a sort variable, {fault}", brief(symbol));
        let declared_at = declaration.map_or(Span::NOWHERE, |name| name.span);
        let problem = Problem::new(Code::Sort, span, message);
        self.problems.push(problem.also(declared_at, "it is declared here"));
        None
    }

    fn constructor(
        &mut self,
        declaration: &OperatorDeclaration,
        sort: &SortDeclaration,
        module: &Module<'_>,
    ) {
        let id = self.id(sort.name.symbol);
        let parameters = sort.parameters.iter().zip(&self.signature.sort(id).parameters);
        let known = parameters
            .map(|(written, known)| Parameter { name: written.name.symbol, ..known.clone() })
            .collect();
        let variables = SortVariables { known, declared: &module.sort_variables, may_grow: false };
        self.operator(declaration, Role::Constructor, variables);
    }

    fn function(&mut self, declaration: &OperatorDeclaration, module: &Module<'_>) {
        self.operator(declaration, Role::Defined, SortVariables::of_function(module));
    }

    /// The sorts in the `:sorts` of `theorem`, if it has any. The result of the scheme is not used.
    fn annotation(&mut self, theorem: &Theorem<'_>, module: &Module<'_>) -> Option<Scheme> {
        let mut variables = SortVariables::of_function(module);
        let arguments: Vec<Type> =
            theorem.sorts.iter().map(|sorted| self.type_of(&sorted.sort, &mut variables)).collect();
        let result = arguments.first()?.clone();
        Some(Scheme { variables: variables.known, arguments, result })
    }

    fn operator(
        &mut self,
        declaration: &OperatorDeclaration,
        role: Role,
        mut variables: SortVariables<'_>,
    ) {
        let arguments =
            declaration.arguments.iter().map(|sort| self.type_of(sort, &mut variables)).collect();
        let result = self.type_of(&declaration.result, &mut variables);
        let scheme = Scheme { variables: variables.known, arguments, result };
        let operator = Operator {
            attributes: declaration.attributes.clone(),
            is_declared: true,
            ..Operator::new(role, declaration.name.span)
        };
        let operator = self.signature.with_scheme(operator, scheme);
        self.check_attributes(declaration.name, &operator);
        if role == Role::Constructor && operator.maude_attribute().is_some() {
            self.signature.sorts[operator.result.0].constructors.note_attribute();
        }

        self.enter(declaration.name, operator);
    }

    /// Adds `operator`, or compares it with an earlier declaration. Of two that agree, the generic one counts.
    fn enter(&mut self, name: Name, operator: Operator) {
        let Some(first) = self.signature.operators.get_mut(&name.symbol) else {
            self.signature.operators.insert(name.symbol, operator);
            return;
        };
        // Another number of arguments is the error `arity` or `name-clash`.
        if first.arguments.len() != operator.arguments.len() {
            return;
        }
        let kinds = |operator: &Operator| -> Vec<_> {
            operator.attributes.iter().map(|attribute| attribute.kind.clone()).collect()
        };
        let says_the_same = agree(&first.full_scheme(), &operator.full_scheme())
            && first.role == operator.role
            && kinds(first) == kinds(&operator);
        if !says_the_same {
            self.problems.push(declared_differently(name, first.span));
        } else if first.sort_variables().is_empty() {
            first.scheme = operator.scheme;
        }
    }

    /// Checks that the sorts of `operator` suit its `:assoc`, `:comm` and `:id`.
    fn check_attributes(&mut self, name: Name, operator: &Operator) {
        for attribute in
            operator.attributes.iter().filter(|attribute| attribute.kind.is_equational())
        {
            let scheme = operator.full_scheme();
            let needs = match (&attribute.kind, &scheme.arguments[..]) {
                (AttributeKind::Commutative, [left, right]) if left == right => continue,
                (AttributeKind::Commutative, _) => "two arguments of one sort",
                (_, [left, right]) if left == right && *left == scheme.result => continue,
                _ => "two arguments of the result's sort",
            };
            let message = format!(
                "for `{}`, `{}` needs {needs}",
                attribute.kind.keyword(),
                brief(name.symbol)
            );
            self.problems.push(Problem::new(Code::Sort, attribute.span, message));
        }
    }

    /// Adds `Bool`, if it is used and no declaration gives its names another meaning.
    fn built_in_booleans(&mut self, names: &Names) {
        let bool_name = Symbol::new("Bool");
        let values = ["true", "false"].map(Symbol::new);
        let named = self.ids.get(&bool_name).copied();
        if let Some(id) = named.filter(|&id| self.signature.sort(id).declaration.is_some()) {
            let constructors = &self.signature.sort(id).constructors;
            let is_built_in = constructors.len() == 2
                && values.iter().all(|value| {
                    constructors.contains(value)
                        && self.signature.operator(*value).arguments.is_empty()
                });
            self.signature.boolean = is_built_in.then_some(id);
            return;
        }
        let is_redefined = |value: &Symbol| {
            self.signature.operators.contains_key(value)
                || names.symbols.get(value).is_some_and(|symbol| symbol.arity > 0)
        };
        let is_used =
            named.is_some() || values.iter().any(|value| names.symbols.contains_key(value));
        if !is_used || values.iter().any(is_redefined) {
            return;
        }
        let id = self.id(bool_name);
        let sort = &mut self.signature.sorts[id.0];
        sort.constructors = ConstructorSet::listed(values.to_vec());
        self.signature.boolean = Some(id);
        for value in values {
            let operator =
                Operator { result: id, ..Operator::new(Role::Constructor, Span::NOWHERE) };
            self.signature.operators.insert(value, operator);
        }
    }
}

pub(super) fn declared_differently(name: Name, earlier: Span) -> Problem {
    let message = format!("`{}` is declared twice, and differently", brief(name.symbol));
    Problem::new(Code::Sort, name.span, message).also(earlier, "the other declaration")
}

/// Whether they are the same, or one is the default instance of the other.
fn agree(first: &Scheme, second: &Scheme) -> bool {
    let is_default_of = |plain: &Scheme, generic: &Scheme| {
        generic.default_instance().is_some_and(|default| default.types().eq(plain.types()))
    };
    first.types().eq(second.types()) || is_default_of(first, second) || is_default_of(second, first)
}

fn wrong_arity(written: &SortTerm, sort: &SortEntry) -> Problem {
    let name = brief(sort.name);
    let takes = counted(sort.parameters.len(), "argument");
    let message =
        format!("the sort `{name}` takes {takes}, but has {} here", written.arguments.len());
    let problem = Problem::new(Code::Sort, written.name.span, message);
    match sort.declaration {
        Some(declaration) => problem.also(declaration, "it is declared here"),
        None => problem.help(format!(
            "declare it, as in `(sort ({name} a) ...)`, or include the file that does"
        )),
    }
}
