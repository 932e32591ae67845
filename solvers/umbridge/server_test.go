//go:build unix

package umbridge

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/rto"
)

// TestMain also plays a server, its children and its client, in the current folder.
func TestMain(m *testing.M) {
	switch append(os.Args, "")[1] {
	case "server":
		playServer(append(os.Args, "")[2])
	case "child":
		signal.Ignore(syscall.SIGTERM)
		fmt.Println("ready")
		time.Sleep(time.Minute)
	case "client":
		if _, err := Connect(context.Background(), Options{Server: &Server{Command: []string{self(), "server", "family"}}}); err != nil {
			log.Fatal(err)
		}
		fmt.Println("ready")
		time.Sleep(time.Minute)
	default:
		os.Exit(m.Run())
	}
}

func self() string {
	path, err := os.Executable()
	if err != nil {
		log.Fatal(err)
	}
	return path
}

// startReady starts this program in a role, and waits for its first line.
func startReady(dir, role string, attributes *syscall.SysProcAttr) *exec.Cmd {
	cmd := exec.Command(self(), role)
	cmd.Dir, cmd.SysProcAttr = dir, attributes
	output, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil || !bufio.NewScanner(output).Scan() {
		log.Fatal("cannot start the ", role)
	}
	return cmd
}

// note leaves a file with a process's number in its name.
func note(kind string, pid int) { _ = os.WriteFile(fmt.Sprint(kind, ".", pid), nil, 0o666) }

func noted(dir, kind string) (pids []string) {
	files, _ := filepath.Glob(filepath.Join(dir, kind+".*"))
	for _, file := range files {
		pids = append(pids, filepath.Ext(file)[1:])
	}
	return pids
}

func playServer(fault string) {
	note("process", os.Getpid())
	fmt.Printf("started with %q\n", os.Args[2:])
	server := newMock()
	crash := func(http.ResponseWriter, *http.Request) { log.Fatal("out of memory") }
	switch fault {
	case "no start":
		log.Fatal("no module named fenics")
	case "deaf":
		time.Sleep(time.Minute)
	case "crash":
		server.replace["Evaluate"] = crash
	case "one crash":
		if len(noted(".", "process")) == 1 {
			server.replace["Evaluate"] = crash
		}
	case "throw":
		server.replace["Evaluate"] = func(w http.ResponseWriter, r *http.Request) {
			log.Print("division by \x1b[2Jzero")
			respond(500, "")(w, r)
		}
	case "hang":
		server.replace["Evaluate"] = func(http.ResponseWriter, *http.Request) { time.Sleep(time.Minute) }
	case "meet": // answers once three copies have a call
		server.replace["Evaluate"] = func(w http.ResponseWriter, r *http.Request) {
			for note("called", os.Getpid()); len(noted(".", "called")) < 3; {
				time.Sleep(time.Millisecond)
			}
			respond(200, `{"output": [[1, 2]]}`)(w, r)
		}
	case "family":
		signal.Ignore(syscall.SIGTERM)
		note("process", startReady("", "child", nil).Process.Pid)
		if _, err := exec.LookPath("ps"); err == nil {
			note("process", startReady("", "child", &syscall.SysProcAttr{Setsid: true}).Process.Pid)
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:"+os.Getenv("PORT"))
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(http.Serve(listener, server))
}

func started(t *testing.T, args ...string) Options {
	dir := t.TempDir()
	t.Cleanup(StopServers)
	return Options{Server: &Server{Command: append([]string{self(), "server"}, args...), Dir: dir}}
}

// expectGone allows for a kill that is under way, and for a zombie.
func expectGone(t *testing.T, dir string) {
	t.Helper()
	alive := func(pid string) bool {
		if stat, err := os.ReadFile("/proc/" + pid + "/stat"); err == nil {
			return !strings.Contains(string(stat), ") Z ")
		}
		return exec.Command("/bin/sh", "-c", `kill -0 "$0"`, pid).Run() == nil
	}
	pids := noted(dir, "process")
	for start := time.Now(); len(pids) == 0 || slices.ContainsFunc(pids, alive); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			t.Fatalf("some of the processes %v are left", pids)
		}
	}
}

func expectStarts(t *testing.T, options Options, want int) {
	t.Helper()
	if got := len(noted(options.Server.Dir, "process")); got != want {
		t.Errorf("%d copies were started, want %d", got, want)
	}
}

func TestCopiesAreStartedForConcurrentCallsAndShared(t *testing.T) {
	options := started(t, "meet")
	ctx, finish := calls.Measure(calls.WithWorkers(t.Context(), 3))
	var models []rto.Model
	for range 7 {
		model, err := Connect(ctx, options)
		check(t, err)
		models = append(models, rto.Metered(ctx, model))
	}
	expectStarts(t, options, 1)
	var group sync.WaitGroup
	for _, model := range models {
		group.Go(func() {
			if err := evaluate(model); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	expectStarts(t, options, 3)
	if totals := finish(); totals.Calls != 7 || totals.Peak != 3 {
		t.Errorf("counted %+v", totals)
	}
	StopServers()
	expectGone(t, options.Server.Dir)
}

func TestACrashedCopyIsReplaced(t *testing.T) {
	options := started(t, "one crash")
	check(t, evaluate(connect(t, options)))
	expectStarts(t, options, 2)
}

func TestFailuresShowTheServersOutput(t *testing.T) {
	const awkward = `it's "$HOME" $(false) *`
	for _, c := range []struct {
		fault  string
		starts int
		want   []string
	}{
		{"no start", 3, []string{"ended before it answered (exit status 1)", "no module named fenics", fmt.Sprintf("%q", awkward)}},
		{"crash", 3, []string{"3 copies of the server failed", "ended (exit status 1)", "out of memory"}},
		{"throw", 1, []string{"500", "division by [2Jzero"}},
	} {
		options := started(t, c.fault, awkward)
		model, err := Connect(t.Context(), options)
		if err == nil {
			err = evaluate(model)
		} else {
			_, err = Connect(t.Context(), options) // starts no more
		}
		for _, want := range c.want {
			failsWith(t, err, want)
		}
		expectStarts(t, options, c.starts)
	}
}

func TestAServerThatCannotBeUsedIsExplained(t *testing.T) {
	deaf, missing, forbidden := started(t, "deaf"), started(t), started(t)
	deaf.Deadline = 100 * time.Millisecond
	missing.Server.Command = []string{"python3 model.py"}
	forbidden.Server.Check = func() error { return errors.New("the script has changed") }
	for want, options := range map[string]Options{
		"environment variable PORT": deaf, "a string of its own": missing, "the script has changed": forbidden,
		"not both": {URL: "http://127.0.0.1", Server: deaf.Server},
	} {
		_, err := Connect(t.Context(), options)
		failsWith(t, err, want)
	}
	expectStarts(t, forbidden, 0)
}

func TestACopyIsStoppedWhenItsCallIsGivenUp(t *testing.T) {
	options := started(t, "hang")
	model := connect(t, options)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if err := evaluate(model.(rto.Interruptible).WithContext(ctx)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	expectGone(t, options.Server.Dir)
}

// The server and its children all ignore SIGTERM, and one has left the group.
func TestNoProcessIsLeftBehind(t *testing.T) {
	dir := t.TempDir()
	client := startReady(dir, "client", nil)
	check(t, client.Process.Kill())
	_ = client.Wait()

	options := started(t, "family")
	connect(t, options)
	StopServers()
	expectGone(t, options.Server.Dir)
	expectGone(t, dir)
}
