package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/pipeline"
)

// Work does one job of an array, on a node. Its args are those that follow
// [Options.Command]; build, cpu and newTask are as in [pipeline.Worker]. It logs
// to standard error, and refuses a job that another build submitted.
func Work(ctx context.Context, args []string, build, cpu string, newTask func(kind string) (pipeline.Task, bool)) error {
	usage := errors.New("a worker is started by a Slurm job, with the folder of its array and its index")
	if len(args) != 2 {
		return usage
	}
	dir := args[0]
	index, err := strconv.Atoi(args[1])
	if err != nil || !arrayName.MatchString(filepath.Base(dir)) {
		return usage
	}
	var o order
	err = patiently(ctx, time.Second, func() (bool, error) {
		relist(filepath.Dir(dir))
		relist(dir)
		err := readJSON(jobFile(dir, index, orderSuffix), &o)
		// The script has opened the log there, so a folder that is gone was withdrawn.
		_, gone := os.Stat(dir)
		return err != nil && gone == nil && o.Build == "", err
	})
	if err != nil && o.Build == "" {
		return fmt.Errorf("reading the job's order (is the cache on a filesystem that the nodes share?): %w", err)
	}

	file, openErr := os.OpenFile(jobFile(dir, index, reportSuffix), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if openErr != nil {
		return openErr
	}
	defer file.Close() //nolint:errcheck // every note is synced
	host, _ := os.Hostname()
	w := worker{order: o, report: file, log: log.New(os.Stderr, "", log.LstdFlags)}
	w.log.Printf("build %s on %s (%s), %d stages", build, cmp.Or(os.Getenv("SLURMD_NODENAME"), host), cpu, len(o.Stages))
	if o.Build != build {
		err = fmt.Errorf("the worker on %s is build %q, but the run is build %q; "+
			"give the nodes the same binary, and do not replace it while jobs are queued", host, build, o.Build)
		w.note(note{Event: refused, Message: err.Error()})
	}
	if err != nil {
		return err
	}

	store, err := pipeline.Open(filepath.Dir(filepath.Dir(dir)))
	if err != nil {
		return err
	}
	w.Worker = pipeline.Worker{Store: store, Build: build, CPU: cpu, NewTask: newTask}
	return cmp.Or(w.run(ctx), store.Close())
}

type worker struct {
	pipeline.Worker
	order  order
	report *os.File
	log    *log.Logger
}

func (w *worker) run(ctx context.Context) error {
	ctx = calls.WithWorkers(ctx, max(1, w.order.CPUs))
	var group errgroup.Group
	group.SetLimit(max(1, w.order.CPUs))
	for _, stage := range w.order.Stages {
		group.Go(func() error { return w.do(ctx, stage) })
	}
	err := group.Wait()
	if ctx.Err() == nil {
		w.note(note{Event: finished})
	}
	return err
}

func (w *worker) do(ctx context.Context, stage stageOrder) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	w.note(note{Event: started, Key: stage.Key})
	w.log.Printf("%s: started", stage.Name)
	err := patiently(ctx, time.Duration(w.order.Poll*1e9), func() (bool, error) {
		err := w.Do(ctx, stage.Job)
		return errors.Is(err, pipeline.ErrMissing), err
	})
	switch {
	case err == nil:
		w.log.Printf("%s: done", stage.Name)
		w.note(note{Event: done, Key: stage.Key})
		return nil
	case ctx.Err() != nil: // the job is being killed, which is no failure of the stage
		return ctx.Err()
	}
	w.log.Printf("%s: %v", stage.Name, err)
	verdict := note{Event: failed, Key: stage.Key, Message: err.Error()}
	if errors.Is(err, pipeline.ErrDamaged) {
		verdict.Event = damaged
	}
	w.note(verdict)
	return fmt.Errorf("stage %s failed", stage.Name)
}

// note appends to the report. If that fails, the submitter goes by the store.
func (w *worker) note(n note) {
	line, _ := json.Marshal(n) // it holds only strings
	_, err := w.report.Write(append(line, '\n'))
	if err = cmp.Or(err, w.report.Sync()); err != nil {
		w.log.Printf("reporting to the submitter: %v", err)
	}
}

// patiently repeats try while it fails for a file that NFS may be hiding.
func patiently(ctx context.Context, poll time.Duration, try func() (hidden bool, err error)) error {
	for attempt := 0; ; attempt++ {
		hidden, err := try()
		if !hidden || attempt == fileSettle {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(poll):
		}
	}
}
