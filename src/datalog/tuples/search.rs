//! Search in a sorted list, for what is probably near.

/// The first index from `from` on whose item is not `before`, in time logarithmic in the distance.
#[inline(always)]
pub fn gallop<T>(items: &[T], from: usize, before: impl Fn(&T) -> bool) -> usize {
    let near = items[from..].iter().take(3).take_while(|item| before(item)).count();
    if near < 3 { from + near } else { gallop_far(items, from + near, before) }
}

fn gallop_far<T>(items: &[T], mut from: usize, before: impl Fn(&T) -> bool) -> usize {
    let mut stride = 4;
    while items.get(from + stride - 1).is_some_and(&before) {
        from += stride;
        stride *= 2;
    }
    from + items[from..items.len().min(from + stride - 1)].partition_point(before)
}
