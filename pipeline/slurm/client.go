package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// commandTimeout is far above Slurm's own, so it only ends a command that hangs.
const commandTimeout = 2 * time.Minute

// command runs one of Slurm's programs, with no shell in between.
func command(ctx context.Context, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	// A user's defaults could filter our jobs out of a listing, or make a command wait.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ERROR="}, func(prefix string) bool {
			return strings.HasPrefix(variable, prefix)
		})
	})
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, time.Second
	if err := cmd.Run(); err != nil {
		if ctx.Err() != nil {
			return "", fmt.Errorf("%s timed out", name)
		}
		message := cmp.Or(strings.TrimSpace(stderr.String()), name+": "+err.Error())
		return "", fmt.Errorf("%s", strings.ReplaceAll(message, "\n", "; "))
	}
	return stdout.String(), nil
}

// sbatch submits an array of size jobs from dir, and returns its id.
func (o Options) sbatch(ctx context.Context, dir string, size int) (string, error) {
	args := []string{"--cpus-per-task=" + strconv.Itoa(o.CPUs), "--ntasks=1"}
	for _, option := range [][2]string{
		{"--partition=", o.Partition}, {"--account=", o.Account}, {"--time=", o.Time}, {"--mem=", o.Memory},
	} {
		if option[1] != "" {
			args = append(args, option[0]+option[1])
		}
	}
	args = append(append(args, o.Extra...),
		"--parsable",
		"--no-requeue", // retries have one owner: the executor
		"--job-name="+filepath.Base(dir),
		"--array=0-"+strconv.Itoa(size-1),
		"--chdir="+dir,
		"--output="+outputPattern(dir), "--open-mode=append",
		filepath.Join(dir, scriptFile))
	out, err := command(ctx, "sbatch", args...)
	lines := strings.Split(strings.TrimSpace(out), "\n")
	id, _, _ := strings.Cut(lines[len(lines)-1], ";")
	return id, err
}

// outputPattern names each job's log for Slurm, which notes there why it killed
// a job. A backslash anywhere turns patterns off, so then those notes are
// dropped; the job's script sends its own output to the log in any case.
func outputPattern(dir string) string {
	if strings.Contains(dir, `\`) {
		return os.DevNull
	}
	return filepath.Join(strings.ReplaceAll(dir, "%", "%%"), "%a"+logSuffix)
}

// A refusal is what a failure of sbatch means.
type refusal int

const (
	permanent refusal = iota // the options are wrong
	unclear                  // the job may or may not be queued
	tooLarge                 // over MaxArraySize
	overLimit                // too many jobs for now
)

func classify(err error) refusal {
	says := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(p string) bool { return strings.Contains(strings.ToLower(err.Error()), p) })
	}
	switch {
	case says("invalid job array"):
		return tooLarge
	case says("maxsubmit", "grpsubmit", "temporarily"):
		return overLimit
	case says("accounting/qos policy") && !says("sbatch: error: qos", "sbatch: error: assoc"): // no other limit is named
		return overLimit
	case says("timed out", "timeout", "unable to contact", "connection", "zero bytes", "standby mode", "unexpected message", "signal:"):
		return unclear
	}
	return permanent
}

// A sighting is what squeue says about one job of an array.
type sighting struct {
	array, state, reason string
}

// ended reports whether the job is over. A state that is not known here is not.
func (s sighting) ended() bool {
	return slices.Contains([]string{
		"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL", "PREEMPTED", "OUT_OF_MEMORY", "BOOT_FAIL", "DEADLINE", "REVOKED",
	}, s.state)
}

// stuck reports whether the job waits for something that time will not bring.
func (s sighting) stuck() bool {
	reason := strings.ToLower(s.reason)
	return s.state == "PENDING" && slices.ContainsFunc([]string{"held", "partition", "perjob", "invalid", "badconstraints"},
		func(word string) bool { return strings.Contains(reason, word) && !strings.Contains(reason, "priority") })
}

// squeue lists the jobs of the named arrays, by name and index. Jobs that have
// ended are listed for a few minutes.
func squeue(ctx context.Context, names []string) (map[string]map[int]sighting, error) {
	out, err := command(ctx, "squeue", "--noheader", "--array", "--all", "--states=all",
		"--name="+strings.Join(names, ","), "--format=%j|%K|%F|%T|%r")
	if err != nil {
		return nil, err
	}
	arrays := map[string]map[int]sighting{}
	for line := range strings.Lines(out) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 5)
		if len(fields) < 5 {
			continue
		}
		name, seen := fields[0], sighting{fields[2], fields[3], fields[4]}
		if arrays[name] == nil {
			arrays[name] = map[int]sighting{}
		}
		if index, err := strconv.Atoi(fields[1]); err == nil {
			arrays[name][index] = seen
		}
	}
	return arrays, nil
}

// scancel goes by name, which also finds an array whose id was never learnt.
func scancel(ctx context.Context, name string) error {
	_, err := command(ctx, "scancel", "--name="+name)
	return err
}
