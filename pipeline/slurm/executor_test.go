//go:build unix

package slurm

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rtolab/rtolab/pipeline"
)

func TestBatchesGoOutPackedInOneArray(t *testing.T) {
	f := newFixture(t)
	worker := filepath.Join(t.TempDir(), "a worker's `name`\r\n")
	check(os.Symlink(f.Command[0], worker))
	f.Command[0], f.JobDuration, f.CPUs = worker, 2*time.Second, 2
	f.Partition, f.Account, f.Time, f.Memory, f.Extra = "short", "o'brien lab", "10", "4G", []string{"--comment=a; b"}
	g, total := sweep(10, nil)
	f.begin(g)
	f.expectSuccess(total, 1)
	for _, want := range []string{
		"--array=0-2", "--cpus-per-task=2", "--partition=short", "--account=o'brien lab", "--time=10", "--mem=4G", "--comment=a; b", "--no-requeue",
	} {
		if !slices.Contains(f.calls["sbatch"][0], want) {
			t.Errorf("no %s in %q", want, f.calls["sbatch"][0])
		}
	}
	for _, s := range g.Stages() {
		if cpu := f.outcome.Entry(s).CPU(); s.Remote != (cpu == "node") || f.outcome.Result(s).Status != pipeline.Ran {
			t.Errorf("%s: %v on %s", s.Name, f.outcome.Result(s).Status, cpu)
		}
	}

	f.Partition = "other"
	f.begin(g)
	f.expectSuccess(total, 1)
}

func TestCheapWorkStaysHere(t *testing.T) {
	f := newFixture(t)
	f.JobDuration = time.Hour
	g, total := sweep(3, nil)
	f.begin(g)
	f.expectSuccess(total, 0)
	f.expectMessage("not worth a Slurm job")
}

func TestJobsInFlightAreCapped(t *testing.T) {
	f := newFixture(t)
	f.MaxJobs, f.JobDuration = 3, time.Nanosecond
	g, total := sweep(8, nil)
	f.begin(g)
	if f.expectSuccess(total, -1); f.peak != 3 || len(f.jobs) != 8 {
		t.Errorf("%d jobs, at most %d at once", len(f.jobs), f.peak)
	}
}

func TestAFailedStageIsNotRetriedAndStopsNoOther(t *testing.T) {
	f := newFixture(t)
	f.JobDuration = 3 * time.Second
	g, _ := sweep(3, func(i int, t *term) { t.Fault = []string{"error", "", ""}[i] })
	f.begin(g)
	f.expectFailure("batch/0: the solver diverged", "Slurm job 1_0", "batch/0: started")
	if f.outcome.Count(pipeline.Ran) != 4 || f.called("sbatch") != 1 {
		t.Errorf("%d stages ran in %d submissions", f.outcome.Count(pipeline.Ran), f.called("sbatch"))
	}
	if !exists(jobFile(f.jobs[0].dir, 0, logSuffix)) {
		t.Error("the log that the error names is gone")
	}
}

func TestAWorkerOfAnotherBuildRefuses(t *testing.T) {
	f := newFixture(t)
	f.Command[2] = "2"
	g, _ := sweep(2, nil)
	f.begin(g)
	f.expectFailure("refused its work", `is build "2", but the run is build "1"`)
	if n := len(must(f.store.List(t.Context()))); n != 2 || f.called("sbatch") != 1 {
		t.Errorf("%d entries after %d submissions", n, f.called("sbatch"))
	}
}

func TestCancellingCancelsTheJobs(t *testing.T) {
	f := newFixture(t)
	g, _ := sweep(2, gatedFrom(0, f.gate))
	f.begin(g)
	f.awaitGate()
	f.cancel()
	if f.running.Wait(); !errors.Is(f.err, context.Canceled) || f.count("CANCELLED") != 2 {
		t.Errorf("error %v, %d jobs cancelled", f.err, f.count("CANCELLED"))
	}
}

func TestJobsThatCouldNotBeCancelledAreNamed(t *testing.T) {
	f := newFixture(t)
	f.intercept = failing("scancel", 1, "scancel: error: Unable to contact slurm controller")
	g, total := sweep(2, gatedFrom(0, f.gate))
	f.begin(g)
	f.awaitGate()
	f.cancel()
	f.running.Wait()
	f.expectMessage("scancel --name=" + f.jobs[0].name)
	f.begin(g)
	f.awaitMessage("picking up")
	f.openGate()
	f.expectSuccess(total, 1)
}

// orphan leaves the jobs of sweep(3) with a dead submitter: one done, two at the gate.
func (f *fixture) orphan() (*pipeline.Graph, *pipeline.Stage) {
	submitter := exec.Command(must(os.Executable()), "submitter", f.store.Dir(), f.gate)
	check(submitter.Start())
	f.awaitGate()
	await("the first job", func() bool { return f.count("COMPLETED") == 1 })
	check(submitter.Process.Kill())
	_ = submitter.Wait() // it was killed
	return sweep(3, gatedFrom(1, f.gate))
}

func TestARunPicksUpTheJobsOfADeadOne(t *testing.T) {
	f := newFixture(t)
	g, total := f.orphan()
	if c := must(f.store.Collect(t.Context(), pipeline.CollectOptions{})); len(c.Removed) > 0 || c.Kept != 3 || c.Leftovers > 0 {
		t.Errorf("with jobs running, collected %+v", c)
	}
	f.begin(g)
	f.awaitMessage("picking up")
	f.awaitCalls("squeue", 2)
	f.openGate()
	if f.expectSuccess(total, 1); f.outcome.Count(pipeline.Cached) != 3 {
		t.Errorf("%d stages were cached", f.outcome.Count(pipeline.Cached))
	}
	f.processes.Wait()
	if c := must(f.store.Collect(t.Context(), pipeline.CollectOptions{})); c.Kept > 0 {
		t.Errorf("with no job left, kept %d entries", c.Kept)
	}
}

func TestPickedUpJobsThatHaveDiedCostNoRetry(t *testing.T) {
	f := newFixture(t)
	g, total := f.orphan()
	f.with(func() { f.end("", anyJob) })
	f.openGate()
	f.Retries = 0
	f.begin(g)
	f.expectSuccess(total, 2)
}

func TestPickedUpJobsAreCancelledWithTheRun(t *testing.T) {
	f := newFixture(t)
	g, _ := f.orphan()
	f.begin(g)
	f.awaitMessage("picking up")
	f.cancel()
	if f.running.Wait(); f.count("CANCELLED") != 2 {
		t.Errorf("%d jobs were cancelled", f.count("CANCELLED"))
	}
}

func TestASecondRunSharesJobsButCannotCancelThem(t *testing.T) {
	f := newFixture(t)
	g, total := sweep(2, gatedFrom(0, f.gate))
	f.begin(g)
	f.awaitGate()
	second := &fixture{T: t, cluster: f.cluster, Options: f.Options, store: f.store}
	second.begin(g)
	second.awaitMessage("picking up")
	second.cancel()
	second.running.Wait()
	f.openGate()
	f.expectSuccess(total, 1)
}

func TestDamageFoundOnANodeIsRepaired(t *testing.T) {
	f := newFixture(t)
	g, _ := sweep(0, nil)
	path := must(pipeline.Run(t.Context(), g, f.store, pipeline.Options{})).Entry(g.Stages()[1]).Path("sum")
	info, data := must(os.Stat(path)), must(os.ReadFile(path))
	data[20]++
	check(errors.Join(os.WriteFile(path, data, 0o666), os.Chtimes(path, time.Time{}, info.ModTime())))
	f.Retries = 0
	g, total := sweep(2, nil)
	f.begin(g)
	f.expectSuccess(total, -1)
	f.expectMessage("running root again")
}

func TestCheckNamesTheMistake(t *testing.T) {
	newCluster(t)
	for want, edit := range map[string]func(*Options){
		"cannot be negative":        func(o *Options) { o.MaxJobs = -1 },
		"no command":                func(o *Options) { o.Command = nil },
		`"2h" is not a time limit`:  func(o *Options) { o.Time = "2h" },
		`"--job-name=x" would hide`: func(o *Options) { o.Extra = []string{"--job-name=x"} },
		`"--test" would hide`:       func(o *Options) { o.Extra = []string{"--test"} },
	} {
		o := testOptions()
		if edit(&o); o.Check() == nil || !strings.Contains(o.Check().Error(), want) {
			t.Errorf("got %v, want an error with %s", o.Check(), want)
		}
	}
	f := newFixture(t)
	t.Setenv("PATH", "")
	g, _ := sweep(1, nil)
	f.begin(g)
	f.expectFailure("sbatch is not on the PATH")
}

func TestALogsPathIsNoPattern(t *testing.T) {
	if got := outputPattern("/a 100%j"); got != "/a 100%%j/%a.log" || outputPattern(`/a\b`) != os.DevNull {
		t.Errorf("got %s and %s", got, outputPattern(`/a\b`))
	}
}

func TestTimeLimits(t *testing.T) {
	for text, want := range map[string]string{
		"30": "30m0s", "1:30": "1m30s", "1:02:03": "1h2m3s", "2-1": "49h0m0s", "1-0:30": "24h30m0s", "1-1:1:1": "25h1m1s", "UNLIMITED": "0s",
		"1:2:3:4": "", "1:2-3": "", "-1": "", "1-2-3": "", "1.5": "",
	} {
		if got, ok := parseTime(text); ok != (want != "") || ok && got.String() != want {
			t.Errorf("%q gave %v, %v", text, got, ok)
		}
	}
	if got := (Options{Time: "1"}).withDefaults().JobDuration; got != 30*time.Second {
		t.Errorf("a job of one minute is given %v of work", got)
	}
}
