//! The keys by which an entry names a download.

use anyhow::{Context, Result, ensure};

use crate::downloads::Download;

pub(super) fn single_download(
    url: &Option<String>,
    sha256: &Option<String>,
    bytes: Option<u64>,
) -> Result<Option<Download>> {
    ensure!(
        url.is_some() || sha256.is_none() && bytes.is_none(),
        "`sha256` and `bytes` belong to `url`; add that"
    );
    Ok(url.clone().map(|url| Download { url, sha256: sha256.clone(), bytes, licence: None }))
}

/// The path is absolute, so joining it to the suite's folder leaves it unchanged.
pub(super) fn path_in_cache(download: &Download) -> Result<String> {
    let path = download.fetched().with_context(|| {
        format!("{} is not in the cache any more; fetch it again", download.url)
    })?;
    Ok(std::path::absolute(path)?.to_string_lossy().into_owned())
}
