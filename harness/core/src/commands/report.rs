//! `optbench report`, which measures nothing.

use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Result, bail, ensure};
use optbench_reports::choose_figures;
use optbench_runs::{Manifest, combine};

use super::print;
use crate::files;
use crate::run::Sources;
use crate::suite::Figures;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench report runs/mine
  optbench report runs/mine --figures for-the-paper.yaml
  optbench report runs/laptop runs/server --out runs/both")]
pub struct Options {
    /// Folders that `optbench run` wrote. The figures follow any change in the suite's `figures`
    #[arg(required = true, value_name = "FOLDER")]
    folders: Vec<PathBuf>,
    /// Combine the folders into this one
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// From now on, take `figures` from this YAML file
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,
}

pub fn report(options: &Options) -> Result<()> {
    let folder = match (&options.out, &options.folders[..]) {
        (Some(out), folders) => combine(folders, out).map(|()| out)?,
        (None, [only]) => only,
        (None, _) => {
            bail!("several runs are combined into a folder of its own; name it with --out")
        }
    };
    let mut sources = Sources::read(folder)?;
    if let Some(path) = &options.figures {
        let figures = Figures::parse(path, files::read_text(path)?)?;
        ensure!(!figures.choices.is_empty(), "{}: it has no `figures`; list some", path.display());
        apply(figures, folder)?;
        sources.figures = Some(files::absolute(path)?);
        sources.save(folder)?;
    } else if let Some(path) = &sources.figures {
        if path.is_file() {
            apply(Figures::parse(path, files::read_text(path)?)?, folder)?;
        }
    } else if follow_suites(&mut sources, folder)? {
        sources.save(folder)?;
    }
    draw(folder)
}

/// Takes up the figures of each suite that has changed since it was run. Returns whether that has
/// changed the sources.
fn follow_suites(sources: &mut Sources, folder: &Path) -> Result<bool> {
    let (mut has_changed, mut seen) = (false, Vec::new());
    // A file that was edited and run again has its older texts among the calls too.
    for suite in sources.calls.iter_mut().rev().map(|call| &mut call.suite) {
        if seen.contains(&suite.path) || !suite.path.is_file() {
            continue;
        }
        seen.push(suite.path.clone());
        let text = files::read_text(&suite.path)?;
        if text == suite.text {
            continue;
        }
        let outcome =
            Figures::parse(&suite.path, text.clone()).and_then(|figures| apply(figures, folder));
        if Figures::are_the_only_change(&suite.text, &text) {
            outcome?;
            suite.text = text;
            has_changed = true;
        } else if let Err(error) = outcome {
            // The file may be of another experiment by now, which must not lock this run away.
            eprintln!("warning: the figures stay as they were. {error:#}");
        }
    }
    Ok(has_changed)
}

fn apply(figures: Figures, folder: &Path) -> Result<()> {
    figures.check(&Manifest::read(folder)?.experiment)?;
    Ok(choose_figures(folder, figures.choices)?)
}

pub fn draw(folder: &Path) -> Result<()> {
    let report = optbench_reports::report(folder)?;
    print(&format!("{}\nReport: {}\n", report.text, report.page.display()))
}
