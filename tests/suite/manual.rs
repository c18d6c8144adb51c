//! The manual's commands give the output that they show, and its links lead somewhere.

use std::path::Path;

use crate::support::{ROOT, Scratch};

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
#[ignore = "needs cvc5 and jq"]
fn the_recipes_run_as_written() {
    assert!(check_transcripts(include_str!("../../docs/recipes.md")) > 8);
}

#[test]
fn the_tutorial_runs_as_written() {
    assert!(check_transcripts(include_str!("../../docs/tutorial.md")) > 10);
}

/// The text outside fenced blocks and code spans.
fn prose(markdown: &str) -> String {
    let unfenced: String = markdown.split("```").step_by(2).collect();
    unfenced.split('`').step_by(2).collect()
}

/// The anchors that GitHub gives the headings.
fn anchors(markdown: &str) -> Vec<String> {
    let unfenced: String = markdown.split("```").step_by(2).collect();
    let mut anchors = Vec::new();
    for heading in unfenced.lines().filter(|line| line.starts_with('#')) {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        anchors.push(words.replace(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter), ""));
    }
    anchors
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let root = Path::new(ROOT);
    let mut pages = vec![root.join("README.md")];
    pages.extend(root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()));
    pages.retain(|page| page.extension().is_some_and(|end| end == "md"));
    let mut followed = 0;
    for page in pages {
        for rest in prose(&std::fs::read_to_string(&page).unwrap()).split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if link.starts_with("https://") {
                continue;
            }
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            if !anchor.is_empty() {
                let anchors = anchors(&std::fs::read_to_string(target).unwrap());
                assert!(anchors.contains(&anchor.into()), "{}: {link}", page.display());
            }
            followed += 1;
        }
    }
    assert!(followed > 50);
}
