//! Which files are read: documents in folders and archives, and what they and their schemas refer to.

use crate::cli::{gzipped, zipped};
use crate::support::{Scratch, xsd};

const DTD: &str = "<!ELEMENT a (b)><!ELEMENT b EMPTY>";

fn two_folders() -> Scratch {
    Scratch::with(&[
        ("main/a.xsd", &xsd("<xs:include schemaLocation='b.xsd'/><xs:include schemaLocation='../common/c.xsd'/>")),
        ("main/b.xsd", &xsd("<xs:element name='b'/>")),
        ("common/c.xsd", &xsd("<xs:include schemaLocation='../main/b.xsd'/>")),
        ("common/m.mod", DTD),
        ("common/secret.txt", "secret"),
        ("main/d.xml", "<b/>"),
    ])
}

#[test]
fn a_named_schema_reaches_its_modules_anywhere_and_each_only_once() {
    let scratch = two_folders();
    scratch.write("main/a.dtd", "<!ENTITY % m SYSTEM '../common/m.mod'>%m;");
    for command in [
        "cd main; schemant validate -s a.xsd",
        "cd main; schemant validate -s a.dtd",
        "cd main; schemant validate -s $PWD/a.xsd -s b.xsd",
    ] {
        scratch.shell(&format!("{command} d.xml")).expect(0, "");
    }
    scratch.shell("ln -s main link; schemant validate -s link/a.xsd link/d.xml").expect(0, "");
}

#[test]
fn what_a_document_refers_to_stays_confined() {
    let scratch = two_folders();
    scratch.write(
        "main/hook.dtd",
        "<!ENTITY % hook ''>%hook;<!ELEMENT t ANY><!ENTITY secret SYSTEM '../common/secret.txt'>",
    );
    scratch.write("main/other.dtd", "<!ENTITY % s SYSTEM '../common/secret.txt'><!ENTITY e '%s;'><!ELEMENT t ANY>");
    for (flags, document) in [
        ("", "<!DOCTYPE b SYSTEM '../common/m.mod'><b/>"),
        ("", "<b xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:noNamespaceSchemaLocation='a.xsd'/>"),
        ("-s hook.dtd", "<!DOCTYPE t [<!ENTITY % hook SYSTEM '../common/m.mod'>]><t/>"),
        ("-s hook.dtd", "<!DOCTYPE t [<!ENTITY % hook '<!ENTITY &#37; m SYSTEM \"../common/m.mod\">&#37;m;'>]><t/>"),
        ("-s hook.dtd", "<!DOCTYPE t><t>&secret;</t>"),
        ("-s other.dtd", "<t/>"),
    ] {
        scratch.write("main/d.xml", document);
        let ran = scratch.shell(&format!("cd main; schemant validate {flags} d.xml"));
        assert!(ran.stderr.contains("lies outside the folders given"), "{document}\n{}", ran.stderr);
    }
}

#[test]
fn a_file_url_may_name_this_host_in_any_case() {
    let scratch = Scratch::with(&[("dtd/a.dtd", DTD)]);
    for start in ["file://localhost", "FILE://", "file:"] {
        scratch
            .write("d.xml", format!("<!DOCTYPE a SYSTEM '{start}{}'><a><b/></a>", scratch.path("dtd/a.dtd").display()));
        scratch.run("validate d.xml").expect(0, "");
    }
}

#[test]
fn references_resolve_inside_a_zip_of_any_name() {
    let document = "<!DOCTYPE a SYSTEM '../dtd/a.dtd' [<!ENTITY part SYSTEM 'part.xml'>]><a>&part;</a>";
    let members: [(&str, &[u8]); 3] =
        [("docs/a.xml", document.as_bytes()), ("docs/part.xml", b"<a/>"), ("dtd/a.dtd", b"<!ELEMENT a ANY>")];
    let scratch = Scratch::with(&[("d.xml", "<a/>")]);
    for name in ["lib.zip", "lib.jar", "book.epub"] {
        scratch.write(name, zipped(&members));
        scratch.run(&format!("validate {name}")).expect(0, "");
    }
    scratch.pipe("validate -", &zipped(&members)).expect(0, "");
    scratch.run("validate -s lib.jar/dtd/a.dtd d.xml").expect(0, "");
}

#[test]
fn no_document_is_dropped_without_a_word() {
    let scratch = Scratch::new();
    scratch.write(
        "up.zip",
        zipped(&[
            ("../x/a.xml", b"<a><one/></a>"),
            ("x/b.xml", b"<a><two/></a>"),
            ("inner.zip", &zipped(&[("c.xml", b"<c/>")])),
        ]),
    );
    let ran = scratch.run("infer up.zip --format dtd").expect(0, "up.zip/inner.zip: warning");
    assert!(ran.stdout.contains("one") && ran.stdout.contains("two"));

    scratch.write("other/a.xml", "<a/>");
    scratch.write("docs/a.xml", "<a/>");
    let ran = scratch
        .shell("ln -s ../other docs/link; ln -s gone docs/gone.xml; schemant infer docs")
        .expect(0, "docs/link: warning");
    assert!(ran.stderr.contains("docs/gone.xml: warning"));
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf8_are_told_apart() {
    let script = r#"mkdir "$(printf '\350')"; cd "$(printf '\350')"; echo '<!ELEMENT a EMPTY>' > a.dtd
        echo '<!DOCTYPE a SYSTEM "a.dtd"><a/>' > "$(printf '\350').xml"; echo '<!DOCTYPE a SYSTEM "a.dtd"><a>x</a>' > "$(printf '\351').xml"
        cd ..; schemant validate "$(printf '\350')"/*.xml"#;
    Scratch::new().shell(script).expect(1, "%E8/%E9.xml:1:");
}

#[test]
fn a_document_reached_twice_counts_once() {
    let scratch = Scratch::with(&[("docs/a.xml", "<a/>")]);
    let ran = scratch.shell("ln -s docs link; schemant infer docs $PWD/docs/a.xml link/a.xml --json").expect(0, "");
    assert!(ran.stdout.contains("\"documents\": 1,"), "{}", ran.stdout);
}

#[test]
fn other_archives_are_named_as_such_and_are_errors_only_if_named() {
    let mut tar = vec![0; 512];
    tar[257..262].copy_from_slice(b"ustar");
    for (name, bytes, kind) in [
        ("backup.tar.gz", gzipped(str::from_utf8(&tar).unwrap()), "a tar archive"),
        ("b.xml.xz", b"\xFD7zXZ\0\0\x04".to_vec(), "an xz file"),
        ("b.xml.bz2", b"BZh91AY&SY\x80".to_vec(), "a bzip2 file"),
    ] {
        let scratch = Scratch::with(&[("docs/a.xml", "<a/>")]);
        scratch.write(&format!("docs/{name}"), bytes);
        scratch.run("infer docs").expect(0, &format!("docs/{name}: warning: {kind} cannot be opened"));
        scratch
            .run(&format!("infer docs/a.xml docs/{name}"))
            .expect(1, &format!("docs/{name}: {kind} cannot be opened"));
    }
}

#[test]
fn gzip_may_have_several_members_and_end_in_zeros() {
    let scratch = Scratch::new();
    scratch.write("d.xml.gz", [gzipped("<a>"), gzipped("<b/></a>"), vec![0; 600]].concat());
    assert!(scratch.run("infer d.xml.gz --format dtd").expect(0, "").stdout.contains("<!ELEMENT b EMPTY>"));
}

#[test]
fn an_xsd_that_is_named_outright_is_validated() {
    let rules =
        xsd("<xs:element name='schema'/>").replacen(' ', " targetNamespace='http://www.w3.org/2001/XMLSchema' ", 1);
    let scratch = two_folders();
    scratch.write("rules.xsd", rules);
    scratch.write("illegal.xsd", xsd("<xs:element name='a' maxOccurs='2'/>"));
    scratch.run("validate -s rules.xsd main/b.xsd").expect(0, "");
    scratch.run("validate -s rules.xsd rules.xsd").expect(0, "");
    scratch.run("validate -s main/a.xsd main/d.xml rules.xsd").expect(1, "rules.xsd:1:1");
    scratch.run("validate -s main/a.xsd main/d.xml main/b.xsd").expect(0, "passed over");
    scratch.run("validate illegal.xsd").expect(1, "maxOccurs");
}

#[test]
fn wildcards_are_expanded_where_no_shell_has() {
    let scratch = Scratch::with(&[
        ("[x]/a.xml", "<a/>"),
        ("[x]/b.xml", "<b/>"),
        ("a.dtd", "<!ELEMENT a EMPTY>"),
        ("b.dtd", "<!ELEMENT b EMPTY>"),
    ]);
    for command in ["infer [x]/*.xml --format dtd", "merge ?.dtd"] {
        assert_eq!(scratch.run(command).expect(0, "").stdout.matches("<!ELEMENT").count(), 2);
    }
    scratch.run("infer *.none").expect(2, "*.none: there is no such file");
}
