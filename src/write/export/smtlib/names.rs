//! The names that SMT-LIB leaves free under the logic `ALL`, as z3 and cvc5 read it.
//!
//! Bars do not help with the others: `|and|` is the same symbol as `and`.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::write::export::namer::{Dialect, spelt_out, starting_well};

/// Reserved words and commands.
const WORDS: &str = "! _ as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL \
    STRING assert echo exit include is pop push reset reset-assertions root-obj set-info set-logic \
    set-option simplify update char const block-model block-model-values";

/// The operators of the standard and of cvc5, which keeps sorts in the same name space.
const OPERATORS: &str = "true false not => and or xor = distinct ite + - * / ^ < <= > >= div mod abs \
    divisible to_real to_int is_int iand int2bv exp sin cos tan csc sec cot arcsin arccos arctan \
    arccsc arcsec arccot sqrt select store eqrange concat extract repeat zero_extend sign_extend \
    rotate_left rotate_right bv2nat bvnot bvand bvor bvneg bvadd bvmul bvudiv bvurem bvshl bvlshr \
    bvult bvnand bvnor bvxor bvxnor bvcomp bvsub bvsdiv bvsrem bvsmod bvashr bvule bvugt bvuge bvslt \
    bvsle bvsgt bvsge bvredor bvredand bvuaddo bvsaddo bvumulo bvsmulo bvusubo bvssubo bvsdivo bvnego \
    fp to_fp to_fp_unsigned RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway \
    roundTowardPositive roundTowardNegative roundTowardZero bag tuple sep pto wand /_total div_total mod_total bvite \
    piand sbv_to_int ubv_to_int";

/// z3 takes a call for one of its own if the arguments fit, as Booleans do where it wants numbers.
const Z3_OPERATORS: &str = "~ /0 ^0 div0 mod0 rem0 rem log ln acos acosh arctan2 asin asinh atan atan2 \
    atanh sinh cosh tanh !partial_eq mkbv choice case-def linear-order partial-order piecewise-linear-order tree-order";

const SORTS: &str = "Bool bool Int Real Array BitVec bv FloatingPoint Float16 Float32 Float64 Float128 \
    RoundingMode String StringSequence Unicode RegEx RegLan Seq Set Bag Tuple UnitTuple Relation Table \
    List Proof FiniteField Nullable Complex FiniteSet ->";

/// Families of commands.
const PREFIXES: [&str; 4] = ["declare-", "define-", "get-", "check-sat"];

type Words = LazyLock<FxHashSet<&'static str>>;

static RESERVED_FUNCTIONS: Words = LazyLock::new(|| words([WORDS, OPERATORS, Z3_OPERATORS]));
static RESERVED_SORTS: Words = LazyLock::new(|| words([WORDS, OPERATORS, SORTS]));

fn words(lists: [&'static str; 3]) -> FxHashSet<&'static str> {
    lists.into_iter().flat_map(str::split_whitespace).collect()
}

pub(super) const FUNCTION: Dialect =
    Dialect { accepts: |name| is_free(name, &RESERVED_FUNCTIONS), mend, quote };
pub(super) const SORT: Dialect =
    Dialect { accepts: |name| is_free(name, &RESERVED_SORTS), mend, quote };

fn is_free(name: &str, reserved: &Words) -> bool {
    let is_mended = name.trim_end_matches(|last: char| last.is_ascii_digit()).ends_with('_');
    !name.is_empty()
        && name.chars().all(is_quotable)
        && !name.starts_with(['@', '.'])
        && !reserved.contains(name)
        && (is_mended || !is_of_a_family(name))
}

/// Each new theory names its operators as in `str.len` and `ff.add`, so all such names are avoided.
fn is_of_a_family(name: &str) -> bool {
    let is_theory = |stem: &str| stem.bytes().all(|byte| byte.is_ascii_lowercase());
    name.split_once('.').is_some_and(|(stem, rest)| is_theory(stem) && !rest.is_empty())
        || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// The standard allows a line break too, but cvc5 1.0 fails on one that it reads from a pipe.
fn is_quotable(character: char) -> bool {
    !character.is_control() && !matches!(character, '|' | '\\')
}

fn mend(name: &str) -> String {
    let is_kept = |character: char| is_quotable(character) && !"+*/<>=".contains(character);
    let spelt = starting_well(spelt_out(name, is_kept, '_'), |first| !"@.".contains(first), 'x');
    if is_free(&spelt, &RESERVED_FUNCTIONS) && spelt != name { spelt } else { spelt + "_" }
}

fn quote(name: String) -> String {
    let is_simple = |character: char| {
        character.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(character)
    };
    // z3 reads `-1` as a number.
    let looks_numeric =
        name.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit());
    if name.chars().all(is_simple) && !looks_numeric { name } else { format!("|{name}|") }
}
