use crate::params::FileKind;
use std::{any::Any, collections::BTreeMap, fmt, sync::Arc};

/// What was read from one file. Clones share the data.
#[derive(Clone)]
pub struct Asset {
    /// The file's name, for editors to show.
    pub name: String,
    /// The bytes that its data takes, where that can be more than a megabyte or so.
    pub size: usize,
    data: Arc<dyn Any + Send + Sync>,
    extra: Option<Arc<dyn Any + Send + Sync>>,
}

impl Asset {
    pub fn new<T: Any + Send + Sync>(name: impl Into<String>, data: Arc<T>) -> Self {
        Self { name: name.into(), size: 0, data, extra: None }
    }

    pub fn with_size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// With data of a second type, for what the first has no room for.
    pub fn with_extra<T: Any + Send + Sync>(self, extra: Arc<T>) -> Self {
        Self { extra: Some(extra), ..self }
    }

    pub fn data<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        [&self.data].into_iter().chain(&self.extra).find_map(|data| data.clone().downcast().ok())
    }
}

/// Two assets are equal when they are the same load, not when their contents agree.
impl PartialEq for Asset {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.data, &other.data)
    }
}

impl fmt::Debug for Asset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Asset").field(&self.name).finish()
    }
}

/// The files that a stage has loaded.
pub type Assets = BTreeMap<FileKind, Asset>;
