//! Texts of a size that an editor can show.

use std::fmt::{Display, Write};

/// A value may be far too large to print.
pub(super) fn shortened(value: impl Display) -> String {
    struct Bounded(String);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            const LONGEST: usize = 2_000;
            text.chars().try_for_each(|next| {
                (self.0.len() < LONGEST).then(|| self.0.push(next)).ok_or(std::fmt::Error)
            })
        }
    }

    let mut text = Bounded(String::new());
    let ending = if write!(text, "{value}").is_ok() { "" } else { " ..." };
    text.0 + ending
}
