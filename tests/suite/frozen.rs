//! What users stored with version 1 of each format still opens. The files in tests/frozen never change.

use crate::support::Scratch;

const FROZEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen");

#[test]
fn a_project_and_a_link_replay_to_their_stored_result() {
    for name in ["project-1.json", "link-1.txt"] {
        let ran = Scratch::new().run(&format!("run {FROZEN}/{name}"));
        assert_eq!((ran.status, &*ran.stderr), (0, ""));
        assert!(ran.stdout.contains("<!ELEMENT contact (name, (email | address)*, telephone)>"), "{}", ran.stdout);
    }
}

#[test]
fn a_mapping_translates_and_constraints_hold() {
    let scratch = Scratch::new();
    crate::comparison::assert_mapping_works(&scratch, &format!("{FROZEN}/mapping-1.json"));
    let record = b"<hospital><info><cover><ssn/><plname/></cover></info></hospital>";
    assert_eq!(
        scratch.pipe(&format!("translate --mapping {FROZEN}/mapping-1.json - --to bills"), record).stdout,
        "<hospital></hospital>"
    );
    scratch.write(
        "s.dtd",
        "<!ELEMENT r (a, a, b)> <!ELEMENT a (#PCDATA)> <!ELEMENT b EMPTY> <!ATTLIST b to CDATA #REQUIRED>",
    );
    let text = scratch.run(&format!("generate --schema s.dtd --constraints {FROZEN}/1.constraints")).stdout;
    assert!(
        text.contains("<a>one</a>") && text.contains("<a>and &quot;two&quot;</a>") && text.contains("to=\"one\""),
        "{text}"
    );
}

#[test]
fn hints_are_all_followed() {
    let scratch = Scratch::new();
    scratch.write(
        "a.xml",
        "<order id='a' state='open'><note>n</note><item/><zip>1</zip><tags><tag/></tags><extra/></order>",
    );
    let ran = scratch.run(&format!("infer a.xml --hints {FROZEN}/1.hints"));
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    for part in [r#"name="note" type="xs:string" minOccurs="0""#, r#"value="on hold""#, "<xs:any "] {
        assert!(ran.stdout.contains(part), "{}", ran.stdout);
    }
}

#[test]
fn damaged_and_newer_files_get_a_clear_message() {
    let read = |name: &str| std::fs::read_to_string(format!("{FROZEN}/{name}")).unwrap();
    let link = read("link-1.txt");
    let project = read("project-1.json");
    let mapping = read("mapping-1.json");
    for (command, content, message) in [
        ("run", link[..link.len() / 2].to_owned(), "cut off or damaged"),
        ("run", link[..link.len() - 5].to_owned(), "cut off or damaged"),
        ("run", link.replace("#1.", "#2."), "needs a newer Schemant"),
        ("run", project.replace("\"version\": 1", "\"version\": 2"), "needs a newer Schemant"),
        ("run", project[..60].to_owned(), "f:4:"),
        ("mapping apply", mapping.replace("\"version\": 1", "\"version\": 2"), "needs a newer Schemant"),
        ("mapping apply", mapping.replacen("del_rule", "ins_rule", 1), "does not fit the grammar"),
    ] {
        let scratch = Scratch::new();
        scratch.write("f", content);
        let ran = scratch.run(&format!("{command} f"));
        assert!(ran.status == 2 && ran.stderr.contains(message), "'{message}' is not in {}", ran.stderr);
    }
}
