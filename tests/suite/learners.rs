//! The learners beside the default one, on the command line.

use crate::evolution::sequence;
use crate::support::Scratch;

fn infer(flags: &str, accepted: &[&str], rejected: &[&str]) -> crate::support::Ran {
    let scratch = Scratch::new();
    scratch.write("bad/.keep", "");
    for (folder, sequences) in [("good", accepted), ("bad", rejected)] {
        scratch.write_all(folder, &Vec::from_iter(sequences.iter().map(|names| sequence(names))));
    }
    scratch.run(&format!("infer good --reject bad --format dtd {flags}"))
}

#[test]
fn a_name_can_be_used_twice() {
    for (flags, accepted, rejected) in [
        ("--learner ants", &["a b a"][..], &["a", "a b a b a"][..]),
        ("--learner auto", &["a b a"; 9], &[]),
        ("--learner auto", &["a b a"], &["a", "a a", "a b a b a"]),
    ] {
        let ran = infer(flags, accepted, rejected);
        assert!(
            ran.status == 0 && ran.stdout.starts_with("<!ELEMENT E (a, b, a)>"),
            "{flags}: {}{}",
            ran.stdout,
            ran.stderr
        );
    }
}

#[test]
fn silla_honours_rejected_documents_and_a_conflict_is_named() {
    assert_eq!(infer("--learner silla", &["a b", "a b a b", "a b a b a b"], &["a", "b a", "a a b"]).status, 0);
    let ran = infer("--learner silla", &["a"], &["a"]);
    assert!(ran.status == 1 && ran.stderr.starts_with("bad/0.xml: this must be rejected"), "{}", ran.stderr);
}

#[test]
fn die_fixes_an_attribute_at_its_threshold() {
    let scratch = Scratch::new();
    scratch.write("d.xml", format!("<r>{}<e v='1' n='2'/></r>", "<e v='1' n='1' o='1'/>".repeat(4)));
    let dtd = |flags| scratch.run(&format!("infer d.xml --learner die --format dtd{flags}")).stdout;
    assert!(
        dtd("").contains("<!ELEMENT r (e*)>")
            && dtd("").contains("v CDATA #FIXED \"1\"\n  n CDATA #REQUIRED\n  o CDATA #IMPLIED>"),
        "{}",
        dtd("")
    );
    assert!(!dtd(" --fixed-after 6").contains("#FIXED"));
}
