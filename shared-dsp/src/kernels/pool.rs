use std::convert::Infallible;
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// Tables that all instances share, so that a piece with many of them keeps these in the cache.
///
/// A table goes with its last user, since a library that is unloaded never frees a static.
pub struct Pool<K, T>(Mutex<Vec<(K, Weak<T>)>>);

impl<K: PartialEq, T> Pool<K, T> {
    #[expect(clippy::new_without_default, reason = "a pool is always a static")]
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Not for the audio thread.
    pub fn get(&self, key: K, make: impl FnOnce() -> T) -> Arc<T> {
        let Ok(table) = self.try_get(key, |_| true, || Ok::<_, Infallible>(make()));
        table
    }

    /// The table of this key that `fits`, or else a new one.
    pub(crate) fn try_get<E>(
        &self,
        key: K,
        fits: impl Fn(&T) -> bool,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let mut in_use = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|(_, table)| table.strong_count() > 0);
        let alike = in_use.iter().filter(|(own, _)| *own == key);
        if let Some(table) =
            alike.filter_map(|(_, table)| table.upgrade()).find(|table| fits(table))
        {
            return Ok(table);
        }
        let table = Arc::new(make()?);
        in_use.push((key, Arc::downgrade(&table)));
        Ok(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_made_once_and_goes_with_its_last_user() {
        let pool = Pool::new();
        let (first, other) = (pool.get('a', || 1), pool.get('b', || 2));
        let second = pool.get('a', || 3);
        assert_eq!([*first, *second, *other], [1, 1, 2]);
        drop((first, second));
        assert_eq!(*pool.get('a', || 4), 4);
    }
}
