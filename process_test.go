//go:build unix

package rtolab_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"
)

const chains = `
model = { kind = "elliptic", nodes = 161 }
noise.sigma = 0.1
sampler = { chains = 2, keep = 200 }
figure = [{ kind = "bands" }]
[sweep]
"sampler.kind" = ["rto", "pcn"]
"sampler.draws" = [2000, 100_000]
"sampler.batch" = [200, 10_000]
zip = ["sampler.kind", "sampler.draws", "sampler.batch"]
`

func TestKilledAndConcurrentRunsGiveTheUnbrokenResult(t *testing.T) {
	t.Parallel()
	dir := folder(t, "e.toml", chains)
	began := time.Now()
	run(t, dir, "run", "e.toml", "--out", "unbroken", "--cache", "own")
	whole := time.Since(began)

	random := rand.New(rand.NewPCG(1, 1))
	for range 8 {
		cmd := command(dir, "run", "e.toml", "--out", "a")
		check(t, cmd.Start())
		time.Sleep(time.Duration(random.Int64N(int64(whole / 5))))
		_ = cmd.Process.Kill() // it may have finished
		_ = cmd.Wait()
	}
	other := command(dir, "run", "e.toml", "--out", "b")
	check(t, other.Start())
	if output := run(t, dir, "run", "e.toml", "--out", "a"); strings.Contains(output, "damaged") {
		t.Errorf("a kill left damage:\n%s", output)
	}
	check(t, other.Wait())
	for _, file := range []string{"summary.csv", "posterior.csv"} {
		want := read(t, dir, "unbroken/results/e", file)
		if read(t, dir, "a/results/e", file) != want || read(t, dir, "b/results/e", file) != want {
			t.Error(file, "differs")
		}
	}
}

func TestInterruptStopsALongStageAndKeepsFinishedWork(t *testing.T) {
	t.Parallel()
	// The chain would take hours, so the test ends only if the signal stops it.
	dir := folder(t, "e.toml", "model.kind = 'elliptic'\nsampler = { kind = 'pcn', step = 0.1, draws = 1e10, batch = 1e10, keep = 100 }")
	cmd := command(dir, "run", "e.toml")
	var messages bytes.Buffer
	cmd.Stderr = &messages
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	for tries := 0; strings.Contains(run(t, dir, "plan", "e.toml"), "e/0/map"); tries++ {
		if tries == 1000 {
			t.Fatal("the run does not get to its chain")
		}
	}
	check(t, cmd.Process.Signal(os.Interrupt))
	if err := cmd.Wait(); err == nil || !strings.Contains(messages.String(), "interrupted; finished stages are kept") {
		t.Errorf("%v\n%s", err, &messages)
	}
	if plan := run(t, dir, "plan", "e.toml"); strings.Contains(plan, "e/0/map") || !strings.Contains(plan, "e/0/segment/0") {
		t.Errorf("the plan afterwards is\n%s", plan)
	}
}
