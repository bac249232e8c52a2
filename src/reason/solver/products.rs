//! Nonlinear arithmetic, by incremental linearisation.
//!
//! Elimination takes x·y for a variable of its own, so its model may give that a value which x and y do not. Then one
//! true fact about products is added that the model breaks: a multiple of an equation, a product of two inequalities,
//! or a square. From x − y ≥ 0 and z ≥ 0 comes x·z − y·z ≥ 0. This is cheap, and not complete.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::derivation::Derivation;
use super::elimination::{Derived, Model, room_between};
use crate::base::budget::GaveUp;
use crate::reason::kernel::arithmetic::{
    Constraint, Definition, Monomial, Polynomial, Relation, Unknowns,
};
use crate::reason::work::Work;

type Fact = (Constraint, Derivation);

/// A consequence of the `known` constraints that would tell elimination more about the products in `model`.
pub(super) fn broken_fact(
    known: &[Derived],
    model: &Model,
    work: &mut Work,
) -> Result<Option<Fact>, GaveUp> {
    work.spend((known.len() * (known.len() + model.products().count())) as u64 / 4)?;
    match multiple_of_equation(known, model).or_else(|| squeezed(known)).or_else(|| square(model)) {
        None => product_of_bounds(known, model, work),
        found => Ok(found),
    }
}

fn is_known(constraint: &Constraint, known: &[Derived]) -> bool {
    known.iter().any(|derived| derived.constraint == *constraint)
}

/// Whether `model` has a value for each product in `constraint`, and those make it false.
fn is_broken(constraint: &Constraint, model: &Model) -> bool {
    let mut monomials = constraint.polynomial().terms().map(|(monomial, _)| monomial);
    monomials.all(|monomial| monomial.degree() < 2 || model.has(monomial))
        && !model.satisfies(constraint)
}

/// The monomial that an equation replaces. It has the highest degree, and then the latest unknowns, so replacing ends.
fn leading(polynomial: &Polynomial) -> Option<(&Monomial, &IBig)> {
    polynomial
        .variable_terms()
        .max_by_key(|(monomial, _)| (monomial.degree(), monomial.factors().last(), *monomial))
}

/// What `divisor` has to be multiplied by to give `monomial`.
fn cofactor(monomial: &Monomial, divisor: &Monomial) -> Option<Monomial> {
    let mut rest = monomial.factors().to_vec();
    for factor in divisor.factors() {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(Monomial::new(rest))
}

/// From u = x comes u·y = x·y, if the model has u·y.
fn multiple_of_equation(known: &[Derived], model: &Model) -> Option<Fact> {
    for Derived { constraint, derivation } in
        known.iter().filter(|known| known.constraint.relation() == Relation::Zero)
    {
        let Some((replaced, _)) = leading(constraint.polynomial()) else { continue };
        for product in model.products().filter(|&product| product != replaced) {
            let Some(factor) = cofactor(product, replaced) else { continue };
            let factor = Polynomial::term(IBig::ONE, factor);
            let Some(multiple) = factor.times(constraint.polynomial()) else { continue };
            let multiple = Constraint::new(multiple, Relation::Zero);
            let has_new_product =
                multiple.polynomial().variable_terms().any(|(monomial, _)| !model.has(monomial));
            if has_new_product || !model.satisfies(&multiple) {
                return Some((multiple, Derivation::Sum(vec![(factor, *derivation)])));
            }
        }
    }
    None
}

/// Two bounds that meet are an equation, which has multiples.
fn squeezed(known: &[Derived]) -> Option<Fact> {
    let bounds = Vec::from_iter(
        known.iter().filter(|known| known.constraint.relation() == Relation::AtLeastZero),
    );
    for (place, first) in bounds.iter().enumerate() {
        for second in &bounds[..place] {
            if room_between(&first.constraint, &second.constraint) == Some(IBig::ZERO) {
                let equation =
                    Constraint::new(first.constraint.polynomial().clone(), Relation::Zero);
                if !is_known(&equation, known) {
                    return Some((
                        equation,
                        Derivation::Squeeze([first.derivation, second.derivation]),
                    ));
                }
            }
        }
    }
    None
}

/// The squares of x, x − y and x + y, and the tangent to x² at the model's x.
fn square(model: &Model) -> Option<Fact> {
    let mut roots = Vec::new();
    for product in model.products() {
        let &[first, second] = product.factors() else { continue };
        let [x, y] = [first, second].map(Polynomial::from);
        if first == second {
            roots.extend([x.clone(), x.plus(-1), x.plus(1), x.plus(-model.value(&x))]);
        } else {
            roots.extend([&x - &y, &x + &y]);
        }
    }
    roots.into_iter().find_map(|root| {
        let fact = Constraint::at_least_zero(root.times(&root)?);
        is_broken(&fact, model).then_some((fact, Derivation::Square(root)))
    })
}

fn product_of_bounds(
    known: &[Derived],
    model: &Model,
    work: &mut Work,
) -> Result<Option<Fact>, GaveUp> {
    let highest = model.products().map(Monomial::degree).max().unwrap_or(0);
    let is_factor = |known: &&Derived| {
        let polynomial = known.constraint.polynomial();
        let divides_product =
            |monomial| model.products().any(|product| cofactor(product, monomial).is_some());
        polynomial.degree() < highest
            && polynomial.variable_terms().all(|(monomial, _)| divides_product(monomial))
    };
    let factors = Vec::from_iter(known.iter().filter(is_factor));
    for (place, first) in factors.iter().enumerate() {
        for second in &factors[..=place] {
            work.spend(4)?;
            let Some(product) = first.constraint.polynomial().times(second.constraint.polynomial())
            else {
                continue;
            };
            let fact = Constraint::at_least_zero(product);
            if is_broken(&fact, model) {
                return Ok(Some((
                    fact,
                    Derivation::Product([first.derivation, second.derivation]),
                )));
            }
        }
    }
    Ok(None)
}

/// A split whose cases have products that the `known` constraints lack.
///
/// A quotient is told by its being neither more nor less than what it is expected to be. So the cuts go round that
/// value, and round its distance from another quotient by the same divisor. After those come the signs of the factors.
pub(super) fn cut(known: &[Derived], unknowns: &Unknowns, model: &Model) -> Option<Polynomial> {
    let mut quotients: Vec<(Polynomial, &Polynomial)> = Vec::new();
    let mut cuts = Vec::new();
    for (unknown, definition) in
        unknowns.definitions().filter(|&(unknown, _)| model.is_factor(unknown))
    {
        if let Definition::Quotient { dividend, divisor } = definition {
            let excess = &Polynomial::from(unknown) - &whole_part(dividend, divisor);
            for (other, _) in quotients.iter().filter(|(_, other)| *other == divisor) {
                cuts.extend([1, 0, -1, -2].map(|offset| (&excess - other).plus(offset)));
            }
            cuts.extend([0, -1, -2].map(|offset| excess.plus(offset)));
            quotients.push((excess, divisor));
        }
    }
    for (unknown, _) in unknowns.definitions().filter(|&(unknown, _)| model.is_factor(unknown)) {
        cuts.extend([0, -1].map(|offset| Polynomial::from(unknown).plus(offset)));
    }
    let is_decided = |cut: &Polynomial| {
        let sides = [Constraint::at_least_zero(cut.clone()), Constraint::negative(cut)];
        let excludes = |known: &Derived, side| {
            room_between(&known.constraint, side).is_some_and(|room| room < IBig::ZERO)
        };
        known.iter().any(|known| sides.iter().any(|side| excludes(known, side)))
    };
    cuts.into_iter().find(|cut| cut.as_constant().is_none() && !is_decided(cut))
}

/// What the leading monomial of `divisor` goes into `dividend`. For (x·y + z) / y that is x.
fn whole_part(dividend: &Polynomial, divisor: &Polynomial) -> Polynomial {
    let mut whole = Polynomial::default();
    if let Some((lead, sign)) =
        leading(divisor).filter(|(_, coefficient)| coefficient.unsigned_abs().is_one())
    {
        for (monomial, coefficient) in dividend.terms() {
            if let Some(factor) = cofactor(monomial, lead) {
                whole.add_term(sign * coefficient, factor);
            }
        }
    }
    whole
}
