//! Finds the expressions that two folded trees group differently.

use std::collections::HashMap;
use std::ops::Range;

/// A line of a tree or of a source file, read as characters in nested parentheses.
struct Line<'a> {
    text: &'a str,
    /// Without parentheses and spaces, so that grouping makes no difference to it.
    content: String,
    /// What each pair of parentheses holds of `content`, and of `text`. Inner pairs come first.
    groups: Vec<(Range<usize>, Range<usize>)>,
}

impl<'a> Line<'a> {
    fn read(text: &'a str) -> Self {
        let (mut content, mut groups, mut open) = (String::new(), Vec::new(), Vec::new());
        let (mut in_string, mut is_escaped) = (false, false);
        for (offset, character) in text.char_indices() {
            match character {
                '(' if !in_string => open.push((content.len(), offset + 1)),
                ')' if !in_string => {
                    groups.extend(open.pop().map(|(from, start)| (from..content.len(), start..offset)))
                }
                _ if character.is_whitespace() => {}
                _ => content.push(character),
            }
            in_string ^= character == '"' && !is_escaped;
            is_escaped = in_string && character == '\\' && !is_escaped;
        }
        Self { text, content, groups }
    }

    /// The text of the innermost group that holds just `part` of the content.
    fn group(&self, part: &Range<usize>) -> Option<&'a str> {
        self.groups.iter().find(|group| group.0 == *part).map(|group| &self.text[group.1.clone()])
    }

    /// The smallest parts that are a group in both lines, and directly hold one that only `self` has.
    fn regrouped_in(&self, other: &Self) -> Vec<Range<usize>> {
        let parts = || self.groups.iter().map(|group| &group.0);
        let mut found = Vec::new();
        for lost in parts().filter(|part| other.group(part).is_none()) {
            let around = parts().find(|it| it.start <= lost.start && lost.end <= it.end && other.group(it).is_some());
            found.extend(around.filter(|around| !found.contains(*around)).cloned());
        }
        found
    }
}

/// A few lines on each expression that has the same terms in both trees, in other groups.
pub(super) fn regroupings(old_tree: &str, new_tree: &str, source: &str) -> String {
    // Comparing groups takes quadratic time, and nobody would read the result.
    const LONGEST_LINE: usize = 2000;
    let [old_lines, new_lines] =
        [old_tree, new_tree].map(|tree| tree.lines().filter(|line| line.len() <= LONGEST_LINE).map(Line::read));
    let mut by_content: HashMap<String, Vec<Line>> = HashMap::new();
    old_lines.rev().for_each(|line| by_content.entry(line.content.clone()).or_default().push(line));
    let source: Vec<String> = source.lines().map(|line| Line::read(line).content).collect();
    let mut text = String::new();
    for new in new_lines {
        let Some(old) = by_content.get_mut(&new.content).and_then(Vec::pop) else { continue };
        for part in old.regrouped_in(&new) {
            let places = (1..).zip(&source).filter(|(_, line)| line.contains(&old.content[part.clone()]));
            let place = match places.map(|(number, _)| number).take(2).collect::<Vec<u32>>()[..] {
                [only] => format!("line {only}: "),
                _ => String::new(),
            };
            let [was, is] = [&old, &new].map(|line| line.group(&part).unwrap_or_default());
            text += &format!("{place}this expression grouped as\n    {was}\nand now groups as\n    {is}\n");
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_part_that_regrouped_is_shown() {
        let old = "fun f\n    (out << \")\" << (g(((a * b) ** c)) + 1))\n    (x + y)\n";
        let new = "fun f\n    (added)\n    (out << \")\" << (g((a * (b ** c))) + 1))\n    (x - y)\n";
        let expected = "line 2: this expression grouped as\n    (a * b) ** c\nand now groups as\n    a * (b ** c)\n";
        assert_eq!(regroupings(old, new, "fun f\n  out << \")\" << g(a*b ** c) + 1\n"), expected);
    }
}
