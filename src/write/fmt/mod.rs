//! `fmt`: lays out a source anew, and changes nothing but its white space.
//!
//! Each form is read into `items`, which know the comments and line breaks before them. Its `plan` says
//! where a list may break and where it must, and `print` hands that to the pretty printer.

mod items;
mod plan;
mod print;

use bumpalo::Bump;

use crate::base::diagnostic::{Code, Diagnostics, Problem, Problems};
use crate::base::source::{Source, SourceFile, SourceMap};
use crate::translate::syntax::layout::width_of;
use crate::translate::{read, syntax};
use items::{Comment, Gap, Item};

impl Source {
    /// The same source in the paper's style, in lines of at most `width` columns where that can be done.
    /// Names, comments and blank lines stay, and so does a line break that the style allows.
    ///
    /// It fails for a syntax error, and for a file in another language.
    ///
    /// ```
    /// let source = macro_rule::Source::new("p.mr", "(macro-rule  (p x)\r\n(case ((@ x 0)) 0 else x)) ; why\r\n");
    /// let tidy = source.formatted(100)?;
    /// assert_eq!(tidy.text(), "(macro-rule (p x)\n  (case\n    ((@ x 0))\n    0\n    else\n    x)) ; why\n");
    /// assert!(tidy.to_bytes().ends_with(b"; why\r\n"));
    /// # Ok::<(), macro_rule::Diagnostics>(())
    /// ```
    pub fn formatted(&self, width: usize) -> Result<Source, Diagnostics> {
        let mut sources = SourceMap::default();
        let mut problems = Problems::default();
        let file = read::admit(self.clone(), &mut sources, &mut problems);
        if let Some(file) = &file {
            check_syntax(file, &mut problems);
        }
        problems.conclude(&sources)?;
        let file = file.expect("a source with no text has an error");
        let tidy = self.with_text(lay_out(&file, width));
        // The blank that was dropped may have been the one byte that told Windows-1252 from UTF-8.
        if Source::from_bytes("", &tidy.to_bytes()).text != tidy.text {
            let message = "once formatted, this file would not read back";
            let problem = Problem::new(Code::Unsupported, file.span(0..0), message);
            return Err(problem
                .help("it must stay below the limit on a file's size; if it does, save it as UTF-8")
                .into_error(&sources));
        }
        Ok(tidy)
    }
}

fn check_syntax(file: &SourceFile, problems: &mut Problems) {
    if let Some(language) = read::other_language(file) {
        let message = format!("a file in {language} cannot be formatted");
        let problem = Problem::new(Code::Unsupported, file.span(0..0), message);
        problems.push(problem.help("`fold` turns it into macro-rules"));
    } else {
        syntax::parse_module(file, &Bump::new(), problems);
    }
}

fn lay_out(file: &SourceFile, width: usize) -> String {
    let mut out = String::new();
    let mut end = 0;
    let mut arena = Bump::new();
    syntax::for_each_form(file, |form| {
        arena.reset();
        let form = Item::read(form, file, &mut end, &arena);
        write_comments(form.gap.comments, &mut out);
        start_line(form.gap.lines, &mut out);
        print::form(&form, width, &mut out);
    });
    write_comments(Gap::read(&file.text, end..file.text.len(), &arena).comments, &mut out);
    start_line(1, &mut out);
    out
}

/// Writes the comments between two top-level forms.
fn write_comments(comments: &[Comment<'_>], out: &mut String) {
    let mut column = 0;
    for comment in comments {
        if comment.continues {
            out.push('\n');
            out.push_str(&" ".repeat(column));
        } else if comment.lines == 0 && !out.is_empty() {
            out.push_str(&comment.padding());
        } else {
            start_line(comment.lines, out);
        }
        if comment.ends_line() {
            column = width_of(out.rsplit('\n').next().unwrap_or_default());
        }
        out.push_str(comment.text);
    }
}

/// Writes `lines` line breaks, and at least one; but none at the start of the file.
fn start_line(lines: usize, out: &mut String) {
    if !out.is_empty() {
        out.extend(std::iter::repeat_n('\n', lines.max(1)));
    }
}
