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
use crate::translate::syntax::tree::{Module, Name};

/// A declaration may be repeated, as by two files that each stand alone, if it says the same. That of
/// a generic sort or function may also be repeated at its default instance.
pub(crate) fn declare(modules: &[Module<'_>], names: &Names, problems: &mut Problems) -> Signature {
    let mut declared =
        DeclarationReader { signature: Signature::default(), ids: FxHashMap::default(), problems };
    let sorts =
        || modules.iter().flat_map(|module| module.sorts.iter().map(move |sort| (module, sort)));
    sorts().for_each(|(_, sort)| declared.sort(sort));
    sorts().for_each(|(_, sort)| declared.defaults(sort));
    for (module, sort) in sorts() {
        sort.constructors
            .iter()
            .for_each(|constructor| declared.constructor(constructor, sort, module));
    }
    for module in modules {
        module.functions.iter().for_each(|function| declared.function(function, module));
    }
    let annotations =
        modules.iter().flat_map(|module| &module.theorems).flat_map(|theorem| &theorem.sorts);
    for mut sort in annotations.map(|sorted| sorted.sort.clone()) {
        sort.for_each_name(&mut |name| {
            _ = (name.symbol.as_str() == "Bool").then(|| declared.id(name.symbol))
        });
    }
    declared.built_in_booleans(names);

    let mut signature = declared.signature;
    parameters::refuse_nested(&signature, problems);
    parameters::pin_extended(modules, &mut signature);
    let is_applied = |operator: &OperatorDeclaration| {
        operator.arguments.iter().chain([&operator.result]).any(|sort| !sort.arguments.is_empty())
    };
    let has_own_generics = modules.iter().any(|module| {
        !module.is_bundled
            && (!module.sort_variables.is_empty() || module.operators().any(is_applied))
    });
    let lacks_default = signature
        .operators
        .values()
        .flat_map(Operator::sort_variables)
        .any(|variable| variable.default.is_none());
    signature.is_generic = (has_own_generics || lacks_default)
        && signature.operators.values().any(|operator| operator.scheme.is_some());
    signature
}

/// For each theorem, the sorts that its `:sorts` gives, as the arguments of a scheme.
pub(crate) fn annotate(
    modules: &[Module<'_>],
    signature: &mut Signature,
    problems: &mut Problems,
) -> Vec<Option<Scheme>> {
    let ids = signature.sort_ids().map(|id| (signature.sort(id).name, id)).collect();
    let mut declared = DeclarationReader { signature: std::mem::take(signature), ids, problems };
    let theorems = modules
        .iter()
        .flat_map(|module| module.theorems.iter().map(move |theorem| (module, theorem)));
    let schemes = theorems.map(|(module, theorem)| {
        let mut variables =
            SortVariables { known: Vec::new(), declared: &module.sort_variables, may_grow: true };
        let arguments = Vec::from_iter(
            theorem.sorts.iter().map(|sorted| declared.type_of(&sorted.sort, &mut variables)),
        );
        Some(Scheme { result: arguments.first()?.clone(), arguments, variables: variables.known })
    });
    let schemes = schemes.collect();
    *signature = declared.signature;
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
    known: Vec<Parameter>,
    /// The file's, which a function may add to those.
    declared: &'v [Name],
    may_grow: bool,
}

impl DeclarationReader<'_> {
    /// A sort that is only named is open.
    fn id(&mut self, name: Symbol) -> SortId {
        *self.ids.entry(name).or_insert_with(|| {
            let sort = SortEntry::open(name, false);
            self.signature.sorts.push(sort);
            SortId(self.signature.sorts.len() - 1)
        })
    }

    fn sort(&mut self, declaration: &SortDeclaration) {
        let constructors =
            declaration.constructors.iter().map(|constructor| constructor.name.symbol);
        let constructors: OrderedSet<Symbol> = constructors.collect();
        let SortId(index) = self.id(declaration.name.symbol);
        let sort = &mut self.signature.sorts[index];
        match (&declaration.parameters[..], sort.parameters.len()) {
            ([], _) => {}
            (parameters, 0) => {
                sort.parameters = parameters
                    .iter()
                    .map(|found| Parameter { name: found.name.symbol, default: None })
                    .collect()
            }
            (parameters, count) if parameters.len() == count => {}
            _ => self.problems.push(declared_differently(
                declaration.name,
                sort.declaration.unwrap_or(Span::NOWHERE),
            )),
        }
        match sort.declaration {
            None => {
                sort.constructors = ConstructorSet::listed(constructors.into_iter().collect());
                sort.declaration = Some(declaration.name.span);
            }
            Some(_) if constructors == OrderedSet::from_iter(sort.constructors.iter().copied()) => {
            }
            Some(earlier) => self.problems.push(declared_differently(declaration.name, earlier)),
        }
    }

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
            let looks_like_variable =
                matches!(written.name.symbol.as_str().as_bytes(), [b'a'..=b'z']);
            if looks_like_variable
                && matches!(argument, Type::Sort(id, _) if self.signature.sort(*id).declaration.is_none())
            {
                let name = written.name.symbol;
                let problem = Problem::new(
                    Code::AmbiguousName,
                    written.name.span,
                    format!("`{name}` is read as a sort of its own"),
                );
                self.problems.push(problem.help(format!(
                    "say which you mean: `(sort-variables {name})` or `(sort {name})`"
                )));
            }
        }
        // A function's variable has the default of the first parameter that it stands for.
        for (argument, parameter) in arguments.iter().zip(parameters).filter(|_| variables.may_grow)
        {
            if let Type::Variable(index) = *argument {
                variables.known[index].default =
                    variables.known[index].default.take().or(parameter.default);
            }
        }
        Type::Sort(id, arguments.into())
    }

    fn variable(&mut self, sort: &SortTerm, variables: &mut SortVariables<'_>) -> Option<usize> {
        let Name { symbol, span } = sort.name;
        let known = variables.known.iter().position(|variable| variable.name == symbol);
        let declaration = variables.declared.iter().find(|name| name.symbol == symbol);
        known.map(drop).or(declaration.map(drop))?;
        let fault = match known {
            _ if !sort.arguments.is_empty() => "so it takes no arguments",
            Some(_) => return known,
            None if !variables.may_grow => "but no parameter of this sort",
            None => {
                variables.known.push(Parameter { name: symbol, default: None });
                return Some(variables.known.len() - 1);
            }
        };
        let problem = Problem::new(
            Code::Sort,
            span,
            format!("`{}` is a sort variable, {fault}", brief(symbol)),
        );
        self.problems.push(
            problem
                .also(declaration.map_or(Span::NOWHERE, |name| name.span), "it is declared here"),
        );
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
        self.operator(
            declaration,
            Role::Constructor,
            SortVariables { known, declared: &module.sort_variables, may_grow: false },
        );
    }

    fn function(&mut self, declaration: &OperatorDeclaration, module: &Module<'_>) {
        self.operator(
            declaration,
            Role::Defined,
            SortVariables { known: Vec::new(), declared: &module.sort_variables, may_grow: true },
        );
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

        let Some(first) = self.signature.operators.get_mut(&declaration.name.symbol) else {
            self.signature.operators.insert(declaration.name.symbol, operator);
            return;
        };
        let kinds = |operator: &Operator| -> Vec<_> {
            operator.attributes.iter().map(|a| a.kind.clone()).collect()
        };
        // Another number of arguments is the error `arity` or `name-clash`.
        if first.arguments.len() != operator.arguments.len() {
            return;
        }
        if !(agree(&first.full_scheme(), &operator.full_scheme())
            && first.role == role
            && kinds(first) == kinds(&operator))
        {
            self.problems.push(declared_differently(declaration.name, first.span));
        } else if first.sort_variables().is_empty() {
            first.scheme = operator.scheme;
        }
    }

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
        let (bool_name, values) = (Symbol::new("Bool"), ["true", "false"].map(Symbol::new));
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
    let (name, takes) = (brief(sort.name), counted(sort.parameters.len(), "argument"));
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
