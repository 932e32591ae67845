package pipeline

import (
	"bufio"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const childStore = "PIPELINE_TEST_STORE"

const childStages = 60

func childGraph() (*Graph, *Stage) { return fan(childStages, sum{Size: 8000}) }

// TestMain doubles as a process that runs childGraph, and prints its events.
func TestMain(m *testing.M) {
	dir := os.Getenv(childStore)
	if dir == "" {
		os.Exit(m.Run())
	}
	g, total := childGraph()
	outcome := must(Run(context.Background(), g, must(Open(dir)), Options{Jobs: 2, Observer: func(e Event) {
		if e.Kind == Started || e.Kind == Warning {
			fmt.Println("event", e.Message)
		}
	}}))
	check(outcome.Err())
	fmt.Println("result", outcome.Entry(total).Content())
}

func child(t *testing.T, dir string) (*exec.Cmd, *bufio.Scanner) {
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env, cmd.Stderr = append(os.Environ(), childStore+"="+dir), os.Stderr
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	check(cmd.Start())
	return cmd, lines
}

func TestKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	store, random := newStore(t), rand.New(rand.NewPCG(1, 2))
	kills, kept := 0, 0
	for ; kills < 25 && kept < childStages; kills++ {
		cmd, lines := child(t, store.dir)
		for range 1 + random.IntN(6) {
			lines.Scan()
		}
		time.Sleep(time.Duration(random.IntN(1500)) * time.Microsecond)
		_, _ = cmd.Process.Kill(), cmd.Wait() // it may have ended by itself
		expectSound(t, store)
		now := len(must(store.keys()))
		if now < kept {
			t.Fatalf("%d entries became %d", kept, now)
		}
		kept = now
	}
	g, total := childGraph()
	tr := run(t, g, store, 2).expectValue(t, total, childStages*(childStages+1)/2)
	if kept == 0 || tr.Count(Cached) != kept || len(tr.warnings) > 0 {
		t.Errorf("%d entries outlived %d kills, %d were reused; warnings %q", kept, kills, tr.Count(Cached), tr.warnings)
	}

	c := must(store.Collect(t.Context(), CollectOptions{}))
	temporary, leases := must(os.ReadDir(filepath.Join(store.dir, tempDir))), must(os.ReadDir(filepath.Join(store.dir, leasesDir)))
	if c.Leftovers == 0 || c.Kept != 0 || len(temporary) > 0 || len(leases) != 1 {
		t.Errorf("collected %d leftovers, kept %d entries; left %v and %v", c.Leftovers, c.Kept, temporary, leases)
	}
}

func TestProcessesShareACache(t *testing.T) {
	t.Parallel()
	g, total := childGraph()
	want := "result " + run(t, g, newStore(t), 1).Entry(total).Content()
	store := newStore(t)
	first, firstLines := child(t, store.dir)
	second, secondLines := child(t, store.dir)
	for cmd, lines := range map[*exec.Cmd]*bufio.Scanner{first: firstLines, second: secondLines} {
		var output []string
		for lines.Scan() {
			if line := strings.TrimSpace(lines.Text()); line != "event" {
				output = append(output, line)
			}
		}
		if err := cmd.Wait(); err != nil || len(output) != 1 || output[0] != want {
			t.Errorf("got %q, %v; want %s", output, err, want)
		}
	}
	expectSound(t, store)
	run(t, g, store, 1).expect(t, Ran, "")
}

func TestTheFirstPublishedEntryWins(t *testing.T) {
	store := newStore(t)
	graph := func(bits float64, meanwhile func()) (*Graph, *Stage, *Stage) {
		return diamond(sum{Before: func(_ context.Context, w *Work) error {
			meanwhile()
			return Write(w, "last_bits", []number{{X: bits}})
		}})
	}
	slow, a, _ := graph(1, func() {
		quick, _, _ := graph(2, func() {})
		run(t, quick, openStore(t, store.dir), 1)
	})
	tr := run(t, slow, store, 1).expect(t, Cached, "b c d")
	if rows := must(Read[number](tr.Entry(a), "last_bits")); rows[0].X != 2 {
		t.Error("the slower run kept its own entry")
	}
}
