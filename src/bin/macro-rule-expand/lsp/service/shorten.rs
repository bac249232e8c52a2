//! Texts of a size that an editor can show.

use std::fmt::{Display, Write};

/// The first 2,000 bytes or so of `value`, which may be far too large to print whole.
pub(super) fn shortened(value: impl Display) -> String {
    struct Bounded(String);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            const LONGEST: usize = 2_000;
            for next in text.chars() {
                if self.0.len() >= LONGEST {
                    return Err(std::fmt::Error);
                }
                self.0.push(next);
            }
            Ok(())
        }
    }

    let mut text = Bounded(String::new());
    let ending = if write!(text, "{value}").is_ok() { "" } else { " ..." };
    text.0 + ending
}
