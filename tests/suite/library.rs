//! The library's public interface gives what the command line does.

use schemant::{Format, Output, Schema};

use crate::support::Scratch;

const OLD: &str = "<!ELEMENT card (name, phone?)>\n<!ELEMENT name (#PCDATA)>\n<!ELEMENT phone (#PCDATA)>\n";
const NEW: &str = "<!ELEMENT card (name, email)>\n<!ELEMENT name (#PCDATA)>\n<!ELEMENT email (#PCDATA)>\n";
const GOOD: &str = "<card><name>Ann</name></card>";
const BAD: &str = "<card><phone>1</phone><name>Ann</name></card>";

fn schema(name: &str, text: &str) -> Schema {
    Schema::load(name, [(name, text)]).unwrap()
}

#[test]
fn each_job_gives_the_bytes_of_its_command() {
    let scratch = Scratch::with(&[("old.dtd", OLD), ("new.dtd", NEW), ("good.xml", GOOD), ("bad.xml", BAD)]);
    let [old, new] = [schema("old.dtd", OLD), schema("new.dtd", NEW)];
    let text = |output: Output| output.files[0].text.clone();
    scratch.run("diff old.dtd new.dtd --mapping m.json");
    for (command, own) in [
        ("evolve -s old.dtd bad.xml --patch", old.evolve([("bad.xml", BAD)]).unwrap().patch),
        ("tighten -s old.dtd good.xml", old.tighten([("good.xml", GOOD)]).unwrap().files[0].text.clone()),
        ("diff old.dtd new.dtd", old.compare(&new).unwrap().report),
        ("merge old.dtd new.dtd", text(Schema::merge([&old, &new], Format::Dtd, "merged.dtd").unwrap())),
        ("repair -s old.dtd bad.xml", text(old.repair("bad.xml", BAD.as_bytes()).unwrap())),
        ("translate --mapping m.json good.xml", text(old.translate(&new, "good.xml", GOOD.as_bytes()).unwrap())),
        ("generate -s old.dtd good.xml --count 1 --seed 3", text(old.generate([("good.xml", GOOD)], 1, 3).unwrap())),
        ("doc old.dtd", text(old.to_html())),
        ("doc old.dtd --format md", text(old.to_markdown())),
    ] {
        let ran = scratch.run(command);
        assert!(!own.is_empty() && ran.stdout == own, "{command}\n{}{}\n{own}", ran.stdout, ran.stderr);
    }
    let profile = old.profile([("good.xml", GOOD)]).unwrap();
    assert!(profile.contains("Never used:") && scratch.run("profile -s old.dtd good.xml").stdout.ends_with(&profile));
}

#[test]
fn what_is_lost_or_has_failed_is_never_kept_quiet() {
    let [old, new] = [schema("old.dtd", OLD), schema("new.dtd", NEW)];
    let comparison = old.compare(&new).unwrap();
    assert!(
        !comparison.is_compatible && comparison.differences.iter().any(|own| own.is_breaking && own.witness.is_some())
    );
    let invented = new.repair("good.xml", GOOD.as_bytes()).unwrap();
    assert!(invented.diagnostics.iter().any(|warning| warning.message.contains("email")), "{invented:?}");
    assert!(
        old.evolve([("bad.xml", BAD), ("cut.xml", "<card>")]).unwrap_err().iter().any(|error| error.file == "cut.xml")
    );
    assert!(old.tighten([("bad.xml", BAD)]).is_err());
    assert!(old.generate([("bad.xml", BAD)], 1, 0).is_err());
    assert!(Schema::merge([&old], Format::Dtd, "merged.dtd").is_err());
}
