//! The settings that a message may tell its reader to change.

/// A setting that would let a refused job through.
///
/// Messages name it as this library does. A program that has its own name for it, such as a flag,
/// puts that in with [`Diagnostic::with_setting_named`](crate::Diagnostic::with_setting_named).
///
/// ```
/// use macro_rule::{Setting, Source, Translator};
///
/// let source = Source::new("f.mr", "(macro-rule (f x) (if ((p x)) 0 1))");
/// let errors = Translator::new().max_rules(1).translate([source]).unwrap_err();
/// assert_eq!(errors[0].setting(), Some(Setting::MaxRules));
/// assert!(errors[0].with_setting_named("-n").message().ends_with("`-n` raises it"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// [`Translator::max_rules`](crate::Translator::max_rules)
    MaxRules,
    /// [`Translator::max_size`](crate::Translator::max_size)
    MaxSize,
    /// [`Evaluator::max_steps`](crate::Evaluator::max_steps)
    MaxSteps,
    /// [`Evaluator::max_memory`](crate::Evaluator::max_memory)
    MaxMemory,
    /// [`Format::Maude`](crate::Format::Maude)
    Maude,
    /// [`Owise::Keep`](crate::Owise::Keep), where the format is Maude already.
    KeepOwise,
    /// [`Format::Maude`](crate::Format::Maude) with [`Owise::Keep`](crate::Owise::Keep).
    MaudeKeepingOwise,
}

impl Setting {
    /// The name of the setting as a message writes it.
    pub(crate) fn quoted(self) -> &'static str {
        match self {
            Setting::MaxRules => "`Translator::max_rules`",
            Setting::MaxSize => "`Translator::max_size`",
            Setting::MaxSteps => "`Evaluator::max_steps`",
            Setting::MaxMemory => "`Evaluator::max_memory`",
            Setting::Maude => "`Format::Maude`",
            Setting::KeepOwise => "`Owise::Keep`",
            Setting::MaudeKeepingOwise => "`Format::Maude` with `Owise::Keep`",
        }
    }
}
