//! The threads of one job.

use crate::Error;

/// Does `work` on so many threads of its own, or on one for each core.
pub(crate) fn with<T: Send>(count: Option<usize>, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0).min(1024)).build();
    pool.map_err(|cause| Error::Failed(format!("the threads could not be started: {cause}")))?.install(work)
}
