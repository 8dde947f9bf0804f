//! What a caller may say about the normal form.

use std::sync::Arc;

/// The options of a [`NormalForm`](crate::NormalForm).
#[derive(Clone, Debug, PartialEq)]
pub struct NormalOptions {
    pub(crate) rewrites: bool,
    pub(crate) volumes: Option<Arc<Vec<f64>>>,
}

impl Default for NormalOptions {
    fn default() -> Self {
        Self { rewrites: true, volumes: None }
    }
}

impl NormalOptions {
    /// Whether the matrix may be rewritten, as it is by default. If not, it stays as given, for a
    /// method that was built for it. Its floating parts are still found, and an empty row is one.
    #[must_use]
    pub fn with_rewriting(self, rewrites: bool) -> Self {
        Self { rewrites, ..self }
    }

    /// The weight of each given unknown in the mean of a floating part. All are equal by default.
    #[must_use]
    pub fn with_volumes(self, volumes: Vec<f64>) -> Self {
        Self { volumes: Some(Arc::new(volumes)), ..self }
    }
}
