//! The command line.

use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use macro_rule::{Code, Format, Numerals, Owise, Selection, Symbol, Translator};

use crate::failure::{Complaint, Failure};

/// Translates macro-rules into positive/negative-conditional equations.
#[derive(Parser)]
#[command(
    name = "macro-rule-expand",
    version,
    disable_help_subcommand = true,
    override_usage = "macro-rule-expand [OPTIONS] [FILE]...\n       macro-rule-expand <COMMAND> ...",
    after_help = "Exit status: 0 on success, 1 for an error in the input, \
                  2 for a wrong call or a file that cannot be read or written."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,

    #[command(flatten)]
    pub(crate) expand: Expand,

    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Print the normal form of each term, of the file's `eval` forms, or of standard input
    Eval(Eval),
    /// Say of each function whether it is complete, consistent and terminating
    Check(Check),
    /// Prove each theorem, or find a counterexample
    Prove(Prove),
    /// Replay the proofs in a certificate
    Verify(Verify),
    /// Print the induction scheme of a function, or the cases of a proof by it
    Induction(Induction),
    /// Turn flat rules back into macro-rules
    Fold(Inputs),
    /// Lay out files in the paper's style, in place
    Fmt(Fmt),
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp(Lsp),
    /// Print a script that completes this program's arguments in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(crate) struct Inputs {
    /// The files of one specification, `.mr`, `.rec`, `.smt2` or `.ari`; `-` or a pipe reads standard input
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Expand {
    #[command(flatten)]
    pub(crate) inputs: Inputs,

    /// The notation of the rules [default: text]
    #[arg(short, long, value_name = "F")]
    pub(crate) format: Option<RuleFormat>,

    /// What becomes of `:owise` rules; all but `cases` need `--format maude` [default: cases]
    #[arg(long, value_name = "MODE")]
    pub(crate) owise: Option<OwiseMode>,

    /// Whose rules to print: also all of the included library, those of it that are reached, or none of it [default: all]
    #[arg(long, value_name = "WHOSE")]
    pub(crate) rules: Option<Whose>,

    /// Show each macro-rule after each pass that changed it, on standard error
    #[arg(long)]
    pub(crate) trace: bool,
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) inputs: Inputs,

    /// Say why each function terminates
    #[arg(long)]
    pub(crate) explain: bool,

    /// The notation of the verdicts
    #[arg(short, long, value_name = "F", default_value = "text")]
    pub(crate) format: ReportFormat,
}

#[derive(Args)]
pub(crate) struct Prove {
    #[command(flatten)]
    pub(crate) inputs: Inputs,

    /// Report on CONDITION in place of the files' theorems
    #[arg(long, value_name = "CONDITION")]
    pub(crate) goal: Option<String>,

    /// Report only on the theorem NAME
    #[arg(long, value_name = "NAME", conflicts_with = "goal")]
    pub(crate) theorem: Option<Symbol>,

    /// Keep the proofs in FILE between runs, and search only for those that no longer hold
    #[arg(long, value_name = "FILE")]
    pub(crate) proofs: Option<PathBuf>,

    /// Multiply by N the work that a theorem may take, which is a few seconds' worth
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) effort: u32,

    /// Store the steps of the proofs in FILE, for `verify`
    #[arg(long, value_name = "FILE")]
    pub(crate) certificate: Option<PathBuf>,

    /// Show the search on standard error: its goals, its cases, and each lemma that it tries
    #[arg(long)]
    pub(crate) trace: bool,

    /// Show on standard error where the work on each theorem went
    #[arg(long)]
    pub(crate) stats: bool,

    #[command(flatten)]
    pub(crate) verdicts: Verdicts,
}

#[derive(Args)]
#[command(override_usage = "macro-rule-expand verify [OPTIONS] <FILE>... <CERTIFICATE>")]
pub(crate) struct Verify {
    /// The files of one specification, and then what `prove --certificate` has stored
    #[arg(value_name = "FILE... CERTIFICATE")]
    pub(crate) files: Vec<PathBuf>,

    #[command(flatten)]
    pub(crate) verdicts: Verdicts,
}

#[derive(Args)]
pub(crate) struct Verdicts {
    /// Show each proof: its lemmas, inductions and cases
    #[arg(long)]
    pub(crate) explain: bool,

    /// The notation of the verdicts
    #[arg(short, long, value_name = "F", default_value = "text")]
    pub(crate) format: ReportFormat,
}

#[derive(Args)]
#[command(override_usage = "macro-rule-expand induction [OPTIONS] <FILE>... <FUNCTION>")]
pub(crate) struct Induction {
    /// The files of one specification, and then the function whose definition gives the scheme
    #[arg(value_name = "FILE... FUNCTION")]
    words: Vec<PathBuf>,

    /// Write a script that proves CONDITION if each `check-sat` in it gives `unsat`
    #[arg(long, value_name = "CONDITION")]
    pub(crate) goal: Option<String>,

    /// `text` or `json` for the scheme, `smtlib` or `text` for a goal [default: text, or smtlib with --goal]
    #[arg(short, long, value_name = "F")]
    pub(crate) format: Option<SchemeFormat>,
}

#[derive(Args)]
pub(crate) struct Eval {
    /// The specification, `.mr`, `.rec`, `.smt2` or `.ari`
    file: PathBuf,

    /// Terms such as '(delete 0 nil)'; leading ones that end as a specification does are further files
    #[arg(value_name = "TERM")]
    terms: Vec<String>,

    /// Give up on a term after N calls [default: no limit]
    #[arg(long, value_name = "N")]
    pub(crate) max_steps: Option<u64>,

    /// Give up on a term that needs more bytes; K, M and G count in powers of 1024
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = bytes)]
    pub(crate) max_memory: u64,

    /// Show the steps, time and memory of each term, on standard error
    #[arg(long)]
    pub(crate) stats: bool,

    /// Show each step with the place of its rule, on standard error
    #[arg(long)]
    pub(crate) trace: bool,
}

#[derive(Args)]
pub(crate) struct Fmt {
    /// Files of macro-rules; `-` or a pipe goes from standard input to standard output
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,

    /// Change nothing; name each file that would change, and fail if there is one
    #[arg(long)]
    pub(crate) check: bool,
}

#[derive(Args)]
pub(crate) struct Lsp {
    /// Stop evaluating, checking and proving N seconds after a file is saved; 0 does none of it
    #[arg(long, value_name = "N", default_value_t = 60)]
    pub(crate) seconds: u32,

    /// Some editors say so to every server.
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Induction {
    /// Parts the function, which is the last word, from the files. If one of the two is missing,
    /// the error guesses which.
    pub(crate) fn files_and_function(&self) -> Result<(&[PathBuf], &str), Failure> {
        let words = self.words.split_last().map(|(last, files)| (files, last, last.to_str()));
        let lack = match words {
            None => "a file and the name of a function",
            Some((_, last, Some(name))) if is_file_name(name) && last.exists() => {
                "the name of a function after the files"
            }
            Some((files @ [_, ..], _, Some(name))) => return Ok((files, name)),
            Some((_, last, _)) if last.exists() || last.as_os_str() == "-" => {
                "the name of a function after the file"
            }
            Some(_) => "both a file and the name of a function",
        };
        let help = "the induction follows that function's definition, as in \
                    `macro-rule-expand induction delete.mr delete`";
        let complaint = Complaint::new(format!("`induction` needs {lack}"));
        Err(Failure::Usage(complaint.help(Some(help.into()))))
    }
}

/// Whether `word` ends as the name of a specification does.
fn is_file_name(word: &str) -> bool {
    [".mr", ".rec", ".smt2", ".ari"].iter().any(|ending| word.to_lowercase().ends_with(ending))
}

impl Eval {
    /// Parts the terms from the files, which are the first word and any names of files right after
    /// it.
    pub(crate) fn files_and_terms(&self) -> (Vec<PathBuf>, &[String]) {
        let further_count = self.terms.iter().take_while(|word| is_file_name(word)).count();
        let (further, terms) = self.terms.split_at(further_count);
        let mut files = vec![self.file.clone()];
        files.extend(further.iter().map(PathBuf::from));
        (files, terms)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Common {
    /// Write to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE", global = true)]
    pub(crate) output: Option<PathBuf>,

    /// Write `<-` and `=/=` for `←` and `≠`
    #[arg(long, global = true)]
    pub(crate) ascii: bool,

    /// When to print numbers as digits; `auto` does if the input has a numeral
    #[arg(long, value_name = "WHEN", default_value = "auto", global = true)]
    numerals: When,

    /// Break lines that are longer than N columns
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = columns, global = true)]
    pub(crate) width: usize,

    /// The notation of errors and warnings
    #[arg(long, value_name = "F", default_value = "human", global = true)]
    pub(crate) message_format: MessageStyle,

    /// When to colour errors and warnings; `auto` honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", global = true)]
    pub(crate) color: ColorChoice,

    /// Fail if there is a warning
    #[arg(long, global = true)]
    pub(crate) deny_warnings: bool,

    /// Keep quiet about the warning CODE; may be given more than once
    #[arg(long, value_name = "CODE", value_parser = warning, value_delimiter = ',', global = true)]
    pub(crate) allow: Vec<Code>,

    /// Drop repeated conditions, repeated rules, and rules whose conditions contradict each other
    #[arg(long, global = true)]
    simplify: bool,

    /// The most rules to build [default: 1000000]
    #[arg(long, value_name = "N", global = true)]
    max_rules: Option<u64>,

    /// The most symbols in all the rules [default: 100000000]
    #[arg(long, value_name = "N", global = true)]
    max_size: Option<u64>,
}

impl Expand {
    /// Whether the command line has a file or an option that is only for printing the rules.
    pub(crate) fn is_given(&self) -> bool {
        !self.inputs.files.is_empty()
            || self.format.is_some()
            || self.owise.is_some()
            || self.rules.is_some()
            || self.trace
    }
}

impl Common {
    /// Like [`translator`](Self::translator), with another default for `--max-rules`.
    pub(crate) fn translator_within(&self, rules: u64) -> Translator {
        self.translator().max_rules(self.max_rules.unwrap_or(rules))
    }

    pub(crate) fn translator(&self) -> Translator {
        let mut translator =
            Translator::new().simplify(self.simplify).numerals(self.numerals.into());
        if let Some(rules) = self.max_rules {
            translator = translator.max_rules(rules);
        }
        if let Some(symbols) = self.max_size {
            translator = translator.max_size(symbols);
        }
        translator
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum RuleFormat {
    Text,
    Prefix,
    Sexp,
    Lisp,
    Json,
    Maude,
    Smtlib,
    Tptp,
    Rec,
    Ari,
}

impl From<RuleFormat> for Format {
    fn from(format: RuleFormat) -> Format {
        match format {
            RuleFormat::Text => Format::Text,
            RuleFormat::Prefix => Format::Prefix,
            RuleFormat::Sexp => Format::Sexp,
            RuleFormat::Lisp => Format::Lisp,
            RuleFormat::Json => Format::Json,
            RuleFormat::Maude => Format::Maude,
            RuleFormat::Smtlib => Format::SmtLib,
            RuleFormat::Tptp => Format::Tptp,
            RuleFormat::Rec => Format::Rec,
            RuleFormat::Ari => Format::Ari,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum ReportFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum SchemeFormat {
    Text,
    Json,
    Smtlib,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum OwiseMode {
    Cases,
    Keep,
    Enabled,
}

impl From<OwiseMode> for Owise {
    fn from(mode: OwiseMode) -> Owise {
        match mode {
            OwiseMode::Cases => Owise::Cases,
            OwiseMode::Keep => Owise::Keep,
            OwiseMode::Enabled => Owise::Enabled,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Whose {
    All,
    Reached,
    Own,
}

impl From<Whose> for Selection {
    fn from(whose: Whose) -> Selection {
        match whose {
            Whose::All => Selection::All,
            Whose::Reached => Selection::Reached,
            Whose::Own => Selection::Own,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum When {
    Auto,
    Always,
    Never,
}

impl From<When> for Numerals {
    fn from(when: When) -> Numerals {
        match when {
            When::Auto => Numerals::Auto,
            When::Always => Numerals::Always,
            When::Never => Numerals::Never,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum MessageStyle {
    Human,
    Short,
    Json,
}

/// Parses the value of `--width`.
fn columns(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&columns| columns > 0).ok_or("expected a number from 1 up")
}

/// Parses a size such as `1000`, `512M` or `4 GiB`.
fn bytes(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 512M";
    let unit = text.trim_start_matches(|character: char| character.is_ascii_digit());
    let digits = &text[..text.len() - unit.len()];
    let factor: u64 = match unit.trim().to_lowercase().trim_end_matches('b').trim_end_matches('i') {
        "" => 1,
        "k" => 1 << 10,
        "m" => 1 << 20,
        "g" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    let number: u64 = digits.parse().map_err(|_| EXPECTED)?;
    number.checked_mul(factor).ok_or(EXPECTED)
}

/// Parses a code for `--allow`.
fn warning(text: &str) -> Result<Code, String> {
    match text.parse::<Code>() {
        Ok(code) if code.is_error() => Err("that is an error; only warnings can be allowed".into()),
        Ok(code) => Ok(code),
        Err(_) => {
            let warnings = Code::ALL.iter().filter(|code| !code.is_error());
            let warnings: Vec<&str> = warnings.map(|code| code.as_str()).collect();
            Err(format!("the warnings are: {}", warnings.join(", ")))
        }
    }
}
