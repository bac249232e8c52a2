//! A source becomes a file with positions, or says why it has no text.

use std::sync::Arc;

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::limits::FILE_BYTES;
use crate::base::source::{Source, SourceFile, SourceMap, Span, Undecodable, find_mojibake};

/// Gives a source its place in `sources`, and its text if it has one.
pub(crate) fn admit(
    source: Source,
    sources: &mut SourceMap,
    problems: &mut Problems,
) -> Option<Arc<SourceFile>> {
    let problem = match (sources.add(source.name, source.text), source.fault) {
        (Some(file), None) => {
            if let Some(at) = find_mojibake(&file.text) {
                let message = "this looks like UTF-8 that was read as Windows-1252";
                let problem =
                    Problem::new(Code::Encoding, file.span(at..at + 'Ã'.len_utf8()), message);
                problems.push(problem.help("the file may mix the two; save all of it as UTF-8"));
            }
            return Some(file);
        }
        (Some(file), Some(fault)) => undecodable(fault, &file),
        (None, _) => Problem::new(Code::Limit, Span::NOWHERE, "the files together hold over 4 GiB"),
    };
    problems.push(problem);
    None
}

fn undecodable(fault: Undecodable, file: &SourceFile) -> Problem {
    let end = file.span(file.text.len()..file.text.len());
    match fault {
        Undecodable::TooLarge => {
            let message = format!("the file is larger than {} MiB", FILE_BYTES >> 20);
            Problem::new(Code::Limit, end, message).help("several files make one specification")
        }
        Undecodable::Malformed(encoding) => {
            let encoding = encoding.name();
            Problem::syntax(
                end,
                format!("the file is marked as {encoding}, but from here on is not"),
            )
            .help("save it as UTF-8")
        }
        Undecodable::NulCharacter => Problem::syntax(end, "the file has a NUL character here")
            .help("if it is UTF-16 without a byte-order mark, or UTF-32, save it as UTF-8"),
    }
}
