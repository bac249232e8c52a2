//! The codes by which programs tell diagnostics apart.

use std::fmt;
use std::str::FromStr;

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident = $spelling:literal, $severity:ident;)*) => {
        /// The kind of a diagnostic. A code is always an error or always a warning.
        ///
        /// ```
        /// use macro_rule::Code;
        ///
        /// assert_eq!("match-on-let".parse(), Ok(Code::MatchOnLet));
        /// assert!(!Code::Rebinding.is_error());
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$doc])* $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            /// The spelling in messages.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Code::$variant => $spelling,)*
                }
            }

            /// Whether diagnostics with this code are errors, not warnings.
            pub fn is_error(self) -> bool {
                let severity = match self {
                    $(Code::$variant => Severity::$severity,)*
                };
                matches!(severity, Severity::Error)
            }
        }
    };
}

enum Severity {
    Error,
    Warning,
}

codes! {
    /// The grammar rejects the input.
    Syntax = "syntax", Error;
    /// `def`, a match or a `let` stands where it would have to be negated.
    NotNegatable = "not-negatable", Error;
    /// One name is used for two kinds of thing.
    NameClash = "name-clash", Error;
    /// A function is used with two numbers of arguments.
    Arity = "arity", Error;
    /// A variable is matched while it stands for a term.
    MatchOnLet = "match-on-let", Error;
    /// A pattern introduces a variable that the rule already uses.
    PatternVariableInUse = "pattern-variable-in-use", Error;
    /// A use or a declaration clashes with a declaration.
    Sort = "sort", Error;
    /// A name in a REC file, or in a term to evaluate, is unknown.
    Undeclared = "undeclared", Error;
    /// An `include` names nothing that can be read, or leads back to its own file.
    Include = "include", Error;
    /// An `:owise` rule has no complement.
    Owise = "owise", Error;
    /// A format or a command cannot express or honour a part of the specification.
    Unsupported = "unsupported", Error;
    /// Two rules give one call different values.
    Inconsistent = "inconsistent", Error;
    /// A call needs its own result.
    Loop = "loop", Error;
    /// An induction is not possible, or would not be sound.
    Induction = "induction", Error;
    /// The input is larger, or asks for more, than a limit allows.
    Limit = "limit", Error;
    /// The program is called wrongly.
    Usage = "usage", Error;
    /// The program cannot read an input or write its output.
    Io = "io", Error;
    /// A file seems to mix two encodings.
    Encoding = "encoding", Warning;
    /// A name differs from a keyword, `true`, `false` or `nil` only in letter case.
    LetterCase = "letter-case", Warning;
    /// A macro-rule denotes no rule.
    NoRules = "no-rules", Warning;
    /// A `let` or a match hides an earlier binding.
    Rebinding = "rebinding", Warning;
    /// Nothing binds a variable, or an equation binds one that nothing uses.
    UnboundVariable = "unbound-variable", Warning;
    /// An undeclared name is probably read the wrong way.
    AmbiguousName = "ambiguous-name", Warning;
    /// A rule adds to a function of the bundled library.
    Redefinition = "redefinition", Warning;
    /// A function that is called has no rules.
    NoDefinition = "no-definition", Warning;
    /// A symbol in a condition is only assumed to be a constructor.
    AssumedConstructor = "assumed-constructor", Warning;
    /// A rule with an unbound variable is exported to Maude as `nonexec`.
    NotExecutable = "not-executable", Warning;
    /// A `def` is dropped, because the target reads functions as total.
    DefLost = "def-lost", Warning;
    /// The awk script in a REC file is not run.
    MetaSkipped = "meta-skipped", Warning;
    /// A name in a REC file is reserved in macro-rules.
    Renamed = "renamed", Warning;
    /// A normal form still holds a call of a defined function.
    Stuck = "stuck", Warning;
    /// A function has no case for some arguments.
    Incomplete = "incomplete", Warning;
    /// A case can never apply.
    DeadCase = "dead-case", Warning;
    /// Nothing uses a `let`.
    UnusedLet = "unused-let", Warning;
    /// An induction scheme rests on something that is not established.
    Unproved = "unproved", Warning;
    /// A pattern has `_` twice, which asks for equal terms.
    RepeatedUnderscore = "repeated-underscore", Warning;
    /// A result is written as a condition, and nothing defines a function of that name.
    ConditionAsResult = "condition-as-result", Warning;
    /// A variable, or a function with no rules, is one typo away from a known name.
    Typo = "typo", Warning;
    /// An export has something that the definition of REC forbids.
    StrictRec = "strict-rec", Warning;
    /// A `:nonexec` lemma has a counterexample.
    FalseLemma = "false-lemma", Warning;
    /// The cases of an induction take a `:nonexec` lemma for granted.
    AssumedLemma = "assumed-lemma", Warning;
    /// A `:nonexec` lemma that proofs could use has a counterexample.
    Refuted = "refuted", Error;
    /// A certificate is damaged, or does not fit the specification.
    Certificate = "certificate", Error;
    /// A `:decreases` is no measure, or does not fall.
    Decreases = "decreases", Error;
    /// A `membership` form is not about constructors, or its sort would depend on itself.
    Membership = "membership", Error;
    /// A certificate proves a goal of its own, and not the theorems of the files.
    CertificateGoal = "certificate-goal", Warning;
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// The text is not the spelling of any [`Code`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a diagnostic code")]
pub struct UnknownCode(String);

impl FromStr for Code {
    type Err = UnknownCode;

    fn from_str(text: &str) -> Result<Code, UnknownCode> {
        let known = Code::ALL.iter().find(|code| code.as_str() == text);
        known.copied().ok_or_else(|| UnknownCode(text.to_owned()))
    }
}
