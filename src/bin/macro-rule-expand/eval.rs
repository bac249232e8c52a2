//! The command `eval`.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use macro_rule::{Evaluator, Source, Term, Theory};
use rustyline::error::ReadlineError;
use signal_hook::consts::SIGINT;

use crate::arguments::Eval;
use crate::failure::Failure;
use crate::reporter;
use crate::session::Session;
use crate::watcher::{self, FIRST_REPORT, Shown, Watcher};

/// Evaluates the terms on the command line; or else the `eval` forms; or else what standard input
/// has.
pub(crate) fn run(options: &Eval, session: &Session) -> Result<(), Failure> {
    let (files, texts) = options.files_and_terms();
    let (theory, destination) = session.define(&files)?;
    let mut evaluator = session.reporter.unwrap(theory.evaluator())?.max_memory(options.max_memory);
    if let Some(steps) = options.max_steps {
        evaluator = evaluator.max_steps(steps);
    }
    session.reporter.report(evaluator.warnings())?;

    let mut command = EvalCommand {
        options,
        session,
        theory,
        evaluator,
        terms_read: 0,
        has_failed: false,
        is_interrupted: Arc::default(),
    };
    destination.stream(|out| {
        if !texts.is_empty() {
            // All are checked first, so that a slip in the last does not wait for the others.
            let terms: Vec<Term> =
                texts.iter().flat_map(|text| command.read(text.as_bytes())).collect();
            if !command.has_failed {
                command.evaluate(&terms, out)?;
            }
        } else if !theory.eval_terms().is_empty() {
            command.evaluate(theory.eval_terms(), out)?;
        } else if io::stdin().is_terminal() {
            command.converse(out)?;
        } else {
            command.follow_pipe(out)?;
        }
        Ok(if command.has_failed { Err(Failure::Input) } else { Ok(()) })
    })
}

/// The state of the command from one term to the next.
struct EvalCommand<'c> {
    options: &'c Eval,
    session: &'c Session,
    theory: &'c Theory,
    evaluator: Evaluator<'static>,
    /// Messages call a term by its number.
    terms_read: usize,
    /// Whether some term has had an error. That does not keep the next from being evaluated.
    has_failed: bool,
    /// Ctrl-C sets this, but only if the terms come from the prompt.
    is_interrupted: Arc<AtomicBool>,
}

impl EvalCommand<'_> {
    /// The terms in `text`. If it has an error, that is reported and there are none.
    fn read(&mut self, text: &[u8]) -> Vec<Term> {
        let source = Source::from_bytes(format!("<term {}>", self.terms_read + 1), text);
        match self.session.reporter.unwrap(self.evaluator.read(source)) {
            Ok(terms) => {
                self.terms_read += terms.len();
                terms
            }
            Err(_) => {
                self.terms_read += 1;
                self.has_failed = true;
                Vec::new()
            }
        }
    }

    /// Prints the normal form of each term as soon as it is known.
    fn evaluate(&mut self, terms: &[Term], out: &mut dyn Write) -> io::Result<()> {
        for term in terms {
            let mut watcher = Watcher::new(self.theory, self.shown(), &self.is_interrupted);
            let result = self.evaluator.observe(term, &mut watcher);
            let mut statistics = watcher.finish()?;
            match self.session.reporter.unwrap(result) {
                Ok(evaluation) => {
                    writeln!(out, "{}", evaluation.normal_form())?;
                    out.flush()?;
                    self.has_failed |= self.session.reporter.report(evaluation.warnings()).is_err();
                    statistics = Some(*evaluation.statistics());
                }
                Err(_) => self.has_failed = true,
            }
            if self.options.stats
                && let Some(statistics) = statistics
            {
                reporter::note(watcher::summary(&statistics));
            }
        }
        Ok(())
    }

    /// What standard error is to show while a term is evaluated.
    fn shown(&self) -> Shown {
        if self.options.trace {
            Shown::Steps { arrow: if self.session.options.ascii { "->" } else { "→" } }
        } else if io::stderr().is_terminal() {
            Shown::Progress { due: FIRST_REPORT }
        } else {
            Shown::Nothing
        }
    }

    /// Answers each term as soon as it is complete, so that a program can converse through pipes.
    fn follow_pipe(&mut self, out: &mut dyn Write) -> io::Result<()> {
        /// A longer text is looked at only when it has doubled, which keeps the time linear.
        const SHORT: usize = 16 * 1024;
        let mut input = io::stdin().lock();
        let mut text = Vec::new();
        let mut looked_at = 0;
        loop {
            let is_last = input.read_until(b'\n', &mut text)? == 0;
            if !is_last && text.len() > SHORT && text.len() < 2 * looked_at {
                continue;
            }
            looked_at = text.len();
            if is_last || !Source::from_bytes("", &text).is_unfinished() {
                let terms = self.read(&std::mem::take(&mut text));
                self.evaluate(&terms, out)?;
                looked_at = 0;
            }
            if is_last {
                return Ok(());
            }
        }
    }

    /// Reads terms at a prompt, with line editing and history, until Ctrl-D.
    fn converse(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let config = rustyline::Config::builder().behavior(rustyline::Behavior::PreferTerm).build();
        let mut editor = rustyline::DefaultEditor::with_config(config).map_err(io::Error::other)?;
        // The first Ctrl-C gives up on the term. A second, as while a huge result is printed, ends
        // the program.
        signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&self.is_interrupted))?;
        signal_hook::flag::register(SIGINT, Arc::clone(&self.is_interrupted))?;
        reporter::note("Enter a term to evaluate it, or Ctrl-D to leave.");
        let mut text = String::new();
        loop {
            match editor.readline(if text.is_empty() { "> " } else { ". " }) {
                Ok(line) => text.extend([&line, "\n"]),
                Err(ReadlineError::Interrupted) => text.clear(),
                Err(ReadlineError::Eof) => break,
                Err(error) => return Err(io::Error::other(error)),
            }
            if !Source::new("", &text).is_unfinished() {
                editor.add_history_entry(text.trim_end()).map_err(io::Error::other)?;
                let terms = self.read(std::mem::take(&mut text).as_bytes());
                self.evaluate(&terms, out)?;
                self.is_interrupted.store(false, Ordering::Relaxed);
            }
        }
        // The user has seen any error at the prompt, so it does not decide the exit status.
        self.has_failed = false;
        Ok(())
    }
}
