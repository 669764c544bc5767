use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{project, readable_json, transcript};

#[test]
fn text() {
    let commands: &[&[&str]] = &[
        &["ops", "notation.spr", "--only=**", "--only=<:", "--only=<~>", "--only=?", "--only=%%"],
        &["ops", "--import", "shapes", "--only=*", "--only=dot", "--only=*=", "--only=:=", "--only=--"],
        &["ops", "--only=dot"],
        &["ops", "missing.spr"],
    ];
    assert_snapshot!(transcript(&project(), commands));
}

#[test]
fn levels_brackets_and_patterns() {
    let command = ["ops", "forms.spr", "--only=km", "--only=[]", "--only=⌊⌋", "--only=_?", "--only=+?"];
    assert_snapshot!(transcript(&project(), &[&command]));
}

#[test]
fn json() {
    let arguments = ["ops", "notation.spr", "--format", "json", "--only=**", "--only=%"];
    assert_snapshot!(readable_json(&project().sparrow(&arguments).success()));
}

#[test]
fn what_is_listed_depends_on_the_place() {
    let sandbox = project();
    sandbox.write("local.spr", "fun f\n    import notation\n    cout << 1\nfun g = 2\n");
    let level = |place: &str, name: &str| {
        let table: Value = sandbox.sparrow(&["ops", place, "--format", "json"]).success().parse().unwrap();
        let is_named = |operator: &&Value| operator["name"] == name && operator["form"] == "infix";
        table["operators"].as_array().unwrap().iter().find(is_named).map(|operator| operator["precedence"].clone())
    };
    assert_eq!(level("local.spr:3", "**"), Some(json!(1000)));
    assert_eq!(level("local.spr:4", "**"), None);
    assert_eq!(level("local.spr", "+"), Some(json!(500)));
    assert_eq!(level("main.spr", "dot"), Some(json!(100)));
    assert_eq!(level("shapes.spr", "dot"), None);
    assert_eq!(level("<stdlib>/ops/qdl.spr", "<<"), Some(json!(525)));
}

#[test]
fn the_prelude_has_its_levels_in_order() {
    let text = project().sparrow(&["ops"]).success();
    let levels = text.lines().filter_map(|line| line.strip_prefix("Precedence ")?.split(' ').next());
    assert_eq!(levels.collect::<Vec<_>>(), ["990", "550", "500", "400", "300", "240", "220", "200", "100", "50"]);
}
