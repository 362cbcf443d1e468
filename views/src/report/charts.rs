//! The charts of an experiment, as SVG.

use std::ops::Range;

use evtick_runtime::Value;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

/// The style sheet knows these colours, and replaces them in the dark theme.
const INK: RGBColor = RGBColor(0x52, 0x61, 0x76);
const RULE: RGBColor = RGBColor(0xD9, 0xE0, 0xEA);
pub(super) const COLOURS: [RGBColor; 8] = [
    RGBColor(0x3B, 0x7D, 0xDD),
    RGBColor(0xDD, 0x7A, 0x1F),
    RGBColor(0x2A, 0x9D, 0x6F),
    RGBColor(0xD6, 0x4F, 0x6B),
    RGBColor(0x93, 0x6B, 0xD6),
    RGBColor(0x1F, 0xA2, 0xB8),
    RGBColor(0xA8, 0x92, 0x1C),
    RGBColor(0x84, 0x8F, 0xA0),
];

/// Past this, the arithmetic of an axis would overflow.
const LARGEST: f64 = 1e150;
const MOST_CATEGORY_CHARACTERS: usize = 12;

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// A mean and its confidence interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub(super) x: f64,
    mean: f64,
    interval: [f64; 2],
}

impl Mark {
    /// `None` if the mean cannot be drawn.
    pub(super) fn new(x: f64, mean: Option<f64>, interval: Option<[f64; 2]>) -> Option<Mark> {
        let mean = mean.filter(|&mean| is_drawable(mean))?;
        Some(Mark {
            x,
            mean,
            interval: interval.filter(|ends| ends.iter().all(|&end| is_drawable(end))).unwrap_or([mean; 2]),
        })
    }
}

pub(super) struct Axis<'a> {
    pub(super) title: &'a str,
    /// Whether only whole numbers make sense on it.
    pub(super) is_whole: bool,
    /// The names of the positions 0, 1, 2…, if it is no axis of numbers.
    pub(super) categories: &'a [String],
}

pub(super) fn category(value: &Value) -> String {
    let text = value.as_str().map_or_else(|| value.to_string(), String::from);
    text.char_indices().nth(MOST_CATEGORY_CHARACTERS).map_or(text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// The text and the colour of each line that is drawn.
pub(super) fn legend(texts: impl IntoIterator<Item = String>) -> Vec<(String, String)> {
    texts.into_iter().zip(COLOURS.map(|RGBColor(red, green, blue)| format!("rgb({red} {green} {blue})"))).collect()
}

pub(super) fn is_drawable(number: f64) -> bool {
    number.abs() < LARGEST
}

/// A range with some room around `values`, and never so narrow that its ticks could not be told apart.
fn around(values: impl Iterator<Item = f64>) -> Option<Range<f64>> {
    let (low, high) = values.map(|value| (value, value)).reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))?;
    let size = low.abs().max(high.abs());
    let margin = match high - low {
        _ if size < 1.0 / LARGEST => 1.0,
        width if width > size * 1e-7 => width * 0.06,
        _ => size * 0.1,
    };
    Some(low - margin..high + margin)
}

fn tick(value: f64, axis: &Range<f64>) -> String {
    // Ticks are found by adding, so the one at 0 is a little off.
    let value = if value.abs() < (axis.end - axis.start) * 1e-9 { 0.0 } else { value };
    let rounded: f64 = format!("{value:.8e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn chart(
    axis: &Axis,
    [x, y]: [Range<f64>; 2],
    y_title: &str,
    draw: impl FnOnce(&mut Chart) -> Option<()>,
) -> Option<String> {
    let (x_range, y_range) = (x.clone(), y.clone());
    let x_label = |&x: &f64| match axis.categories {
        [] if axis.is_whole && x.fract() != 0.0 => String::new(),
        [] => tick(x, &x_range),
        names => names.get(x.round() as usize).filter(|_| (x - x.round()).abs() < 1e-6).cloned().unwrap_or_default(),
    };
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (520, 300)).into_drawing_area();
        let mut builder = ChartBuilder::on(&area);
        builder.margin(10).margin_right(24).x_label_area_size(44).y_label_area_size(72);
        let mut chart = builder.build_cartesian_2d(x, y).ok()?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(RULE).axis_style(INK).label_style(("sans-serif", 15, &INK));
        mesh.x_labels(if axis.categories.is_empty() { 8 } else { 12 }).y_labels(7).x_desc(axis.title).y_desc(y_title);
        mesh.x_label_formatter(&x_label).y_label_formatter(&|&y| tick(y, &y_range)).draw().ok()?;
        draw(&mut chart)?;
        area.present().ok()?;
    }
    Some(svg)
}

/// A line in a band for each of `lines`; over categories, points with bars. `None` if there is nothing to draw.
pub(super) fn bands(axis: &Axis, measure: &str, lines: &[Vec<Mark>]) -> Option<String> {
    let marks = || lines.iter().flatten();
    let x = match axis.categories.len() {
        0 => around(marks().map(|mark| mark.x))?,
        count => -0.49..count as f64 - 0.51,
    };
    chart(
        axis,
        [x, around(marks().flat_map(|mark| [mark.interval[0], mark.mean, mark.interval[1]]))?],
        measure,
        |chart| {
            for (index, (line, colour)) in lines.iter().zip(COLOURS).enumerate() {
                // Bars over one category stand side by side.
                let shift = if axis.categories.is_empty() {
                    0.0
                } else {
                    (index as f64 - (lines.len() - 1) as f64 / 2.0) * 0.07
                };
                let end = |side: usize| move |mark: &Mark| (mark.x + shift, mark.interval[side]);
                let means = || line.iter().map(|mark| (mark.x + shift, mark.mean));
                if axis.categories.is_empty() && line.len() > 1 {
                    let outline: Vec<_> = line.iter().map(end(0)).chain(line.iter().rev().map(end(1))).collect();
                    chart.draw_series([Polygon::new(outline, colour.mix(0.22))]).ok()?;
                    chart.draw_series(LineSeries::new(means(), colour.stroke_width(2))).ok()?;
                } else {
                    let bar = |mark| PathElement::new([end(0)(mark), end(1)(mark)], colour.stroke_width(2));
                    chart.draw_series(line.iter().map(bar)).ok()?;
                }
                chart
                    .draw_series(means().filter(|_| line.len() <= 60).map(|mean| Circle::new(mean, 3, colour.filled())))
                    .ok()?;
            }
            Some(())
        },
    )
}

/// Equal bins, about the square root of the number of values: the first edge, the width and the counts.
fn bins(values: &[f64]) -> Option<(f64, f64, Vec<u32>)> {
    let (low, high) = (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
    let wanted = (values.len() as f64).sqrt().ceil().clamp(5.0, 30.0);
    let (start, width, count) = if values.iter().all(|value| value.fract() == 0.0) && low.abs().max(high.abs()) < 1e6 {
        // Bins of whole numbers must each hold equally many of them.
        let width = ((high - low + 1.0) / wanted).ceil();
        (low - 0.5, width, ((high - low + 1.0) / width).ceil())
    } else {
        let range = around([low, high].into_iter())?;
        (range.start, (range.end - range.start) / wanted, wanted)
    };
    let mut counts = vec![0; count as usize];
    values.iter().for_each(|value| counts[(((value - start) / width) as usize).min(count as usize - 1)] += 1);
    Some((start, width, counts))
}

pub(super) fn histogram(measure: &str, values: &[f64]) -> Option<String> {
    let (start, width, counts) = bins(values)?;
    let x = start - width / 2.0..start + width * (counts.len() as f64 + 0.5);
    let y = 0.0..(f64::from(*counts.iter().max()?) * 1.05).max(4.2);
    chart(
        &Axis { title: measure, is_whole: values.iter().all(|value| value.fract() == 0.0), categories: &[] },
        [x, y],
        "runs",
        |chart| {
            let edge = |bin: usize, inset: f64| start + width * (bin as f64 + inset);
            let bars = counts.iter().enumerate().filter(|bar| *bar.1 > 0).map(|(bin, &count)| {
                Rectangle::new([(edge(bin, 0.03), f64::from(count)), (edge(bin, 0.97), 0.0)], COLOURS[0].filled())
            });
            chart.draw_series(bars).ok().map(drop)
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_lie_in_the_middle_of_their_bins() {
        assert_eq!(bins(&[1.0, 1.0, 2.0, 4.0]), Some((0.5, 1.0, vec![2, 1, 0, 1])));
        assert_eq!(bins(&[]), None);
    }

    #[test]
    fn the_tick_at_zero_reads_as_zero() {
        assert_eq!([tick(-1.4e-17, &(-0.1..0.1)), tick(-1.4e-17, &(-2e-17..0.0))], ["0", "-1.4e-17"]);
    }

    #[test]
    fn extreme_values_can_be_drawn() {
        for values in [[0.0, 0.0], [1e149, -1e149], [1e-300, 2e-300], [1e17, 1e17], [0.3, 0.1 + 0.2]] {
            assert_eq!(bins(&values).unwrap().2.iter().sum::<u32>(), 2);
            assert!(histogram("<b>", &values).unwrap().contains("&lt;b&gt;"));
        }
    }
}
