//! The official REC files, from the folder that `REC_2017_CORPUS` names. It has `REC` and `REC-LIB`.

use std::path::PathBuf;

use macro_rule::Format;

use crate::support::{codes, files_in, translate_file, values};
use crate::tools::written;

#[test]
#[ignore = "needs REC_2017_CORPUS"]
fn each_file_reads_runs_and_survives_our_dialect() {
    let folder = std::env::var_os("REC_2017_CORPUS").expect("REC_2017_CORPUS must name a folder");
    for path in files_in(PathBuf::from(folder).join("REC"), "rec") {
        let official = translate_file(&path).unwrap_or_else(|errors| panic!("{errors}"));
        assert!(codes(official.warnings()).iter().all(|&code| code == "meta-skipped"), "{path:?}");
        let ours = macro_rule::expand(&written(&official, Format::Rec)).unwrap();
        assert_eq!(ours.rules().len(), official.rules().len());
        let results = values(&official);
        assert!(!results.is_empty() && values(&ours) == results, "{path:?}");
    }
}
