//! `cactus.svg`: for each engine, how many specs it solves within a time.
//!
//! The colours are Okabe and Ito's, for the colour-blind. Each curve also has its own dashes and marks, for grey.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::record::Clock;
use super::scores::{Scores, VIRTUAL_BEST};
use crate::model::names;

const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 5] = ["none", "7 3", "2 3", "9 3 2 3", "4 4"];
/// Outlines around the origin: a diamond, a square, two triangles, a cross, a plus, and an hourglass.
const MARKS: [&str; 7] = [
    "M0,-5 5,0 0,5 -5,0Z",
    "M-3.5,-3.5 3.5,-3.5 3.5,3.5 -3.5,3.5Z",
    "M0,-5 4.5,3.5 -4.5,3.5Z",
    "M0,5 4.5,-3.5 -4.5,-3.5Z",
    "M-4,-4 4,4M-4,4 4,-4",
    "M-5,0 5,0M0,-5 0,5",
    "M-4,-4 4,-4 -4,4 4,4Z",
];
const MOST_MARKS: usize = 16;
const WIDTH: f64 = 610.0;
const LEFT: f64 = 70.0;
const RIGHT: f64 = 590.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 320.0;
const LEGEND_COLUMNS: usize = 3;

pub fn svg(scores: &Scores, time_limit: Option<f64>) -> String {
    let curves: Vec<Vec<f64>> = scores.columns.iter().map(|column| column.times()).collect();
    let time_limit = time_limit.filter(|&limit| limit > 0.0);
    let decades = || curves.iter().flatten().chain(&time_limit).map(|seconds| seconds.max(1e-6).log10());
    let lowest = decades().fold(-1.0, f64::min).floor();
    // A little room above the limit keeps its line off the frame.
    let highest = decades().fold(lowest + 1.0, f64::max) + 0.25;
    let most = scores.rows.len().max(1);
    let x = |solved: usize| LEFT + solved as f64 / most as f64 * (RIGHT - LEFT);
    let y = |seconds: f64| BOTTOM - (seconds.max(1e-6).log10() - lowest) / (highest - lowest) * (BOTTOM - TOP);

    let mut drawing = Drawing::default();
    for power in lowest as i32..=highest.floor() as i32 {
        let seconds = 10f64.powi(power);
        drawing.line((LEFT, y(seconds)), (RIGHT, y(seconds)), r##"stroke="#ddd""##);
        drawing.text(
            (LEFT - 8.0, y(seconds) + 4.0),
            "end",
            &format!("{seconds:.*}", power.min(0).unsigned_abs() as usize),
        );
    }
    let strides = (0..).flat_map(|power| [1, 2, 5].map(|factor| factor * 10usize.pow(power)));
    for solved in (0..=most).step_by(strides.into_iter().find(|stride| most / stride <= 10).unwrap_or(1)) {
        drawing.line((x(solved), TOP), (x(solved), BOTTOM), r##"stroke="#eee""##);
        drawing.text((x(solved), BOTTOM + 18.0), "middle", &solved.to_string());
    }
    drawing.add(format!(r#"<path d="M{LEFT},{TOP} V{BOTTOM} H{RIGHT}" fill="none" stroke="black"/>"#));
    drawing.text(((LEFT + RIGHT) / 2.0, BOTTOM + 38.0), "middle", &format!("specs solved, of {}", scores.rows.len()));
    drawing.add(format!(r#"<g transform="translate(16,{}) rotate(-90)">"#, (TOP + BOTTOM) / 2.0));
    drawing.text((0.0, 0.0), "middle", if scores.clock == Clock::Cpu { "CPU time (s)" } else { "wall time (s)" });
    drawing.add("</g>".into());
    if let Some(limit) = time_limit {
        drawing.line((LEFT, y(limit)), (RIGHT, y(limit)), r#"stroke="black" stroke-dasharray="2 3""#);
        drawing.text((LEFT + 6.0, y(limit) - 5.0), "start", &format!("time limit, {limit} s"));
    }
    // Backwards, so that the virtual best lies under the others.
    for (index, (column, times)) in scores.columns.iter().zip(&curves).enumerate().rev() {
        let points: Vec<(f64, f64)> = (1..).zip(times).map(|(solved, &seconds)| (x(solved), y(seconds))).collect();
        let key =
            (LEFT + (index % LEGEND_COLUMNS) as f64 * 178.0, BOTTOM + 62.0 + (index / LEGEND_COLUMNS) as f64 * 20.0);
        drawing.curve((column.name != VIRTUAL_BEST).then_some(index), &points, key);
        drawing.text(
            (key.0 + 42.0, key.1 + 4.0),
            "start",
            &format!("{} ({}{})", column.name, times.len(), column.doubts()),
        );
    }
    let height = BOTTOM + 60.0 + curves.len().div_ceil(LEGEND_COLUMNS) as f64 * 20.0;
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="13" role="img">
<title>Specs solved within a time</title>
<rect width="{WIDTH}" height="{height}" fill="white"/>
{}</svg>
"#,
        drawing.0
    )
}

#[derive(Default)]
struct Drawing(String);

impl Drawing {
    fn add(&mut self, element: String) {
        let _a_string_takes_anything = writeln!(self.0, "{element}");
    }

    fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), style: &str) {
        self.add(format!(r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" {style}/>"#));
    }

    fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        let text = escape(names::printable(text));
        self.add(format!(r#"<text x="{x:.1}" y="{y:.1}" style="text-anchor: {anchor}">{text}</text>"#));
    }

    /// The curve of the engine with this number, or of the virtual best, with its sample in the legend at `key`.
    fn curve(&mut self, engine: Option<usize>, points: &[(f64, f64)], key: (f64, f64)) {
        let colour = engine.map_or("#bbb", |number| COLOURS[number % COLOURS.len()]);
        let (dashes, width) = engine.map_or(("none", 7.0), |number| (DASHES[number % DASHES.len()], 1.8));
        let style = format!(
            r#"fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}" stroke-linejoin="round""#
        );
        let listed: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.add(format!(r#"<polyline points="{}" {style}/>"#, listed.join(" ")));
        self.line(key, (key.0 + 36.0, key.1), &style);
        let Some(mark) = engine.map(|number| MARKS[number % MARKS.len()]) else { return };
        let marked = points.iter().rev().step_by(points.len().div_ceil(MOST_MARKS).max(1));
        for (x, y) in marked.chain([&(key.0 + 18.0, key.1)]) {
            self.add(format!(r#"<path transform="translate({x:.1},{y:.1})" d="{mark}" fill="white" stroke="{colour}" stroke-width="1.6"/>"#));
        }
    }
}
