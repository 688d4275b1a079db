//! Progress on standard error. Bars show only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear)
}

/// The bar redraws only when it is advanced, so it never runs beside a timed query.
pub fn bar(steps: u64) -> ProgressBar {
    styled(ProgressBar::new(steps), "{elapsed:>4} [{bar:30}] {pos}/{len} {wide_msg}")
}

pub fn transfer(bytes: Option<u64>) -> ProgressBar {
    match bytes {
        Some(bytes) => styled(
            ProgressBar::new(bytes),
            "{eta:>4} [{bar:30}] {decimal_bytes}/{decimal_total_bytes} {wide_msg}",
        ),
        None => styled(ProgressBar::no_length(), "{elapsed:>4} {decimal_bytes} {wide_msg}"),
    }
}

pub fn spinner(message: String) -> ProgressBar {
    let spinner = styled(ProgressBar::new_spinner(), "{elapsed:>4} {spinner} {wide_msg}")
        .with_message(message);
    spinner.enable_steady_tick(Duration::from_millis(200));
    spinner
}
