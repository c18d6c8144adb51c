//! Batches under Slurm. The ignored test needs a real one, which `scripts/with-slurm` starts.

use crate::batches::{eventually, statuses};
use crate::support::Scratch;

/// A folder name that a careless script would run.
const AWKWARD: &str = "it's $(touch hacked) %j \"x\"";

fn with_awkward_folder() -> (Scratch, String) {
    let (scratch, folder) = (Scratch::new(), shlex::try_quote(AWKWARD).unwrap().into_owned());
    scratch.shell(&format!("mkdir {folder} && cp specs/cell.* specs/mutex.json specs/vehicle.json {folder}")).exits(0);
    (
        scratch,
        format!(
            "batch {folder} --out {folder}/out --engines auto,smt-counts --timeout 50 --memory 200M --slurm --tasks 4"
        ),
    )
}

#[test]
fn the_script_requests_the_limits_and_keeps_paths_as_text() {
    let (scratch, batch) = with_awkward_folder();
    let ran = scratch.run(&format!("{batch} --print-script")).exits(0);
    let script =
        ran.prints("#SBATCH --array=1-4\n#SBATCH --time=4\n#SBATCH --cpus-per-task=1\n#SBATCH --mem=495M\n").out;
    scratch.write("job.sh", script);
    scratch.shell("for task in 1 3; do SLURM_ARRAY_TASK_ID=$task sh job.sh || exit 1; done; test ! -e hacked").exits(0);
    scratch.run(&format!("{batch} --print-script")).prints("#SBATCH --array=2,4\n");
    scratch.run("batch specs --out out --slurm").refuses("--timeout");
}

#[test]
fn a_task_that_fails_while_sbatch_waits_was_still_submitted() {
    let (scratch, batch) = with_awkward_folder();
    scratch
        .write("bin/sbatch", "#!/bin/sh\necho call >>calls\nif grep -q array=; then echo '7;here'; exit 1; fi\necho 8");
    let ran = scratch.shell(&format!("chmod +x bin/sbatch; PATH=bin:$PATH firecount {batch} -- --wait"));
    let said = ran.exits(4).prints("Submitted job array 7 with 4 tasks. Job 8").err;
    assert!(said.contains("a task of job array 7 ran") && !said.contains("did not take"), "{said}");
    assert_eq!(scratch.read("calls"), "call\ncall\n");
}

#[test]
#[ignore = "needs a running Slurm"]
fn a_job_array_runs_gathers_and_resumes() {
    let (scratch, batch) = with_awkward_folder();
    let out = format!("{AWKWARD}/out");
    let wait_for_all = || {
        eventually(|| scratch.shell("squeue --noheader").exits(0).out.is_empty());
        assert_eq!(statuses(&scratch, &out).into_values().collect::<Vec<_>>(), ["complete"; 6]);
    };
    scratch.run(&format!("{batch} -- --partition=nowhere")).refuses("sbatch did not take the job");
    scratch.run(&format!("{batch} -- --hold --comment=passed-through")).exits(0).prints("with 4 tasks");
    scratch.shell("squeue --noheader --format '%k %l %m'").prints("passed-through 4:00 495M");
    scratch.shell("scontrol release $(squeue --noheader --format %F | sort -u)").exits(0);
    wait_for_all();
    assert!(
        scratch
            .path(&format!("{out}/slurm"))
            .read_dir()
            .unwrap()
            .flatten()
            .any(|log| log.file_name().to_string_lossy().starts_with("summary-"))
    );

    let kept = scratch.read(&format!("{out}/records/mutex.auto.json"));
    for lost in ["results/cell.auto.json", "summary.json"] {
        std::fs::remove_file(scratch.path(&format!("{out}/{lost}"))).unwrap();
    }
    scratch.run(&batch).exits(0).prints("with 1 task.");
    wait_for_all();
    assert_eq!(scratch.read(&format!("{out}/records/mutex.auto.json")), kept);
    assert!(scratch.run(&batch).exits(0).err.contains("nothing was submitted"));
}

#[test]
#[ignore = "needs a running Slurm"]
fn the_options_of_a_real_cluster_do_not_clash() {
    for (options, tasks) in [
        ("--throttle 2 -- --partition=short --mem-per-cpu=300M --quiet", "[1-4%2] 4:00 300M"),
        ("-- --array=1-4%3", "[1-4%3] 4:00 495M"),
        ("-- -a 1-4%1", "[1-4%1] 4:00 495M"),
    ] {
        let (scratch, batch) = with_awkward_folder();
        let submitted = scratch.run(&format!("{batch} {options} --hold")).exits(0).out;
        let ids: Vec<&str> = submitted.split(' ').filter(|word| word.parse::<u32>().is_ok()).collect();
        let (array, gather) = (ids[0], ids[2]);
        let queue = |job: &str| scratch.shell(&format!("squeue --noheader --jobs {job} --format '%i %l %m'"));
        queue(array).prints(&format!("{array}_{tasks}"));
        queue(gather).prints(&format!("{gather} 4:00"));
        scratch.shell(&format!("scontrol release {array},{gather}")).exits(0);
        eventually(|| queue(gather).out.is_empty());
        assert_eq!(statuses(&scratch, &format!("{AWKWARD}/out")).into_values().collect::<Vec<_>>(), ["complete"; 6]);
    }
}
