//go:build unix

package slurm

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rtolab/rtolab/pipeline"
)

func anyJob(*mockJob) bool { return true }

// failing makes the first calls of a command fail.
func failing(command string, times int, message string) func(string, []string) *reply {
	return func(name string, _ []string) *reply {
		if name != command || times == 0 {
			return nil
		}
		times--
		return &reply{Err: message}
	}
}

const timedOut = "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation"

func TestALostJobIsSentAgain(t *testing.T) {
	for _, state := range []string{"CANCELLED", "PREEMPTED", "TIMEOUT", ""} {
		t.Run(cmp.Or(state, "forgotten"), func(t *testing.T) {
			f := newFixture(t)
			f.JobDuration = 2 * time.Second
			g, total := sweep(2, gatedFrom(1, f.gate))
			f.begin(g)
			f.awaitGate()
			f.with(func() { f.end(state, anyJob) })
			f.awaitMessage(state + "; sending 1 stage out again")
			f.openGate()
			f.expectSuccess(total, 2)
		})
	}
}

func TestRetriesAreBoundedAndSpareTheInnocent(t *testing.T) {
	f := newFixture(t)
	f.Retries, f.JobDuration = 2, 30*time.Second
	g, _ := sweep(3, func(i int, t *term) { t.Fault = []string{"crash", "", ""}[i] })
	f.begin(g)
	f.expectFailure("batch/0: no result after 3 attempts", "ended as FAILED", "0.log:", "out of memory")
	if f.outcome.Count(pipeline.Failed) != 1 || f.outcome.Count(pipeline.Ran) != 4 {
		t.Errorf("%d stages ran; errors: %v", f.outcome.Count(pipeline.Ran), f.outcome.Err())
	}
}

func TestAWorkerThatCannotStartShowsWhy(t *testing.T) {
	f := newFixture(t)
	f.Command = []string{"/no/such/rtolab"}
	g, _ := sweep(1, nil)
	f.begin(g)
	f.expectFailure("no result after 2 attempts", "/no/such/rtolab")
}

func TestSbatchTimesOutYetQueues(t *testing.T) {
	f := newFixture(t)
	f.paused = true
	f.intercept = func(name string, args []string) *reply {
		if name != "sbatch" {
			return nil
		}
		f.submit(args)
		return &reply{Err: timedOut}
	}
	g, total := sweep(2, nil)
	f.begin(g)
	f.awaitCalls("squeue", 3)
	f.resume()
	f.expectSuccess(total, 1)
}

func TestSbatchTimesOutAndQueuesNothing(t *testing.T) {
	f := newFixture(t)
	f.Retries, f.intercept = 0, failing("sbatch", 2, timedOut)
	g, total := sweep(2, nil)
	f.begin(g)
	f.expectSuccess(total, 3)
	if option(f.calls["sbatch"][0], "--job-name") == option(f.calls["sbatch"][1], "--job-name") {
		t.Error("two submissions had one name")
	}
}

func TestAControllerThatNeverAnswersEndsTheRun(t *testing.T) {
	for want, intercept := range map[string]func(string, []string) *reply{
		"did not take the jobs in 10 tries": failing("sbatch", -1, timedOut),
		"has not answered":                  func(string, []string) *reply { return &reply{Err: "Unable to contact slurm controller"} },
	} {
		f := newFixture(t)
		f.Poll, f.intercept = time.Millisecond, intercept
		g, _ := sweep(1, nil)
		f.begin(g)
		f.expectFailure(want)
	}
}

func TestAWrongSettingEndsTheRunAtOnce(t *testing.T) {
	for _, message := range []string{
		"sbatch: error: invalid partition specified: shrot",
		"sbatch: error: QOSMaxWallDurationPerJobLimit\nsbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)",
	} {
		f := newFixture(t)
		f.intercept = failing("sbatch", -1, message)
		g, _ := sweep(2, nil)
		f.begin(g)
		if f.expectFailure("slurm refused the jobs", message[:40]); f.called("sbatch") != 1 {
			t.Errorf("sbatch was called %d times", f.called("sbatch"))
		}
	}
}

func TestArraysAreSplitToFitTheLimits(t *testing.T) {
	f := newFixture(t)
	otherJobs := 4 // how many tries find the queue full of the user's other jobs
	f.intercept = func(name string, args []string) *reply {
		switch {
		case name != "sbatch":
		case arraySize(args) > 3:
			return &reply{Err: "sbatch: error: Batch job submission failed: Invalid job array specification"}
		case otherJobs > 0 || f.busy()+arraySize(args) > 4:
			otherJobs--
			return &reply{Err: "sbatch: error: QOSMaxSubmitJobPerUserLimit\nsbatch: error: Batch job submission failed: Job violates accounting/QOS policy"}
		}
		return nil
	}
	f.Retries = 0
	g, total := sweep(9, nil)
	f.begin(g)
	if f.expectSuccess(total, -1); len(f.jobs) != 9 {
		t.Errorf("%d jobs were queued", len(f.jobs))
	}
	f.expectMessage("waiting for room")
}

func TestTheCacheDecidesWhileSqueueFails(t *testing.T) {
	f := newFixture(t)
	f.Retries, f.intercept = 0, failing("squeue", -1, "slurm_load_jobs error: Socket timed out")
	g, total := sweep(2, gatedFrom(0, f.gate))
	f.begin(g)
	f.awaitCalls("squeue", 3)
	f.openGate()
	if f.expectSuccess(total, 1); strings.Count(f.messages, "until squeue answers") != 1 {
		t.Errorf("messages:\n%s", f.messages)
	}
}

func TestAJobRequeuedBehindOurBackIsHarmless(t *testing.T) {
	f := newFixture(t)
	g, total := sweep(2, gatedFrom(0, f.gate))
	f.begin(g)
	f.awaitGate()
	f.with(func() { f.end("PREEMPTED", func(j *mockJob) bool { return j.index == 0 }) })
	f.awaitMessage("array 2")
	f.with(func() { f.start(f.jobs[0]) })
	await("both copies to begin", func() bool {
		return strings.Contains(logTail(jobFile(f.jobs[0].dir, 0, logSuffix)), "started") &&
			strings.Contains(logTail(jobFile(f.jobs[2].dir, 0, logSuffix)), "started")
	})
	f.openGate()
	f.expectSuccess(total, 2)
	for _, l := range must(f.store.Verify(t.Context())) {
		if l.Err != nil {
			t.Error(l.Err)
		}
	}
}

// hide moves an entry out of sight, as NFS can make it seem.
func (f *fixture) hide(name string) (reveal func()) {
	for _, l := range must(f.store.List(f.Context())) {
		if dir, hidden := filepath.Dir(l.Entry.Path("sum")), filepath.Join(f.TempDir(), "entry"); l.Entry.Name() == name {
			check(os.Rename(dir, hidden))
			return func() { check(os.Rename(hidden, dir)) }
		}
	}
	panic("no entry for " + name)
}

// runUnseen has the first job run to its end and hides its entry, all while the
// submitter is inside squeue.
func (f *fixture) runUnseen(reveal chan<- func()) {
	f.paused, f.intercept = true, func(name string, _ []string) *reply {
		if name == "squeue" && f.paused {
			f.mu.Unlock()
			defer f.mu.Lock()
			f.resume()
			f.processes.Wait()
			reveal <- f.hide("batch/0")
		}
		return nil
	}
}

func TestAnEntryThatShowsLateIsWaitedFor(t *testing.T) {
	f, reveal := newFixture(t), make(chan func(), 1)
	f.Retries, f.Poll = 0, 50*time.Millisecond
	f.runUnseen(reveal)
	g, total := sweep(1, nil)
	f.begin(g)
	show := <-reveal
	time.Sleep(3 * lossSettle * f.Poll)
	show()
	f.expectSuccess(total, 1)
}

func TestAnEntryThatNeverShowsIsMadeAgain(t *testing.T) {
	f := newFixture(t)
	f.Poll = 3 * time.Millisecond
	f.runUnseen(make(chan func(), 1))
	g, total := sweep(1, nil)
	f.begin(g)
	f.expectSuccess(total, 2)
}

func TestAWorkerWaitsForAnInputThatShowsLate(t *testing.T) {
	f := newFixture(t)
	f.paused, f.Poll = true, 50*time.Millisecond
	g, total := sweep(1, nil)
	f.begin(g)
	f.awaitMessage("submitted")
	reveal := f.hide("root")
	f.resume()
	await("the worker", func() bool { return exists(jobFile(f.jobs[0].dir, 0, reportSuffix)) })
	time.Sleep(2 * f.Poll)
	reveal()
	f.expectSuccess(total, 1)
}

func TestAJobThatWillNeverStartIsPointedOut(t *testing.T) {
	f := newFixture(t)
	f.paused, f.intercept = true, func(name string, args []string) *reply {
		if name != "squeue" {
			return nil
		}
		return &reply{Out: option(args, "--name") + "|0|1|PENDING|PartitionTimeLimit\n"}
	}
	g, total := sweep(1, nil)
	f.begin(g)
	f.awaitMessage("PartitionTimeLimit")

	// The entry comes from a local run, and the job is no longer needed.
	must(pipeline.Run(t.Context(), g, f.store, pipeline.Options{}))
	if f.expectSuccess(total, 1); f.count("CANCELLED") != 1 {
		t.Error("the job was left in the queue")
	}
}
