//go:build unix

package slurm

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
)

// A cluster stands in for Slurm. The test binary, under the names sbatch, squeue
// and scancel, passes its arguments to it; it runs the real job scripts.
type cluster struct {
	mu     sync.Mutex
	jobs   []*mockJob
	calls  map[string][][]string
	arrays int
	peak   int // of jobs that had not begun, or were running with work left
	paused bool
	// remote, if it is set, names the cluster that all jobs go to. Only commands
	// that ask for it find them.
	remote string
	reason string // of the pending jobs
	// intercept may answer for a command. It is called with mu held.
	intercept func(name string, args []string) *reply
	processes sync.WaitGroup
}

type mockJob struct {
	name, dir, script, state string
	array, index             int
	process                  *os.Process
}

type reply struct{ Out, Err string }

const socketVariable = "SLURM_TEST_SOCKET"

// mockCommand is the main function of sbatch, squeue and scancel.
func mockCommand() {
	conn := must(net.Dial("unix", os.Getenv(socketVariable)))
	check(json.NewEncoder(conn).Encode(os.Args))
	var r reply
	check(json.NewDecoder(conn).Decode(&r))
	if fmt.Print(r.Out); r.Err != "" {
		fmt.Fprintln(os.Stderr, r.Err)
		os.Exit(1)
	}
}

func newCluster(t *testing.T) *cluster {
	c := &cluster{calls: map[string][][]string{}}
	bin := must(os.MkdirTemp("", "slurm")) //nolint:usetesting // t.TempDir can be too long for a socket
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		check(os.Symlink(must(os.Executable()), filepath.Join(bin, name)))
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv("GORACE", "atexit_sleep_ms=0") // or under -race every command takes a second
	t.Setenv(socketVariable, filepath.Join(bin, "socket"))
	listener := must(net.Listen("unix", os.Getenv(socketVariable)))
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			// A command may be killed at any point.
			if args := []string(nil); json.NewDecoder(conn).Decode(&args) == nil {
				_ = json.NewEncoder(conn).Encode(c.handle(filepath.Base(args[0]), args[1:]))
			}
			_ = conn.Close()
		}
	}()
	t.Cleanup(func() {
		check(listener.Close())
		c.with(func() { c.end("CANCELLED", func(*mockJob) bool { return true }) })
		c.processes.Wait()
		check(os.RemoveAll(bin))
	})
	return c
}

func (c *cluster) with(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
}

func option(args []string, name string) (value string) {
	for _, arg := range args {
		if v, ok := strings.CutPrefix(arg, name+"="); ok {
			value = v
		}
	}
	return value
}

func arraySize(args []string) int {
	return 1 + must(strconv.Atoi(strings.TrimPrefix(option(args, "--array"), "0-")))
}

func (c *cluster) handle(name string, args []string) *reply {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.calls[name] = append(c.calls[name], args)
	if c.intercept != nil {
		if r := c.intercept(name, args); r != nil {
			return r
		}
	}
	named := func(j *mockJob) bool {
		return slices.Contains(strings.Split(option(args, "--name"), ","), j.name) &&
			slices.Contains(strings.Split(option(args, "--clusters"), ","), c.remote)
	}
	var r reply
	switch name {
	case "sbatch":
		r.Out = strings.TrimSuffix(fmt.Sprintf("%d;%s", c.submit(args), c.remote), ";") + "\n"
	case "scancel":
		c.end("CANCELLED", named)
	case "squeue":
		if clusters := option(args, "--clusters"); clusters != "" {
			r.Out = "CLUSTER: " + clusters + "\n"
		}
		for _, j := range c.jobs {
			if named(j) && j.state != "" {
				r.Out += strings.NewReplacer("%j", j.name, "%K", fmt.Sprint(j.index), "%F", fmt.Sprint(j.array), "%T", j.state, "%r", cmp.Or(c.reason, "None")).
					Replace(option(args, "--format")) + "\n"
			}
		}
	}
	return &r
}

func (c *cluster) submit(args []string) int {
	c.arrays++
	script := string(must(os.ReadFile(args[len(args)-1])))
	for i := range arraySize(args) {
		c.jobs = append(c.jobs, &mockJob{option(args, "--job-name"), option(args, "--chdir"), script, "PENDING", c.arrays, i, nil})
	}
	c.peak = max(c.peak, c.busy())
	c.schedule()
	return c.arrays
}

// busy counts the live jobs, less those that have made their last entry and are exiting.
func (c *cluster) busy() (n int) {
	for _, j := range c.jobs {
		report, err := os.ReadFile(jobFile(j.dir, j.index, reportSuffix))
		_, withdrawn := os.Stat(j.dir)
		if j.live() && withdrawn == nil && (err != nil || !strings.Contains(string(report), `"done"`)) {
			n++
		}
	}
	return n
}

func (j *mockJob) live() bool { return j.state == "PENDING" || j.state == "RUNNING" }

func (c *cluster) count(state string) (n int) {
	c.with(func() {
		for _, j := range c.jobs {
			if j.state == state {
				n++
			}
		}
	})
	return n
}

func (c *cluster) resume() { c.with(func() { c.paused = false; c.schedule() }) }

func (c *cluster) schedule() {
	for _, j := range c.jobs {
		if j.state == "PENDING" && !c.paused {
			c.start(j)
		}
	}
}

func (c *cluster) start(j *mockJob) {
	log, err := os.Create(jobFile(j.dir, j.index, logSuffix))
	if j.state = "FAILED"; err != nil {
		return
	}
	defer func() { check(log.Close()) }()
	cmd := exec.Command("/bin/sh", "-c", j.script)
	cmd.Dir, cmd.Stdout, cmd.Stderr = j.dir, log, log
	cmd.Env = append(os.Environ(), fmt.Sprint("SLURM_ARRAY_TASK_ID=", j.index))
	if cmd.Start() != nil {
		return
	}
	j.state, j.process = "RUNNING", cmd.Process
	c.processes.Go(func() {
		state := "COMPLETED"
		if cmd.Wait() != nil {
			state = "FAILED"
		}
		c.with(func() {
			if j.state == "RUNNING" && j.process == cmd.Process {
				j.state = state
			}
		})
	})
}

// end kills the live jobs that match. The state "" makes squeue forget them.
func (c *cluster) end(state string, match func(*mockJob) bool) {
	for _, j := range c.jobs {
		if j.live() && match(j) {
			if j.state = state; j.process != nil {
				_ = j.process.Signal(syscall.SIGKILL) // it may have just exited
			}
		}
	}
}
