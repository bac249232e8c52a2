//! Each macro-rule of the paper gives the rules beside it.

use macro_rule::Format;

use crate::support::{files_in, read, squeezed, translate_file};

#[test]
fn each_example_gives_its_rules_and_no_warning() {
    for path in files_in("paper-examples", "mr") {
        let specification = translate_file(&path).unwrap();
        assert!(specification.warnings().is_empty(), "{:?}", specification.warnings());
        let text = specification.export(Format::Text).unwrap().to_string();
        assert_eq!(squeezed(&text), squeezed(&read(path.with_extension("rules"))), "{path:?}");
    }
}
