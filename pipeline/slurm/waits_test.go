//go:build unix

package slurm

import (
	"errors"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"
)

func TestJobsAreFollowedToAnotherCluster(t *testing.T) {
	for name, choose := range map[string]func(*fixture){
		"by the site":        func(*fixture) {},
		"by an option":       func(f *fixture) { f.Extra = []string{"--cluster=near,far"} },
		"by the environment": func(f *fixture) { f.Setenv("SBATCH_CLUSTERS", "near,far") },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.Retries, f.paused, f.remote = 0, true, "far"
			choose(f)
			g, _ := sweep(1, nil)
			f.begin(g)
			f.awaitCalls("squeue", 2)
			f.cancel()
			f.running.Wait()
			asked := f.calls["squeue"][0]
			if f.called("sbatch") != 1 || f.count("CANCELLED") != 1 || option(asked, "--clusters") != "far" || option(asked, "--user") != strconv.Itoa(os.Getuid()) {
				t.Errorf("the calls were %q\n%s", f.calls, f.messages)
			}
		})
	}
}

func TestJobsOnAnotherClusterAreFoundWithoutAnAnswerFromSbatch(t *testing.T) {
	f := newFixture(t)
	f.Extra, f.paused, f.remote = []string{"-M", "near,far"}, true, "far"
	f.intercept = func(name string, args []string) *reply {
		if name != "sbatch" {
			return nil
		}
		f.submit(args)
		return &reply{Err: timedOut}
	}
	g, total := sweep(1, nil)
	f.begin(g)
	f.awaitMessage("submitted")
	f.resume()
	f.expectSuccess(total, 1)
}

func TestTheNextRunFindsJobsOnAnotherCluster(t *testing.T) {
	f := newFixture(t)
	f.paused, f.remote, f.intercept = true, "far", failing("scancel", 1, "scancel: error: Socket timed out")
	g, total := sweep(1, nil)
	f.begin(g)
	f.awaitMessage("submitted")
	f.cancel()
	f.running.Wait()
	f.expectMessage("scancel --clusters=far --name=rtolab-")
	f.begin(g)
	f.awaitCalls("squeue", 2)
	f.resume()
	f.expectSuccess(total, 1)
}

const (
	policy    = "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
	queueFull = "sbatch: error: Slurm job queue full, sleeping and retrying; "
	failure   = "sbatch: error: Batch job submission failed: "
)

func TestRefusals(t *testing.T) {
	for message, want := range map[string]refusal{
		policy: overLimit,
		"sbatch: error: MaxSubmitJobsPerAccount; " + policy:                                         overLimit,
		"sbatch: error: AssocGrpSubmitJobsLimit; " + policy:                                         overLimit,
		"sbatch: error: MaxCpuPerAccount; " + policy:                                                permanent,
		"sbatch: error: QOSMinGRES; " + policy:                                                      permanent,
		queueFull + failure + "MaxJobCount limit reached":                                           overLimit,
		queueFull + failure + "Unable to create job record, try again":                              overLimit,
		failure + "Resource temporarily unavailable":                                                overLimit,
		queueFull + failure + "Invalid qos specification":                                           permanent,
		"sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying; " + timedOut: unclear,
	} {
		if got := classify(errors.New(message)); got != want {
			t.Errorf("%s: got %d, want %d", message, got, want)
		}
	}
}

func TestOutlooks(t *testing.T) {
	for want, reasons := range map[outlook]string{
		routine: "None|Priority|Resources|Nodes required for job are DOWN, DRAINED or reserved for jobs in higher priority partitions",
		temporary: "Dependency|AssocGrpCpuLimit|AssocGrpBilling|QOSGrpGRES|AssocGrpCPURunMinutesLimit|AssocGrpBillingRunMinutes|QOSMaxJobsPerUserLimit|" +
			"AssocMaxJobsLimit|MaxCpuPerAccount|MaxCpuRunMinsPerUser|ReqNodeNotAvail, Reserved for maintenance",
		doubtful: "AssocGrpBillingMinutes|AssocGrpCPUMinutesLimit|QOSGrpWallLimit|JobHeldUser|PartitionTimeLimit|InvalidAccount|" +
			"launch failed requeued held|ReqNodeNotAvail, UnavailableNodes:n1|SomethingNew",
		hopeless: "QOSMinCpuNotSatisfied|QOSMinGRES|MaxMemPerLimit|DependencyNeverSatisfied|QOSMaxWallDurationPerJobLimit|AssocMaxMemPerNode|QOSNotAllowed",
	} {
		for reason := range strings.SplitSeq(reasons, "|") {
			if got := outlookOf(reason); got != want {
				t.Errorf("%s: got %d, want %d", reason, got, want)
			}
		}
	}
}

func TestEveryWaitEnds(t *testing.T) {
	for want, stage := range map[string]func(*fixture){
		"for the reason AssocGrpBillingMinutes": func(f *fixture) { f.reason = "AssocGrpBillingMinutes" },
		"for the reason QOSMinGRES":             func(f *fixture) { f.reason, f.Patience = "QOSMinGRES", time.Hour },
		"squeue has failed":                     func(f *fixture) { f.intercept = failing("squeue", -1, "Socket timed out") },
		"no room for one job":                   func(f *fixture) { f.intercept = failing("sbatch", -1, queueFull+failure+"MaxJobCount limit reached") },
	} {
		t.Run(want, func(t *testing.T) {
			f := newFixture(t)
			f.Poll, f.Patience, f.paused = 2*time.Millisecond, 100*time.Millisecond, true
			stage(f)
			g, _ := sweep(2, nil)
			f.begin(g)
			f.expectFailure(want)
			if f.count("PENDING") != 0 {
				t.Error("jobs were left in the queue")
			}
		})
	}
}

func TestPatienceIsNotSpentOnAWaitThatPasses(t *testing.T) {
	f := newFixture(t)
	f.Patience, f.paused, f.reason = time.Nanosecond, true, "QOSMaxJobsPerUserLimit"
	g, total := sweep(2, gatedFrom(0, f.gate))
	f.begin(g)
	f.awaitMessage("QOSMaxJobsPerUserLimit")
	f.awaitCalls("squeue", 2)
	// Nor while another job runs.
	f.with(func() {
		f.start(f.jobs[0])
		f.reason = "AssocGrpBillingMinutes"
	})
	f.awaitMessage("may never mend")
	f.awaitCalls("squeue", 2)
	f.resume()
	f.openGate()
	f.expectSuccess(total, 1)
}
