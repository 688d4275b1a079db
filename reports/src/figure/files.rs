//! A figure is drawn once, as SVG. Its PDF and PNG are made from that.

use std::fmt::Display;

use plotters::prelude::{IntoDrawingArea, SVGBackend};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::chart::Chart;
use super::layout::{DOTS_PER_INCH, Layout};
use crate::text::file_stem;
use optbench_runs::{Error, ReportFiles, Result};

pub(crate) const CHART_FORMATS: [&str; 3] = ["pdf", "svg", "png"];
pub(crate) const PICTURE_FORMATS: [&str; 2] = ["pdf", "svg"];
const PIXELS_PER_UNIT: u32 = 2;

/// A wide chart has a further PDF under this name, for a one-column layout.
pub(crate) fn narrow_stem(stem: &str) -> String {
    format!("{stem}-narrow")
}

/// Adds the chart in each format. Returns the SVG, and whether there is a narrow PDF too.
pub(crate) fn save_chart(files: &mut ReportFiles, chart: &Chart) -> Result<(String, bool)> {
    let layout = Layout::of(chart);
    let svg = to_svg(&layout)?;
    let tree = parse(&svg)?;
    let contents = [to_pdf(&tree)?, svg.clone().into(), to_png(&tree)?];
    add(files, &chart.stem, CHART_FORMATS.into_iter().zip(contents));
    let narrow = layout.for_narrow_page();
    if let Some(layout) = &narrow {
        let pdf = to_pdf(&parse(&to_svg(layout)?)?)?;
        add(files, &narrow_stem(&chart.stem), [("pdf", pdf)].into_iter());
    }
    Ok((svg, narrow.is_some()))
}

pub(crate) fn save_picture(files: &mut ReportFiles, stem: &str, svg: &str) -> Result {
    add(files, stem, PICTURE_FORMATS.into_iter().zip([to_pdf(&parse(svg)?)?, svg.into()]));
    Ok(())
}

fn add(
    files: &mut ReportFiles,
    stem: &str,
    formats: impl Iterator<Item = (&'static str, Vec<u8>)>,
) {
    for (extension, contents) in formats {
        files.add(format!("figures/{}.{extension}", file_stem(stem)), contents);
    }
}

fn failed(cause: impl Display) -> Error {
    Error::Drawing(cause.to_string())
}

fn to_svg(layout: &Layout) -> Result<String> {
    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, layout.size()).into_drawing_area();
    layout.draw(&canvas).and_then(|()| canvas.present()).map_err(failed)?;
    drop(canvas);
    Ok(svg)
}

/// The font comes with the program, so that a figure looks the same on any machine.
fn parse(svg: &str) -> Result<Tree> {
    let mut options = Options::default();
    let fonts = options.fontdb_mut();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    fonts.set_sans_serif_family("DejaVu Sans");
    fonts.set_serif_family("DejaVu Sans");
    fonts.set_monospace_family("DejaVu Sans");
    Tree::from_str(svg, &options).map_err(failed)
}

fn to_pdf(tree: &Tree) -> Result<Vec<u8>> {
    let page = svg2pdf::PageOptions { dpi: DOTS_PER_INCH };
    let mut pdf = svg2pdf::to_pdf(tree, Default::default(), page).map_err(failed)?;
    // pdfLaTeX warns about later PDF versions, and the figures need none of their features.
    pdf[..8].copy_from_slice(b"%PDF-1.5");
    Ok(pdf)
}

fn to_png(tree: &Tree) -> Result<Vec<u8>> {
    let size = tree.size().to_int_size();
    let mut pixels = Pixmap::new(PIXELS_PER_UNIT * size.width(), PIXELS_PER_UNIT * size.height())
        .ok_or_else(|| failed("it is too large"))?;
    let zoom = PIXELS_PER_UNIT as f32;
    resvg::render(tree, Transform::from_scale(zoom, zoom), &mut pixels.as_mut());
    pixels.encode_png().map_err(failed)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::{failed, run, timed};
    use crate::figure::{Axis, Datum, Plot, Trace};
    use crate::results::Measure;
    use crate::text::Unit;
    use optbench_runs::{Measurement, Stage, Status};

    /// Draws the samples' times as one unnamed trace.
    fn svg_of(samples: Vec<Measurement>, categories: &[&str]) -> String {
        let cells = run(samples).cells;
        let datum = |(x, cell)| Datum::of(f64::from(x), cell, &Measure::default());
        let data = (0..).zip(&cells).filter_map(datum).collect();
        let plot = Plot {
            y: Axis::log("time", Unit::Nanoseconds),
            categories: categories.iter().map(|&name| name.to_owned()).collect(),
            traces: vec![Trace { name: String::new(), style: 1.into(), data }],
            ..Plot::default()
        };
        to_svg(&Layout::of(&Chart { plots: vec![plot], ..Chart::default() })).unwrap()
    }

    #[test]
    fn a_line_breaks_at_each_failure_and_marks_it_above_the_frame() {
        let timeout = |query| failed(query, "e", Status::Timeout);
        let svg = svg_of(
            vec![timed("a", "e", 10), timeout("b"), timed("c", "e", 100), timeout("d")],
            &[],
        );
        let points = |line: &str| -> Vec<String> {
            let list = line.split("points=\"").nth(1).unwrap().split('"').next().unwrap();
            list.split_whitespace().map(str::to_owned).collect()
        };
        let height = |line| points(line)[0].split(',').nth(1).unwrap().parse::<i32>().unwrap();
        let heights: Vec<i32> =
            svg.lines().filter(|line| line.starts_with("<polygon")).map(height).collect();
        let [low, high, first_failure, second_failure] = heights[..] else { panic!("{svg}") };
        assert!(low > high && high > first_failure + 10 && first_failure == second_failure);
        let strokes = svg.lines().filter(|line| line.contains("stroke-width=\"2\""));
        assert!(
            strokes.clone().count() >= 2 && strokes.map(points).all(|stroke| stroke.len() <= 1)
        );
        assert!(svg.contains("over the limit of 100 µs"));
    }

    #[test]
    fn a_label_is_whole_and_may_hold_any_character() {
        let names = ["floor on the common subqueries", "a\u{fffe}b"];
        let svg = svg_of(vec![timed("a", "e", 10), timed("b", "e", 20)], &names);
        assert!(svg.contains("subqueries") && !svg.contains('…') && parse(&svg).is_ok());
    }

    #[test]
    fn a_timeout_off_the_clock_is_not_drawn_as_slow() {
        let sample = Measurement { stage: Stage::Opening, ..failed("a", "e", Status::Timeout) };
        let svg = svg_of(vec![sample], &["a"]);
        assert!(svg.contains("timeout, opening") && !svg.contains("over the limit"));
    }
}
