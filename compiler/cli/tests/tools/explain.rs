use insta::assert_snapshot;

use crate::support::{Sandbox, repository};
use crate::{project, readable_json, steady, transcript};

fn explained(places: &[&str]) -> String {
    let commands: Vec<Vec<&str>> =
        places.iter().map(|it| ["explain"].into_iter().chain(it.split(' ')).collect()).collect();
    transcript(&project(), &commands.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

#[test]
fn fallbacks() {
    assert_snapshot!(explained(&["lookups.spr:23", "lookups.spr:24", "lookups.spr:25", "lookups.spr:33"]));
}

#[test]
fn second_attempt_and_column() {
    assert_snapshot!(explained(&["lookups.spr:34:14"]));
}

#[test]
fn failures() {
    assert_snapshot!(explained(&["lookups.spr:26", "lookups.spr:28", "lookups.spr:29"]));
}

#[test]
fn generics_and_unchecked_code() {
    assert_snapshot!(explained(&["lookups.spr:17", "main.spr:3 --instance 2", "main.spr:4", "lookups.spr:32"]));
}

#[test]
fn a_later_variable_hides_nothing() {
    assert_snapshot!(explained(&["lookups.spr:27", "lookups.spr:30"]));
}

#[test]
fn levels_brackets_derived_operators_and_sections() {
    assert_snapshot!(explained(&["forms.spr:13", "forms.spr:14", "forms.spr:15:25", "forms.spr:16"]));
}

#[test]
fn precedence_by_operand_type() {
    assert_snapshot!(explained(&["typed.spr:7", "typed.spr:8"]));
}

#[test]
fn copies_and_moves() {
    let sections = [8, 11, 16, 17, 18, 20, 22, 23].map(|line| {
        let text = explained(&[&format!("copies.spr:{line}")]);
        format!("line {line}:{}", text.split_once("\nCopies").unwrap().1)
    });
    assert_snapshot!(sections.concat());
}

#[test]
fn lone_expressions() {
    let commands: &[&[&str]] = &[
        &["explain", "-e", "a + -b * (2 ** 3) size", "--import", "notation"],
        &["explain", "-e", "1 <: -2 ** 3 <: 4 ? 1 : 2 %%", "--import", "notation"],
        &["explain", "-e", "a <~> b <~> c", "--import", "notation"],
        &["explain", "-e", "Vec2().dot(Vec2())", "--import", "shapes"],
    ];
    assert_snapshot!(transcript(&project(), commands));
}

#[test]
fn refusals() {
    let sandbox = project();
    sandbox.write("long.spr", format!("let sum = 1{}", " + 1".repeat(5000)));
    let commands: &[&[&str]] = &[
        &["explain", "main.spr"],
        &["explain", "main.spr:0"],
        &["explain", "main.spr:2"],
        &["explain", "main.spr:99"],
        &["explain", "main.spr:3", "--instance", "3"],
        &["explain", "missing.spr:1"],
        &["explain", "<stdlib>/missing.spr:1"],
        &["explain", "long.spr:1"],
        &["explain", "-e", ")"],
    ];
    assert_snapshot!(transcript(&sandbox, commands));
}

#[test]
fn json() {
    let arguments = ["explain", "--format", "json", "--import", "notation", "-e", "2 ** 3 ** true"];
    let failed = project().sparrow(&arguments);
    let resolved = project().sparrow(&["explain", "--format", "json", "lookups.spr:30"]).success();
    assert_eq!(failed.status, Some(1));
    assert!(readable_json(&failed.stdout).contains(r#""outcome": "failed""#));
    assert_snapshot!(readable_json(&resolved));
}

#[test]
fn colour_changes_no_text() {
    let [plain, colored] =
        ["never", "always"].map(|when| project().sparrow(&["explain", "main.spr:9", "--color", when]));
    let pieces = colored.stdout.split('\x1b').skip(1).map(|piece| piece.split_once('m').unwrap().1);
    assert_eq!(pieces.collect::<String>(), plain.success());
}

#[test]
fn the_manual_shows_real_output() {
    let page = std::fs::read_to_string(repository("docs/explain.md")).unwrap();
    let blocks = |language| page.split("```").filter_map(move |block: &str| block.strip_prefix(language));
    let sandbox = Sandbox::new();
    sandbox.write("light.spr", blocks("sparrow\n").next().unwrap());
    for block in blocks("console\n$ sparrow ") {
        let (command, shown) = block.split_once('\n').unwrap();
        let words = command.split('\'').enumerate().flat_map(|(index, part)| match index % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        assert_eq!(steady(&sandbox.sparrow(&words.collect::<Vec<_>>()).success()), steady(shown), "{command}");
    }
}
