//! Evaluation modulo attributes, beside Maude with its built-in numbers: `cargo bench --bench modulo`. Needs Maude and GNU `time`.

mod support;

use std::process::ExitCode;

use support::Bench;

struct Task {
    name: &'static str,
    ours: &'static str,
    /// As a user of Maude would write it.
    theirs: &'static str,
    result: &'static str,
}

const TASKS: [Task; 3] = [
    Task {
        name: "build a set of 100,000 and ask for each",
        ours: "(sort S empty (u S S :assoc :comm :id empty)) (subsort Nat S)
            (function build (Nat S) S) (function in (Nat S) Bool) (function hits (Nat S Nat) Nat)
            (macro-rule (u n n) (case ((def n Nat)) n))
            (macro-rule (build 0 t) t) (macro-rule (build (s n) t) (build n (u (mod (* n 7919) 100003) t)))
            (macro-rule (in n (u n t)) true) (macro-rule (in n t) false :owise)
            (macro-rule (hits 0 t k) k) (macro-rule (hits (s n) t k) (hits n t (if ((in (mod (* n 7919) 100003) t)) (s k) k)))
            (eval (hits 100000 (build 100000 empty) 0))",
        theirs: "op empty : -> S . op u : S S -> S [assoc comm id: empty] .
            op build : Nat S -> S . op in : Nat S -> Bool . op hits : Nat S Nat -> Nat .
            eq u(N, N) = N .
            eq build(0, T) = T . eq build(s N, T) = build(N, u((N * 7919) rem 100003, T)) .
            eq in(N, u(N, T)) = true . eq in(N, T) = false [owise] .
            eq hits(0, T, K) = K . eq hits(s N, T, K) = hits(N, T, if in((N * 7919) rem 100003, T) then s K else K fi) .
            endfm
            red hits(100000, build(100000, empty), 0) .",
        result: "100000",
    },
    Task {
        name: "remove duplicates from a multiset of 10,000",
        ours: "(sort S empty (u S S :assoc :comm :id empty)) (subsort Nat S)
            (function build (Nat S) S) (function unique (S) S) (function size (S Nat) Nat)
            (macro-rule (build 0 t) t) (macro-rule (build (s n) t) (build n (u (mod (* n n) 5003) t)))
            (macro-rule (unique (u n n t)) (case ((def n Nat)) (unique (u n t)))) (macro-rule (unique t) t :owise)
            (macro-rule (size empty k) k) (macro-rule (size (u n t) k) (case ((def n Nat)) (size t (s k))))
            (eval (size (unique (build 10000 empty)) 0))",
        theirs: "op empty : -> S . op u : S S -> S [assoc comm id: empty] .
            op build : Nat S -> S . op unique : S -> S . op size : S Nat -> Nat .
            eq build(0, T) = T . eq build(s N, T) = build(N, u((N * N) rem 5003, T)) .
            eq unique(u(N, N, T)) = unique(u(N, T)) . eq unique(T) = T [owise] .
            eq size(empty, K) = K . eq size(u(N, T), K) = size(T, s K) .
            endfm
            red size(unique(build(10000, empty)), 0) .",
        result: "2502",
    },
    Task {
        name: "sort a sequence of 300 by swapping neighbours",
        ours: "(sort S empty (u S S :assoc :id empty)) (subsort Nat S)
            (function build (Nat S) S) (function sorted (S) S) (function middle (Nat S) Nat)
            (macro-rule (build 0 t) t) (macro-rule (build (s n) t) (build n (u (mod (* n 7919) 307) t)))
            (macro-rule (sorted (u l n k t)) (case ((def n Nat) (def k Nat) (> n k)) (sorted (u l k n t)))) (macro-rule (sorted t) t :owise)
            (macro-rule (middle 0 (u n t)) (case ((def n Nat)) n)) (macro-rule (middle (s k) (u n t)) (case ((def n Nat)) (middle k t)))
            (eval (middle 150 (sorted (build 300 empty))))",
        theirs: "op empty : -> S . op u : S S -> S [assoc id: empty] .
            op build : Nat S -> S . op sorted : S -> S . op middle : Nat S -> Nat .
            eq build(0, T) = T . eq build(s N, T) = build(N, u((N * 7919) rem 307, T)) .
            ceq sorted(u(L, N, K, T)) = sorted(u(L, K, N, T)) if N > K . eq sorted(T) = T [owise] .
            eq middle(0, u(N, T)) = N . eq middle(s K, u(N, T)) = middle(K, T) .
            endfm
            red middle(150, sorted(build(300, empty))) .",
        result: "155",
    },
];

fn main() -> ExitCode {
    let mut bench = Bench::new();
    for Task { name, ours, theirs, result } in TASKS {
        let ours = bench.file("task.mr", &format!("(include nat) {ours}"));
        let theirs = bench.file("task.maude", &format!("fmod TASK is protecting NAT . sort S . subsort Nat < S . vars N K : Nat . vars L T : S . {theirs}\nquit .\n"));
        let checked = |cost| {
            let output = std::fs::read_to_string(bench.path("output")).unwrap();
            assert!(
                output.lines().any(|line| line.rsplit(": ").next() == Some(result)),
                "{name}: {output}"
            );
            cost
        };
        let [ours, maude] = Bench::in_turns(
            3,
            || checked(bench.ours(1, &["eval"], &ours)),
            || {
                checked(bench.cost(
                    1,
                    "maude",
                    &[
                        "-no-banner".as_ref(),
                        "-no-advise".as_ref(),
                        "-batch".as_ref(),
                        theirs.as_os_str(),
                    ],
                ))
            },
        );
        println!("{name}: {ours}; Maude {maude}");
        bench.at_most("our time over Maude's", ours.seconds / maude.seconds, 2.0);
    }
    bench.verdict()
}
