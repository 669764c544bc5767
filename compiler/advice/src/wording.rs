//! Lists, and names that are nearly the same.

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [earlier @ .., last] => format!("{} {conjunction} {last}", earlier.join(", ")),
    }
}

/// One line for each item, or if there are many, for `kept` at each end with one line for the gap.
pub(crate) fn shortened<T>(
    items: &[T],
    kept: usize,
    line: impl Fn(&T) -> String,
    gap: impl Fn(usize) -> String,
) -> Vec<String> {
    if items.len() <= 2 * kept + 1 {
        return items.iter().map(line).collect();
    }
    let (first, last) = (&items[..kept], &items[items.len() - kept..]);
    first.iter().map(&line).chain([gap(items.len() - 2 * kept)]).chain(last.iter().map(&line)).collect()
}

/// The one of `names` that `wrong` is most likely a misspelling of.
pub fn nearest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    let length = wrong.chars().count();
    let allowed = if length > LONGEST_COMPARED { 0 } else { (length / 3).min(3) };
    let close = names.into_iter().filter(|&name| name != wrong && name.len().abs_diff(wrong.len()) <= 4 * allowed);
    let distance = |name: &str| if name.eq_ignore_ascii_case(wrong) { 0 } else { strsim::osa_distance(name, wrong) };
    close.map(|name| (distance(name), name)).filter(|&(distance, _)| distance <= allowed).min().map(|(_, name)| name)
}
