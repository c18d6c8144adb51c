//! The README's and the tutorial's commands give the output that they show.

use crate::support::Scratch;

/// Runs the `$` lines of each `console` block in one folder. A last line of `...` stands for more output.
fn check_transcripts(markdown: &str) -> usize {
    let scratch = Scratch::new();
    let blocks = markdown.split("```console\n").skip(1).map(|rest| format!("\n{}", rest.split("```").next().unwrap()));
    let steps: Vec<String> =
        blocks.flat_map(|block| block.split("\n$ ").skip(1).map(String::from).collect::<Vec<_>>()).collect();
    for step in &steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let (printed, shown) = (scratch.shell(&format!("exec 2>&1; {command}")).out, shown.trim_end());
        match shown.strip_suffix("...") {
            Some(start) => assert!(printed.starts_with(start), "{command} printed:\n{printed}"),
            None => assert_eq!(printed.trim_end(), shown, "{command}"),
        }
    }
    steps.len()
}

#[test]
fn the_readme_shows_real_output() {
    assert!(check_transcripts(include_str!("../../README.md")) > 0);
}

#[test]
fn the_page_on_certificates_shows_real_output() {
    assert_eq!(check_transcripts(include_str!("../../docs/certificates.md")), 3);
}

#[test]
fn the_recipes_run_as_written() {
    assert!(check_transcripts(include_str!("../../docs/recipes.md")) > 8);
}

#[test]
fn the_tutorial_runs_as_written() {
    assert!(check_transcripts(include_str!("../../docs/tutorial.md")) > 10);
}
