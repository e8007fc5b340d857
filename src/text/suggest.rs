//! "Did you mean".

/// The candidate that `wrong` is most likely a misspelling of, if one is near enough.
///
/// Case and a literal's quotes cost less than any other edit. Ties go to the earlier candidate.
pub(crate) fn closest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |name: &str| name.trim_matches('\'').to_lowercase();
    let folded = fold(wrong);
    let length = folded.chars().count();
    // Edit distance is quadratic, and nobody types a name this long.
    if length > 200 {
        return None;
    }
    let allowed = (length + 1) / 3;
    candidates
        .into_iter()
        .filter(|name| name.len() <= 4 * (length + allowed) + 2)
        .map(|name| (strsim::osa_distance(&folded, &fold(name)), name))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, name)| (distance, strsim::osa_distance(wrong, name)))
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_slips_of_spelling_case_and_quotes() {
        let names = ["nullable", "reachable", "SelectStmt", "'+'", "a"];
        assert_eq!(closest("nulable", names), Some("nullable"));
        assert_eq!(closest("select_stmt", names), Some("SelectStmt"));
        assert_eq!(closest("+", names), Some("'+'"));
        assert_eq!(closest("b", names), None);
        assert_eq!(closest("productive", names), None);
    }
}
