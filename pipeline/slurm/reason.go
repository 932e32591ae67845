package slurm

import (
	"regexp"
	"slices"
	"strings"
)

// The names and messages here are those of Slurm's job_state_reason.c,
// slurm_errno.c and sbatch.c.

// A refusal is what a failure of sbatch means.
type refusal int

const (
	permanent refusal = iota // the options are wrong
	unclear                  // the job may or may not be queued
	tooLarge                 // over MaxArraySize
	overLimit                // too many jobs for now
)

var (
	// sbatch notes that it is trying again before it says how that ended.
	retryNotice = regexp.MustCompile(`[^;]*retrying[^;]*`)
	// The controller names the limit that a job violates on a line of its own.
	namedLimit = regexp.MustCompile(`error: [a-z]+(;|$)`)
)

func classify(err error) refusal {
	message := retryNotice.ReplaceAllString(strings.ToLower(err.Error()), "")
	says := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(p string) bool { return strings.Contains(message, p) })
	}
	switch {
	case says("invalid job array"):
		return tooLarge
	case says("maxsubmit", "grpsubmit", "maxjobcount", "temporarily", "unable to create job record", "nodes are busy", "ports are in use"):
		return overLimit
	case says("accounting/qos policy") && !namedLimit.MatchString(message):
		return overLimit
	case says("timed out", "timeout", "unable to contact", "connection", "zero bytes", "standby mode", "unexpected message", "signal:"):
		return unclear
	}
	return permanent
}

// An outlook is what waiting can do for a pending job.
type outlook int

const (
	routine   outlook = iota // it is waiting its turn
	temporary                // time, or the end of other jobs, will let it start
	doubtful                 // someone may have to act; any reason that is not known is this
	hopeless                 // it asks for what it can never have
)

var (
	routineReason = regexp.MustCompile(`^(|None|Priority|Resources|Prolog|SchedDefer|Cleaning|JobArrayTaskLimit|FedJobLock)$` +
		`|^Nodes required for job are DOWN, DRAINED or reserved`)
	// Limits on what is in use at one time pass. Those on the minutes or the wall
	// time used so far are budgets, and do not.
	temporaryReason = regexp.MustCompile(`^(Dependency|BeginTime|Licenses|Reservation|MaxPoweredUpNodes|MpiPortsBusy|BurstBuffer(Resources|StageIn))$` +
		`|^ReqNodeNotAvail, (Reserved for maintenance|May be reserved)` +
		`|^(Assoc|QOS)Grp(Cpu|Jobs|Mem|Node|SubmitJobs|Energy|GRES|License|BB|Billing|Unknown)(Limit)?$` +
		`|^(AssocMaxJobs|AssocMaxSubmitJob|AssociationJob|QOSJob)Limit$` +
		`|^\w+(RunMinutes|PerUser|PerAccount)(Limit)?$`)
	hopelessReason = regexp.MustCompile(`^(DependencyNeverSatisfied|MaxMemPerLimit|BadConstraints|QOSMin\w+|\w+NotAllowed|\w+Per(Job|Node)(Limit)?)$`)
)

// outlookOf judges the reason that squeue gives for a pending job.
func outlookOf(reason string) outlook {
	switch {
	case routineReason.MatchString(reason):
		return routine
	case temporaryReason.MatchString(reason):
		return temporary
	case hopelessReason.MatchString(reason):
		return hopeless
	}
	return doubtful
}
