package pipeline

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rtolab/rtolab/pipeline/internal/taskfields"
)

// A jobOrder is a job as it travels.
type jobOrder struct {
	Build    string       `json:"build"`
	Key      Key          `json:"key"`
	Name     string       `json:"name"`
	Kind     string       `json:"kind"`
	Settings []byte       `json:"settings"`
	Code     []Code       `json:"code"`
	Inputs   []inputOrder `json:"inputs"`
	Timed    bool         `json:"timed,omitempty"`
}

type inputOrder struct {
	Role    string `json:"role"`
	Key     Key    `json:"key"`
	Content string `json:"content"`
}

// Encode returns a job as JSON for [Worker.Do].
func (q *Queue) Encode(job *Job) ([]byte, error) {
	s := job.stage
	encoded, err := taskfields.Encode(s.Task)
	if err != nil {
		return nil, fmt.Errorf("the task cannot be sent to another host: %w", err)
	}
	order := jobOrder{Build: q.Build(), Key: job.key, Name: s.Name, Kind: s.Task.Kind(), Settings: encoded, Code: s.Code, Timed: s.Timed}
	for _, in := range job.inputs {
		order.Inputs = append(order.Inputs, inputOrder{in.role, in.entry.Key(), string(s.appendDigest(nil, in.entry))})
	}
	return json.Marshal(order)
}

// A Worker does the jobs that an [Executor] has sent to its host.
type Worker struct {
	Store      *Store
	Build, CPU string // as in [Options]
	// NewTask returns a pointer to a task of the given kind, with nothing set
	// but the fields that do not travel.
	NewTask func(kind string) (Task, bool)
}

// Do runs a job from [Queue.Encode] and publishes its entry, unless the store
// has it already. If an input is missing or damaged, the error matches
// [ErrDamaged]; if missing, [ErrMissing] too.
func (w Worker) Do(ctx context.Context, job []byte) error {
	var order jobOrder
	if err := json.Unmarshal(job, &order); err != nil {
		return fmt.Errorf("reading the job: %w", err)
	}
	if order.Build != w.Build {
		return fmt.Errorf("the job is from build %q and this worker is build %q", order.Build, w.Build)
	}
	defer w.Store.lease.use()()
	keys := []Key{order.Key}
	for _, in := range order.Inputs {
		keys = append(keys, in.Key)
	}
	w.Store.lease.hold(keys...)
	if _, err := w.Store.Entry(order.Key); err == nil {
		return nil
	}

	stage, err := w.rebuild(order)
	if err != nil {
		return err
	}
	inputs := make([]argument, len(order.Inputs))
	for i, in := range order.Inputs {
		entry, err := w.Store.EntryFromElsewhere(in.Key)
		switch {
		case errors.Is(err, ErrMissing):
			return fmt.Errorf("an input is lost or %w: %w", ErrDamaged, err)
		case err != nil:
			return err
		case string(stage.appendDigest(nil, entry)) != in.Content:
			return fmt.Errorf("input %s was %w and made again since the job was sent", in.Key.Short(), ErrDamaged)
		}
		inputs[i] = argument{in.Role, entry}
	}
	if stage.key(inputs) != order.Key {
		return fmt.Errorf("the settings of a %q task changed on the way to the worker", order.Kind)
	}
	_, err = maker{store: w.Store, build: w.Build, cpu: w.CPU}.produce(ctx, stage, inputs, func() {})
	return err
}

func (w Worker) rebuild(order jobOrder) (*Stage, error) {
	task, ok := w.NewTask(order.Kind)
	if !ok {
		return nil, fmt.Errorf("this worker has no task of kind %q", order.Kind)
	}
	if err := taskfields.Decode(order.Settings, task); err != nil {
		return nil, fmt.Errorf("task of kind %q: %w", order.Kind, err)
	}
	stage := &Stage{Name: order.Name, Task: task, Timed: order.Timed, code: newCodeList(order.Code)}
	var err error
	stage.taskLines, err = describeTask(new(taskfields.Describer), task)
	return stage, err
}

// EntryFromElsewhere is like [Store.Entry], for an entry that another host may
// just have published. NFS remembers that a name was absent until its folder is
// listed, so after a miss this lists the folders and looks again.
func (s *Store) EntryFromElsewhere(key Key) (*Entry, error) {
	if entry, err := s.Entry(key); err == nil {
		return entry, nil
	}
	dir := s.entryDir(key)
	for _, folder := range []string{s.dir, filepath.Join(s.dir, entriesDir), filepath.Dir(dir), dir} {
		if _, err := os.ReadDir(folder); err != nil {
			break
		}
	}
	return s.Entry(key)
}
