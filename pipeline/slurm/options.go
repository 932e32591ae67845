// Package slurm runs a pipeline's Remote stages as Slurm job arrays, on nodes
// that share the store's filesystem.
//
// Slurm does the scheduling and the store decides success: a stage is done when
// its entry is there, whatever became of the job. Only sbatch, squeue and
// scancel are needed, and no accounting.
package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Options configure an [Executor]. None of them enters a cache key.
type Options struct {
	// These go to sbatch, in its syntax. Empty leaves the cluster's default.
	Partition, Account string
	Time               string // the limit of each job, such as "30" or "1:30:00"
	Memory             string // of each job, such as "4G"

	CPUs    int      // of each job, which runs that many stages at a time; 0 means 1
	Extra   []string // further arguments of sbatch, such as "--constraint=icelake"
	MaxJobs int      // the most jobs that are queued or running at once; 0 means 200
	Retries int      // how often a stage is sent out again after losing its job

	// JobDuration is how much work is packed into a job; 0 means 2 minutes. It is
	// cut to half of Time. If all that is ready would take under a hundredth of
	// it, that stays on this host, unless JobDuration is a second or less.
	JobDuration time.Duration

	// Patience is how long a run waits, while none of its jobs makes progress, for
	// squeue to answer, for room in a full queue, or for jobs that are pending for a
	// reason not known to pass. 0 means an hour.
	Patience time.Duration

	// Command starts a worker on a node. It must pass the arguments that follow to [Work].
	Command []string

	// Poll is the interval between looks at the jobs' reports; 0 means a second.
	// Every other wait is a multiple of it.
	Poll time.Duration
}

// Waits, in units of Options.Poll.
const (
	maxGather        = 10            // for more stages to become ready, before packing
	minQueueInterval = 10            // between calls of squeue, at first
	maxQueueInterval = 60            // and once a run is ten minutes old
	lossSettle       = 3             // for the last files of a job that has died
	fileSettle       = 90            // for an entry known to exist; NFS caches a folder for up to 60 s
	submitSettle     = 10            // for a job to appear after sbatch gave no clear answer
	minLimitPause    = 10            // after a submission was refused for a limit
	maxLimitPause    = 120           // and once that has gone on for a while
	hopelessPatience = 60            // for jobs that can never start; Slurm reviews its reasons twice a minute
	defaultPatience  = 3600          // see Options.Patience
	turnPatience     = 7 * 24 * 3600 // for jobs that wait their turn, well within the life of their folder
	outagePatience   = 600           // for a controller that has none of our jobs and does not answer
	ownerPatience    = 120           // for a sign of life from a submitter on another host
)

// maxArray is below Slurm's default MaxArraySize. A lower limit is found by halving.
const maxArray = 1000

func (o Options) withDefaults() Options {
	o.CPUs, o.MaxJobs = cmp.Or(o.CPUs, 1), cmp.Or(o.MaxJobs, 200)
	o.JobDuration, o.Poll = cmp.Or(o.JobDuration, 2*time.Minute), cmp.Or(o.Poll, time.Second)
	o.Patience = cmp.Or(o.Patience, defaultPatience*o.Poll)
	if limit, _ := parseTime(o.Time); limit > 0 {
		o.JobDuration = min(o.JobDuration, limit/2)
	}
	return o
}

// Check reports a mistake in the options, or that Slurm's commands are missing.
// An executor calls it when it is first given a stage.
func (o Options) Check() error {
	if o.CPUs < 0 || o.MaxJobs < 0 || o.Retries < 0 || o.JobDuration < 0 || o.Poll < 0 || o.Patience < 0 {
		return errors.New("slurm: the CPUs, the most jobs, the retries, the job duration and the patience cannot be negative")
	}
	if len(o.Command) == 0 {
		return errors.New("slurm: no command to start a worker with")
	}
	if _, ok := parseTime(o.Time); !ok {
		return fmt.Errorf(`slurm: time %q is not a time limit; write minutes ("30"), "hours:minutes:seconds" or "days-hours"`, o.Time)
	}
	for _, option := range o.Extra {
		if isReserved(option) {
			return fmt.Errorf("slurm: the sbatch option %q would hide the jobs from the run; leave it out", option)
		}
	}
	for _, command := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(command); err != nil {
			return fmt.Errorf("slurm: %s is not on the PATH; run this on a login node of the cluster, or use the local executor", command)
		}
	}
	return nil
}

// isReserved allows for sbatch taking the start of a long option for the whole.
func isReserved(option string) bool {
	if name, _, _ := strings.Cut(option, "="); strings.HasPrefix(name, "--") {
		return slices.ContainsFunc([]string{
			"--array", "--job-name", "--output", "--error", "--chdir", "--requeue", "--wrap", "--wait", "--test-only",
		}, func(reserved string) bool { return strings.HasPrefix(reserved, name) })
	}
	return len(option) >= 2 && option[0] == '-' && strings.ContainsRune("aJoeDW", rune(option[1]))
}

// parseTime reads a time limit in one of sbatch's forms: m, m:s, h:m:s, d-h,
// d-h:m or d-h:m:s. It returns 0 for no limit.
func parseTime(text string) (limit time.Duration, ok bool) {
	if text == "" || strings.EqualFold(text, "unlimited") || strings.EqualFold(text, "infinite") {
		return 0, true
	}
	fields := strings.Split(strings.Replace(text, "-", ":", 1), ":")
	units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	switch {
	case strings.HasPrefix(text, fields[0]+"-"):
	case strings.Contains(text, "-"):
		return 0, false
	case len(fields) < 3:
		units = units[2:]
	default:
		units = units[1:]
	}
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 16)
		if err != nil || i >= len(units) {
			return 0, false
		}
		limit += time.Duration(n) * units[i]
	}
	return limit, true
}
