//! Draws trees as indented text.

/// How many levels are indented. A deeper subtree goes on at the margin, so the text stays linear in the tree.
const MAX_DEPTH: usize = 24;

/// The tree below `root`, a node a line. `describe` gives a node's text and its children; it is called once
/// for each line's node, in the order of the lines.
pub(crate) fn draw_tree<N>(root: N, mut describe: impl FnMut(N) -> (String, Vec<N>)) -> String {
    let mut text = String::new();
    let mut parts = std::collections::VecDeque::from([describe(root)]);
    let mut numbered = 0;
    while let Some((title, children)) = parts.pop_front() {
        text.extend([if text.is_empty() { "" } else { "\n" }, &title, "\n"]);
        let mut levels = vec![children.into_iter()];
        while let Some(siblings) = levels.last_mut() {
            let Some(node) = siblings.next() else {
                levels.pop();
                continue;
            };
            for (depth, level) in levels.iter().enumerate() {
                text += match (depth + 1 == levels.len(), level.len() > 0) {
                    (true, true) => "├─ ",
                    (true, false) => "└─ ",
                    (false, true) => "│  ",
                    (false, false) => "   ",
                };
            }
            let (label, children) = describe(node);
            text += &label;
            if levels.len() < MAX_DEPTH || children.is_empty() {
                levels.push(children.into_iter());
            } else {
                numbered += 1;
                text += &format!("  (goes on at [{numbered}])");
                parts.push_back((format!("[{numbered}] {label}"), children));
            }
            text.push('\n');
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn branches_line_up_and_deep_trees_stay_narrow() {
        let halves = |n: u32| (n.to_string(), if n > 1 { vec![n - n / 2, n / 2] } else { Vec::new() });
        assert_eq!(draw_tree(3, halves), "3\n├─ 2\n│  ├─ 1\n│  └─ 1\n└─ 1\n");
        let chain = draw_tree(10_000, |n: u32| (n.to_string(), Vec::from_iter(n.checked_sub(1))));
        assert!(chain.lines().all(|line| line.chars().count() < 110) && chain.ends_with("└─ 0\n"));
    }
}
