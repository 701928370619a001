use fearless_simd::Level;
use std::sync::LazyLock;

/// The best instruction set that the processor has. For benchmarks, `PERIPHON_SIMD=avx2` in the
/// environment holds it to AVX2. Not for the audio thread.
pub fn level() -> Level {
    static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        if std::env::var_os("PERIPHON_SIMD").is_some_and(|name| name == "avx2") {
            return best.as_avx2().map_or(best, Level::Avx2);
        }
        best
    });
    *CHOSEN
}

/// Every instruction set that this machine has.
#[cfg(test)]
pub(crate) fn all_levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![Level::baseline(), best];
    #[cfg(target_arch = "x86_64")]
    levels.extend(best.as_avx2().map(Level::Avx2));
    levels.dedup_by_key(|level| std::mem::discriminant(level));
    levels
}

/// Gives each instruction set the same random cases, whichever others the machine has.
#[cfg(test)]
pub(crate) fn on_each_level(seed: u64, mut test: impl FnMut(&mut fastrand::Rng, Level)) {
    all_levels().into_iter().for_each(|level| test(&mut fastrand::Rng::with_seed(seed), level));
}
