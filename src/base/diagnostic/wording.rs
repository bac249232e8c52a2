//! Pieces that many messages share.

use std::fmt::{self, Display, Write};

/// A number with its digits in groups: `1,000,000`.
pub(crate) fn figure(number: u64) -> String {
    let digits = number.to_string();
    let mut grouped = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    grouped
}

/// A count with its noun: `1 argument`, `2 arguments`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", figure(count as u64), if count == 1 { "" } else { "s" })
}

/// The start of `value` as it prints, cut short if it would swamp a message.
pub(crate) fn brief(value: impl Display) -> String {
    /// Fails once it is full, which stops the printing of the rest.
    struct Bounded(String);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            const LONGEST: usize = 100;
            for character in text.chars() {
                if self.0.len() >= LONGEST {
                    self.0.push_str(" ...");
                    return Err(fmt::Error);
                }
                self.0.push(character);
            }
            Ok(())
        }
    }

    let mut text = Bounded(String::new());
    let _cut_short = write!(text, "{value}");
    text.0
}

/// The items in backquotes, with commas between them.
pub(crate) fn listed<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    Vec::from_iter(items.into_iter().map(|item| format!("`{}`", brief(item)))).join(", ")
}

/// The first of the candidates closest to `written`, if it is close enough to be a slip.
pub(crate) fn nearest<T: AsRef<str>>(
    written: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    // Bounds, so that a file of many unknown names costs linear time.
    const MOST_CANDIDATES: usize = 200;
    const LONGEST_NAME: usize = 64;
    if written.len() > LONGEST_NAME {
        return None;
    }
    let mut best = None;
    let mut least = usize::MAX;
    for candidate in candidates.into_iter().take(MOST_CANDIDATES) {
        if let Some(distance) = slip_distance(written, candidate.as_ref())
            && distance < least
        {
            least = distance;
            best = Some(candidate);
        }
    }
    best
}

/// How many edits lie between the two names, if they differ and one may be a slip for the other.
fn slip_distance(written: &str, candidate: &str) -> Option<usize> {
    if candidate == written {
        return None;
    }
    if candidate.eq_ignore_ascii_case(written) {
        return Some(0);
    }
    // Every name of one or two letters is a slip away from too many others.
    let tolerance = written.chars().count() / 3;
    if candidate.len().abs_diff(written.len()) > tolerance {
        return None;
    }
    Some(strsim::osa_distance(written, candidate)).filter(|&edits| edits <= tolerance)
}
