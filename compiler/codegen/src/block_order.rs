//! The order in which passes visit blocks.

/// The nodes that node 0 reaches, each before its successors unless it closes a cycle. Of the successors of a node, the
/// last tends to follow it directly.
pub fn reverse_postorder<I: Iterator<Item = usize>>(count: usize, successors: impl Fn(usize) -> I) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::with_capacity(count), vec![false; count]);
    let mut path = vec![(0, successors(0))];
    is_seen[0] = true;
    while let Some((node, rest)) = path.last_mut() {
        if let Some(next) = rest.find(|&next| !is_seen[next]) {
            is_seen[next] = true;
            path.push((next, successors(next)));
        } else {
            order.push(*node);
            path.pop();
        }
    }
    order.reverse();
    order
}
