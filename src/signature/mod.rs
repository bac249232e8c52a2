//! What each name is: a variable, a constant or a function, and of how many arguments.

mod names;
mod usage;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(crate) use names::{FileNames, Names};

/// A map that keeps the order of insertion, so that no output depends on hashing.
pub(crate) type OrderedMap<K, V> = IndexMap<K, V, FxBuildHasher>;
pub(crate) type OrderedSet<K> = indexmap::IndexSet<K, FxBuildHasher>;
