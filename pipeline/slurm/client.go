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

// These timeouts only end a command that hangs. Slurm waits 10 s for a reply, and
// at a full queue sbatch makes 16 tries, with 120 s of sleep between them.
const (
	queryTimeout  = 2 * time.Minute
	submitTimeout = 6 * time.Minute
)

// A user's defaults could filter our jobs out of a listing, look for them on
// another cluster, or make a command wait.
var (
	hiddenFromQueries = []string{"SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS="}
	hiddenFromSbatch  = []string{"SBATCH_WAIT=", "SBATCH_ERROR="}
)

// command runs one of Slurm's programs, with no shell in between.
func command(ctx context.Context, name string, args ...string) (string, error) {
	timeout, hidden := queryTimeout, hiddenFromQueries
	if name == "sbatch" {
		timeout, hidden = submitTimeout, hiddenFromSbatch
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(hidden, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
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

// sbatch submits an array of size jobs from dir, and returns its id, with
// the cluster that it went to if sbatch had to choose one.
func (o Options) sbatch(ctx context.Context, dir string, size int) (id, cluster string, err error) {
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
	id, cluster, _ = strings.Cut(lines[len(lines)-1], ";")
	return id, cluster, err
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

// waits reports whether the job is yet to start, or is held from starting again.
func (s sighting) waits() bool {
	return slices.Contains([]string{"PENDING", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}, s.state)
}

// squeue lists the jobs of the named arrays, by name and index. Jobs that have
// ended are listed for a few minutes.
func (where scope) squeue(ctx context.Context, names []string) (map[string]map[int]sighting, error) {
	out, err := command(ctx, "squeue", where.on("--noheader", "--array", "--all", "--states=all",
		"--user="+cmp.Or(where.User, strconv.Itoa(os.Getuid())), "--name="+strings.Join(names, ","), "--format=%j|%K|%F|%T|%r")...)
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
func (where scope) scancel(ctx context.Context, name string) error {
	_, err := command(ctx, "scancel", where.on("--name="+name)...)
	return err
}
