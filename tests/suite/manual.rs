//! Runs the worked examples of docs/examples.md, in order and in one folder.
//!
//! A block with `title="NAME"` is a file to write. A `console` block is a command, then its standard error and
//! output, and last its exit status unless that is 0.

use crate::support::Scratch;

const PAGE: &str = include_str!("../../docs/examples.md");

fn transcript(scratch: &Scratch, command: &str) -> String {
    if let Some(file) = command.strip_prefix("$ cat ") {
        return scratch.read(file);
    }
    let ran = scratch.run(command.strip_prefix("$ schemant ").unwrap());
    let status = if ran.status == 0 { String::new() } else { format!("[exit {}]\n", ran.status) };
    ran.stderr + &ran.stdout + &status
}

#[test]
fn the_worked_examples_give_what_the_manual_shows() {
    let scratch = Scratch::new();
    for block in PAGE.split("```").skip(1).step_by(2) {
        let (info, text) = block.split_once('\n').unwrap();
        if info == "console" {
            let (command, shown) = text.split_once('\n').unwrap();
            assert_eq!(transcript(&scratch, command), shown, "{command}");
        } else {
            let name = info.split('"').nth(1).unwrap_or_else(|| panic!("a block of {info} has no title"));
            scratch.write(name, text);
        }
    }
}

#[test]
fn every_job_has_a_worked_example() {
    for job in "infer validate convert evolve tighten merge diff mapping repair translate profile generate".split(' ') {
        assert!(PAGE.contains(&format!("$ schemant {job} ")), "{job}");
    }
}
