//! Checking a schema against XSD's own constraints.

use crate::judges::try_java;
use crate::support::{Scratch, files_in};

/// What the check must say of each file in tests/illegal.
const ADVICE: [(&str, &str); 18] = [
    ("all-in-sequence", "must be a type's whole content"),
    ("all-unbounded", "must be a type's whole content, once"),
    ("ambiguous", "(b, b?) means the same"),
    ("attribute-before-sequence", "<sequence> must come before <attribute>"),
    ("block-typo", "did you mean 'extension'?"),
    ("extends-final", "is final for extension"),
    ("maxlength-on-int", "maxLength does not apply to int; use totalDigits"),
    ("min-above-max", "minInclusive 9 must be at most maxInclusive 1"),
    ("named-local-type", "cannot have 'name'"),
    ("occurs-on-global", "cannot have 'maxOccurs' at the top level"),
    ("ref-with-type", "cannot have 'type' beside 'ref'"),
    ("required-with-default", "a default must be optional"),
    ("restriction-widens", "the base has no place there for <c>"),
    ("same-name-two-types", "<b> has two types"),
    ("substitute-unrelated-type", "only if its type derives from"),
    ("totaldigits-on-string", "totalDigits does not apply to string"),
    ("two-ids", "only one attribute can be an ID"),
    ("wildcard-typo", "did you mean '##other'?"),
];

#[test]
fn an_everyday_slip_fails_the_check_and_is_a_warning_in_other_jobs() {
    let files = files_in(&std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/illegal"));
    assert_eq!(files.len(), ADVICE.len());
    for (file, (name, advice)) in files.iter().zip(ADVICE) {
        assert!(file.ends_with(format!("{name}.xsd")) && try_java(file, &[]).is_err(), "{name}");
        let scratch = Scratch::new();
        scratch.write("s.xsd", std::fs::read(file).unwrap());
        let check = scratch.run("validate --schema s.xsd");
        assert!(
            check.status == 1 && check.stderr.starts_with("s.xsd:2:") && check.stderr.contains(advice),
            "{}",
            check.stderr
        );
        for command in ["convert s.xsd --format rnc", "convert s.xsd --format dtd"] {
            let ran = scratch.run(command);
            let warns = ran.stderr.lines().any(|line| line.contains("warning: ") && line.contains(advice));
            assert!(ran.status == 0 && warns, "{name}, {command}: {}", ran.stderr);
        }
    }
}
