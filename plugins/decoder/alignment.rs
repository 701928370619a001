//! People's own tables often list the delays and the gains that they have set for distance. Those
//! must not be applied a second time.

/// The share of its correction by which a loudspeaker's own setting may miss.
const LEEWAY: f64 = 0.25;

/// Whether the loudspeakers' own settings already hold what their distances need, apart from one
/// offset for all. Each pair is a setting and a need, and tables round by up to `rounding`.
///
/// Most loudspeakers have to fit, and so do most of those that stand apart from the rest, since only
/// they can tell. One in four may have a further setting for some other reason.
pub(super) fn is_included(pairs: &[(f64, f64)], rounding: f64) -> bool {
    let usual_need = median(pairs.iter().map(|pair| pair.1));
    let offset = median(pairs.iter().map(|(own, need)| own - need));
    let fits = |(own, need): &&(f64, f64)| {
        (own - need - offset).abs() < LEEWAY * (need - usual_need).abs() + 2.0 * rounding
    };
    let most_fit = |pairs: &[(f64, f64)]| 4 * pairs.iter().filter(fits).count() >= 3 * pairs.len();
    let mut apart = pairs.to_vec();
    apart.retain(|(_, need)| (need - usual_need).abs() > 4.0 * rounding);
    // Settings that are all alike correct nothing.
    let is_uneven = pairs.iter().any(|pair| (pair.0 - pairs[0].0).abs() > rounding);
    is_uneven && !apart.is_empty() && most_fit(&apart) && most_fit(pairs)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied().unwrap_or(0.0)
}
