//! The prover as a library: theorems as values, reasons, statistics, observers and stopping.

use std::sync::mpsc;

use macro_rule::{
    Condition, Connective, Formula, Outcome, ProofObserver, Relation, Source, StopSignal, Symbol,
    Term, Theorem, TheoremReport, Theory, TraceLine, UnknownReason,
};

use crate::prove::report;
use crate::support::{codes, folder_with, nested, read, run, squeezed, theory};

/// The first theorem needs a lemma, and the second is false.
const REVERSAL: &str = "
    (include list)
    (theorem twice (= (reverse (reverse l)) l))
    (theorem once (= (reverse l) l))";

const COLOURS: &str = "(sort Colour red green blue) (function next (Colour) Colour :unspecified)";

fn symbol(name: &str) -> Symbol {
    Symbol::new(name)
}

fn variable(name: &str) -> Term {
    Term::variable(symbol(name))
}

fn call<const N: usize>(name: &str, arguments: [Term; N]) -> Term {
    Term::apply(symbol(name), arguments)
}

fn equal(left: Term, right: Term) -> Formula {
    Condition::equal(left, right).into()
}

/// `(def (head l))`
fn has_head() -> Formula {
    Condition::defined(call("head", [variable("l")])).into()
}

/// `(= l nil)`
fn is_empty() -> Formula {
    equal(variable("l"), call("nil", []))
}

fn claim(conclusion: Formula) -> Theorem {
    Theorem::new(symbol("claim"), [], conclusion)
}

fn names(theory: &Theory) -> Vec<String> {
    theory.theorems().map(|theorem| theorem.name().to_string()).collect()
}

/// The verdict on `theorem`, as one about lists.
#[track_caller]
fn outcome(theorem: Theorem) -> Outcome {
    let theory = theory("(include list)").with_theorem(theorem).unwrap();
    theory.prover().run().unwrap().theorems()[0].outcome()
}

/// The codes of the errors that keep `theorem` out of a theory of lists.
#[track_caller]
fn refusal(theorem: Theorem) -> Vec<&'static str> {
    let Err(errors) = theory(REVERSAL).with_theorem(theorem) else { panic!("it is accepted") };
    assert!(errors.to_string().contains(errors[0].message()), "{errors}");
    codes(&errors)
}

/// It holds of each function on three colours, but no rule suggests the cases that would show it.
fn beyond_the_search() -> String {
    format!("(= {} {})", nested("next", 8, "c"), nested("next", 2, "c"))
}

#[test]
fn a_theory_lists_its_own_theorems_in_order() {
    let theory = theory(
        "(include nat-laws)
         (macro-rule (* x 0) 0 :nonexec)
         (theorem b (<= x x))
         (theorem a (<= 0 x))",
    );
    assert_eq!(names(&theory), ["b", "a"]);
}

#[test]
fn a_theorem_can_be_taken_apart() {
    let text = "(theorem parts ((not (null l))) (or* (# l m) (def (head l))))";
    let theory = theory(&format!("(include list) {text}"));
    let theorem = theory.theorems().next().unwrap();
    assert_eq!(squeezed(&theorem.to_string()), text);

    let [Formula::Not(negated)] = theorem.hypotheses() else { panic!("{theorem}") };
    let Formula::Atom(predicate) = &**negated else { panic!("{theorem}") };
    assert_eq!(predicate.terms(), [call("null", [variable("l")]), call("true", [])]);

    let Formula::Junction(Connective::OrStar, operands) = theorem.conclusion() else {
        panic!("{theorem}");
    };
    let [Formula::Atom(first), Formula::Atom(second)] = &operands[..] else { panic!("{theorem}") };
    assert_eq!([first.relation(), second.relation()], [Relation::Unequal, Relation::Defined]);
}

#[test]
fn a_stated_theorem_comes_last_in_a_new_theory() {
    let original = theory(REVERSAL);
    let extended = original.with_theorem(claim(is_empty())).unwrap();
    assert_eq!(names(&original), ["twice", "once"]);
    assert_eq!(names(&extended), ["twice", "once", "claim"]);
    assert!(extended.prover().run().unwrap().theorems()[2].location().is_none());
}

#[test]
fn a_stated_theorem_means_what_its_formulas_say() {
    let cases = |connective| claim(Formula::junction(connective, [is_empty(), has_head()]));
    assert_eq!(outcome(claim(has_head())), Outcome::Refuted);
    assert_eq!(outcome(Theorem::new(symbol("t"), [!is_empty()], has_head())), Outcome::Proved);
    assert_eq!(outcome(cases(Connective::Or)), Outcome::Proved);
    assert_eq!(outcome(cases(Connective::OrStar)), Outcome::Proved);
    assert_eq!(outcome(cases(Connective::And)), Outcome::Refuted);
}

#[test]
fn an_empty_and_is_true_and_an_empty_or_is_false() {
    assert_eq!(outcome(claim(Formula::junction(Connective::And, []))), Outcome::Proved);
    assert_eq!(outcome(claim(Formula::junction(Connective::Or, []))), Outcome::Refuted);
}

#[test]
fn a_theorem_of_one_theory_can_be_stated_in_another() {
    let twice = theory(REVERSAL).theorems().next().unwrap().clone();
    assert_eq!(outcome(twice), Outcome::Proved);
}

#[test]
fn the_proof_of_a_stated_theorem_can_be_verified() {
    let theorem = Theorem::new(symbol("t"), [!is_empty()], has_head());
    let theory = theory("(include list)").with_theorem(theorem).unwrap();
    let certificate = theory.prover().run().unwrap().certificate();
    let verified = theory.verify(Source::new("proofs.json", &certificate)).unwrap();
    assert_eq!(verified.theorems()[0].outcome(), Outcome::Proved);
    assert_eq!(verified.theorems()[0].statistics().work(), 0);
}

#[test]
fn a_name_that_is_taken_is_refused() {
    assert_eq!(refusal(Theorem::new(symbol("twice"), [], is_empty())), ["name-clash"]);
    assert_eq!(refusal(claim(equal(variable("nil"), variable("l")))), ["name-clash"]);
}

#[test]
fn a_term_that_does_not_fit_the_signature_is_refused() {
    let refusal_of = |term| refusal(claim(equal(term, variable("l"))));
    assert_eq!(refusal_of(call("rotate", [variable("l")])), ["undeclared"]);
    assert_eq!(refusal_of(call("nothing", [])), ["undeclared"]);
    assert_eq!(refusal_of(call("reverse", [])), ["arity"]);
    assert_eq!(refusal_of(call("reverse", [variable("l"), variable("l")])), ["arity"]);
    assert_eq!(refusal_of(call("reverse", [call("true", [])])), ["sort"]);
    assert_eq!(refusal_of(call("length", [variable("l")])), ["sort"]);
}

#[test]
fn a_def_cannot_be_negated() {
    let junction = |connective| Formula::junction(connective, [has_head(), is_empty()]);
    assert_eq!(refusal(claim(!has_head())), ["not-negatable"]);
    assert_eq!(refusal(Theorem::new(symbol("t"), [!has_head()], is_empty())), ["not-negatable"]);
    assert_eq!(refusal(claim(!junction(Connective::And))), ["not-negatable"]);
    assert_eq!(refusal(claim(junction(Connective::OrStar))), ["not-negatable"]);
    assert_eq!(outcome(claim(!!has_head())), Outcome::Refuted);
}

#[test]
fn a_decided_theorem_has_no_reason_and_no_subgoal() {
    let report = report(REVERSAL);
    assert_eq!(report.theorems().len(), 2);
    for theorem in report.theorems() {
        assert_eq!(theorem.unknown_reason(), None);
        assert!(theorem.subgoal_theorem().is_none());
    }
}

#[test]
fn an_unknown_has_its_reason_as_a_value() {
    let reflexive = "(= (f x) (f x))";
    // Each conjunction doubles the number of clauses.
    let too_many_cases = format!("(or {})", "(and (= c red) (= c red)) ".repeat(9) + "(= c c)");
    for (definitions, claim, expected) in [
        (
            "(sort Nat 0 (s Nat)) (function weight (Colour) Nat :unspecified)",
            "(= (weight c) (s (s (s (s 0)))))",
            UnknownReason::Unspecified(symbol("weight")),
        ),
        (
            "(macro-rule (g x) red) (macro-rule (g x) x) (macro-rule (f x) (g x))",
            reflexive,
            UnknownReason::Consistency(symbol("g")),
        ),
        (
            "(macro-rule (g x) (next (g x))) (macro-rule (f x) (g x))",
            reflexive,
            UnknownReason::Termination(symbol("g")),
        ),
        (
            "(sort Bag a b (both Bag Bag :comm))",
            "(= (both x y) (both y x))",
            UnknownReason::Unsupported(symbol("both")),
        ),
        (
            "(function f (Colour) Colour :partial) (macro-rule (f (next x)) red)",
            reflexive,
            UnknownReason::Unsupported(symbol("f")),
        ),
        (
            "(function p (Colour) Colour :partial) (macro-rule (p red) red)
             (macro-rule (copy red) red) (macro-rule (copy green) green) (macro-rule (copy blue) blue)
             (macro-rule (f c) c) (macro-rule (f c) (copy c))",
            "(= (f (p c)) (f (p c)))",
            UnknownReason::StuckArgument(symbol("f")),
        ),
        (
            "(sort-variables a)",
            "(or (= x true) (= x false)) :sorts ((x a))",
            UnknownReason::SortIsFixed,
        ),
        ("", &too_many_cases, UnknownReason::TooLarge),
        ("", &beyond_the_search(), UnknownReason::Stuck),
    ] {
        let report = report(&format!("{COLOURS} {definitions} (theorem claim {claim})"));
        let theorem = &report.theorems()[0];
        assert_eq!(theorem.unknown_reason(), Some(expected), "{report}");
        assert_eq!(theorem.subgoal_theorem().is_some(), expected == UnknownReason::Stuck);
    }
}

#[test]
fn a_theorem_that_a_certificate_lacks_has_that_as_its_reason() {
    let certificate = Source::new("proofs.json", &report(REVERSAL).certificate());
    let verified = theory(REVERSAL).verify(certificate).unwrap();
    let reasons = Vec::from_iter(verified.theorems().iter().map(TheoremReport::unknown_reason));
    assert_eq!(reasons, [None, Some(UnknownReason::NotInCertificate)]);
}

#[test]
fn a_subgoal_can_be_stated_again() {
    let first = report(&format!("{COLOURS} (theorem claim {})", beyond_the_search()));
    let stuck = &first.theorems()[0];
    let subgoal = stuck.subgoal_theorem().unwrap();
    assert_eq!(stuck.subgoal().unwrap(), subgoal.to_string());

    let theory = theory(COLOURS).with_theorem(subgoal.clone()).unwrap();
    let second = theory.prover().run().unwrap();
    assert_eq!(second.theorems()[0].statement(), squeezed(&subgoal.to_string()));
    assert_eq!(second.theorems()[0].unknown_reason(), Some(UnknownReason::Stuck));
}

#[test]
fn statistics_count_the_work_and_are_the_same_in_each_run() {
    let first = report(REVERSAL);
    let [proved, refuted] = first.theorems() else { panic!("{first}") };
    let figures = proved.statistics();
    assert!(figures.goals() > 0);
    assert!(figures.work() > figures.goals());
    assert!((1..=figures.lemmas_tried()).contains(&figures.lemmas_proved()), "{figures}");
    // Tests refute it before any search.
    assert_eq!(refuted.statistics().goals(), 0);
    assert!(refuted.statistics().work() > 0);

    assert_eq!(report(REVERSAL).theorems()[0].statistics().to_string(), figures.to_string());
}

#[derive(Default)]
struct Recorder {
    wants_trace: bool,
    /// The calls of `progress` and `verdict`, without repeats.
    calls: Vec<String>,
    lines: Vec<TraceLine>,
}

impl ProofObserver for Recorder {
    fn progress(&mut self, theorem: Symbol, share: f64) {
        assert!((0.0..=1.0).contains(&share), "{share}");
        self.calls.push(format!("at {theorem}"));
        self.calls.dedup();
    }

    fn wants_trace(&self) -> bool {
        self.wants_trace
    }

    fn trace(&mut self, line: &TraceLine) {
        self.lines.push(line.clone());
    }

    fn verdict(&mut self, report: &TheoremReport) {
        self.calls.push(format!("{} {}", report.outcome(), report.name()));
    }
}

#[test]
fn an_observer_hears_of_each_theorem_in_turn_and_gets_no_trace_unasked() {
    let mut recorder = Recorder::default();
    theory(REVERSAL).prover().run_with(&mut recorder).unwrap();
    assert_eq!(recorder.calls, ["at twice", "proved twice", "at once", "refuted once"]);
    assert!(recorder.lines.is_empty());
}

#[test]
fn a_trace_shows_the_search_and_does_not_change_it() {
    let mut recorder = Recorder { wants_trace: true, ..Recorder::default() };
    let traced = theory(REVERSAL).prover().run_with(&mut recorder).unwrap();
    let plain = report(REVERSAL);
    assert_eq!(traced.certificate(), plain.certificate());
    assert_eq!(traced.theorems()[0].statistics().work(), plain.theorems()[0].statistics().work());

    let lines = Vec::from_iter(recorder.lines.iter().map(TraceLine::to_string));
    for start in ["prove ", "induction ", "case ", "goal ", "try ", "closed"] {
        assert!(lines.iter().any(|line| line.trim_start().starts_with(start)), "{start}");
    }
    assert_eq!(lines.last().unwrap(), "the theorem is proved");
    for (line, text) in recorder.lines.iter().zip(&lines) {
        assert_eq!(line.theorem(), symbol("twice"));
        assert_eq!(text.len() - text.trim_start().len(), 2 * line.depth());
    }
}

#[test]
fn another_thread_stops_a_proof_and_what_is_decided_stays() {
    let theory = theory(
        "(include nat)
         (theorem before (= (+ x 0) x))
         (theorem fermat ((# x 0) (# y 0)) (# (+ (pow x 3) (pow y 3)) (pow z 3)))
         (theorem after (<= x x))",
    );
    let stop = StopSignal::new();
    let (tell, told) = mpsc::channel();
    let report = std::thread::scope(|scope| {
        let signal = stop.clone();
        scope.spawn(move || {
            // The sender is dropped if the run ends first.
            if told.recv().is_ok() {
                signal.raise();
            }
        });
        let prover = theory.prover().until(&stop).effort(1000);
        prover.observe(move |theorem, share| {
            if theorem == symbol("fermat") && share > 0.0 {
                tell.send(()).ok();
            }
        })
    });
    let report = report.unwrap();
    let [before, fermat, after] = report.theorems() else { panic!("{report}") };
    assert_eq!(before.outcome(), Outcome::Proved);
    assert_eq!(fermat.unknown_reason(), Some(UnknownReason::Interrupted));
    assert!(fermat.statistics().goals() > 0);
    assert_eq!(after.unknown_reason(), Some(UnknownReason::Interrupted));
}

#[test]
fn a_check_that_is_stopped_before_it_starts_decides_nothing() {
    let theory = theory("(sort Nat 0 (s Nat)) (macro-rule (p (s x)) x)");
    let stop = StopSignal::new();
    let verdicts = || {
        let report = theory.check_until(&stop).unwrap();
        let function = &report.functions()[0];
        [function.complete(), function.consistent(), function.terminating()].map(|it| it.holds())
    };
    assert_eq!(verdicts(), [Some(false), Some(true), Some(true)]);
    let signal = stop.clone();
    std::thread::spawn(move || signal.raise()).join().unwrap();
    assert!(stop.is_raised());
    assert_eq!(verdicts(), [None; 3]);
}

#[test]
fn trace_and_stats_go_to_standard_error_and_change_nothing_else() {
    let folder = folder_with(&[]);
    let prove = |name: &str, flags: &[&str]| {
        let path = folder.path().join(name).display().to_string();
        let run = run(&[&["prove", "--certificate", &path], flags].concat(), REVERSAL);
        (run, read(path))
    };
    let (plain, expected) = prove("plain.json", &[]);
    assert_eq!(plain.status, 1);
    assert_eq!(plain.stderr, "");

    for flags in [&["--trace"][..], &["--stats"], &["--trace", "--stats"]] {
        let (watched, certificate) = prove(&format!("with{}.json", flags.concat()), flags);
        assert_eq!(watched.status, plain.status);
        assert_eq!(watched.stdout, plain.stdout);
        assert_eq!(certificate, expected);
        let shown = watched.stderr;
        assert_eq!(shown.contains("twice: round 1"), flags.contains(&"--trace"), "{shown}");
        assert_eq!(shown.contains("twice: rounds "), flags.contains(&"--stats"), "{shown}");
        assert_eq!(shown.contains("once: rounds 0,"), flags.contains(&"--stats"), "{shown}");
    }
}
