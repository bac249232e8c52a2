//! A source becomes a file with positions, or says why it has no text.

use std::sync::Arc;

use crate::base::diagnostic::{Code, Problem, Problems};
use crate::base::limits::FILE_BYTES;
use crate::base::source::{Source, SourceFile, SourceMap, Span, Undecodable, find_mojibake};

/// Gives a source its place in `sources`. A source that is not all text is reported, and gives `None`.
pub(crate) fn admit(
    source: Source,
    sources: &mut SourceMap,
    problems: &mut Problems,
) -> Option<Arc<SourceFile>> {
    let Some(file) = sources.add(source.name, source.text) else {
        let message = "the files together hold over 4 GiB";
        problems.push(Problem::new(Code::Limit, Span::NOWHERE, message));
        return None;
    };
    if let Some(fault) = source.fault {
        problems.push(undecodable(fault, &file));
        return None;
    }
    if let Some(at) = find_mojibake(&file.text) {
        let message = "this looks like UTF-8 that was read as Windows-1252";
        let problem = Problem::new(Code::Encoding, file.span(at..at + 'Ã'.len_utf8()), message);
        problems.push(problem.help("the file may mix the two; save all of it as UTF-8"));
    }
    Some(file)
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
            let message = format!("the file is marked as {encoding}, but from here on is not");
            Problem::syntax(end, message).help("save it as UTF-8")
        }
        Undecodable::NulCharacter => Problem::syntax(end, "the file has a NUL character here")
            .help("if it is UTF-16 without a byte-order mark, or UTF-32, save it as UTF-8"),
    }
}
