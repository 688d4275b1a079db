//! Gets a download into the cache. This is the only code that downloads a suite's data or queries.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use optbench_output::{PartialFile, folder_of};
use ureq::Agent;
use ureq::http::header::{CONTENT_LENGTH, CONTENT_RANGE, RANGE};
use ureq::http::{StatusCode, Uri};
use ureq::tls::TlsConfig;

use super::{Download, PARTIAL, RECORDED, folder};
use crate::{files, progress};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Transfers {
    agent: Agent,
    mirror: Option<String>,
}

impl Transfers {
    /// The client follows redirects, and obeys the usual variables that name a proxy.
    pub fn new() -> Result<Self> {
        #[allow(deprecated, reason = "its successor adds minutes to the first build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .timeout_connect(Some(PATIENCE))
            .timeout_recv_response(Some(PATIENCE))
            .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build());
        let mirror = std::env::var("OPTBENCH_MIRROR").ok().filter(|address| !address.is_empty());
        ensure!(
            mirror.as_ref().is_none_or(|address| address
                .parse::<Uri>()
                .is_ok_and(|uri| uri.scheme().is_some())),
            "OPTBENCH_MIRROR is no address; write it like http://127.0.0.1:8000, or unset it"
        );
        Ok(Self { agent: config.build().new_agent(), mirror })
    }

    /// Where it is requested from.
    pub fn address(&self, download: &Download) -> String {
        let path = download.url.parse::<Uri>().ok().and_then(|uri| uri.path_and_query().cloned());
        match self.mirror.as_ref().zip(path) {
            Some((mirror, path)) => format!("{}{path}", mirror.trim_end_matches('/')),
            None => download.url.clone(),
        }
    }

    /// The stated one, or else the one that its server tells.
    pub fn size(&self, download: &Download) -> Option<u64> {
        download.bytes.or_else(|| {
            let reply = self
                .agent
                .head(self.address(download))
                .call()
                .ok()
                .filter(|response| response.status().is_success())?;
            reply.headers().get(CONTENT_LENGTH)?.to_str().ok()?.parse().ok()
        })
    }

    /// Downloads the file, and returns its digest.
    pub fn fetch(&self, download: &Download) -> Result<String> {
        let (path, address) = (download.note(PARTIAL), self.address(download));
        let unwritable = || {
            format!(
                "{}: the download cannot be written; make room, or set OPTBENCH_CACHE to another folder",
                folder().display()
            )
        };
        let open = || File::options().create(true).append(true).open(&path);
        let mut partial =
            fs::create_dir_all(folder()).and_then(|()| open()).with_context(unwritable)?;
        ensure!(
            partial.try_lock().is_ok(),
            "{address}: another optbench is fetching it; wait for that"
        );
        let expected = download.digest();
        let digest = loop {
            // Only a digest can show that two parts belong to one file.
            let start = if expected.is_some() { partial.metadata()?.len() } else { 0 };
            self.transfer(download, &mut partial, start, &unwritable)?;
            let digest = files::sha256(&path)?;
            let Some(expected) = expected.as_ref().filter(|expected| **expected != digest) else {
                break digest;
            };
            partial.set_len(0)?;
            if start == 0 {
                fs::remove_file(&path)?;
                bail!(
                    "{address}: its SHA-256 is {digest}, and not {expected}, so it was not kept; check the `url` and the `sha256`"
                );
            }
        };
        let place = download.place(&digest);
        let keep = || {
            partial.sync_all()?;
            fs::create_dir_all(folder_of(&place))?;
            fs::rename(&path, &place)?;
            if expected.is_none() {
                PartialFile::write(&download.note(RECORDED), digest.as_bytes())
            } else {
                Ok(())
            }
        };
        keep().with_context(unwritable)?;
        Ok(digest)
    }

    /// Makes `partial` whole, of which the first `start` bytes can stay.
    fn transfer(
        &self,
        download: &Download,
        partial: &mut File,
        mut start: u64,
        unwritable: &dyn Fn() -> String,
    ) -> Result<()> {
        let address = self.address(download);
        let request = self.agent.get(&address);
        let request =
            if start > 0 { request.header(RANGE, format!("bytes={start}-")) } else { request };
        let reply = request.call().map_err(|cause| {
            anyhow!("{address}: {cause}; check the network, the proxy and OPTBENCH_MIRROR")
        })?;
        let range = reply
            .headers()
            .get(CONTENT_RANGE)
            .and_then(|value| value.to_str().ok())
            .unwrap_or_default();
        match reply.status() {
            StatusCode::OK => start = 0,
            StatusCode::PARTIAL_CONTENT if range.starts_with(&format!("bytes {start}-")) => {}
            // It is whole already, or is none of this file. The digest tells which.
            StatusCode::RANGE_NOT_SATISFIABLE if start > 0 => return Ok(()),
            status => bail!("{address}: the server says {status}; check the `url`"),
        }
        partial.set_len(start).with_context(unwritable)?;
        let length = reply.body().content_length().map(|rest| start + rest).or(download.bytes);
        let bar = progress::transfer(length).with_message(download.name()).with_position(start);
        let (mut body, mut buffer) = (reply.into_body().into_reader(), vec![0; 1 << 16]);
        let cut = |cause: &dyn std::fmt::Display| {
            anyhow!(
                "{address}: the transfer was cut after {} bytes ({cause}); repeat the command to go on",
                bar.position()
            )
        };
        while let read @ 1.. = body.read(&mut buffer).map_err(|cause| cut(&cause))? {
            partial.write_all(&buffer[..read]).with_context(unwritable)?;
            bar.inc(read as u64);
            if let Some(stated) = download.bytes.filter(|stated| bar.position() > *stated) {
                partial.set_len(0)?;
                bail!(
                    "{address}: it has more than its {stated} `bytes`, so it was not kept; check both"
                );
            }
        }
        match download.bytes.filter(|stated| bar.position() < *stated) {
            Some(stated) => Err(cut(&format!("`bytes` is {stated}"))),
            None => Ok(()),
        }
    }
}
