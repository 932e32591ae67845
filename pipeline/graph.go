// Package pipeline runs a graph of stages and keeps their results in a
// content-addressed cache of Arrow files.
//
// A stage's [Key] hashes a readable description: the kind and settings of its
// [Task], the code it runs and the content of its inputs. [Run] does the stages
// whose keys are not in the [Store]; [Plan] says which those are, and why.
//
// Entries are written aside and renamed into place, and the first one published
// wins. Doing a stage twice is therefore harmless, and any number of processes
// may share a store without locks.
package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"time"

	"github.com/rtolab/rtolab/pipeline/internal/taskfields"
)

// A Task is a struct of settings that can compute a stage's tables.
//
// Its exported fields, named by their json tags, enter the stage's key and
// travel to remote workers. They may be numbers, booleans, strings,
// json.RawMessage, and structs, slices, pointers and string-keyed maps of those.
// Tags change that:
//
//	key:"input"  the digest of a file; a change is explained as one of the file
//	key:"-"      travels, but is not in the key: a path, a URL, parsed content
//	json:"-"     neither: a handle that each process fills in for itself
//
// Run must depend on nothing but the key's ingredients, and should return soon
// after ctx is cancelled.
type Task interface {
	Kind() string
	Run(ctx context.Context, w *Work) error
}

// Code identifies a body of code that a stage runs.
type Code struct{ Name, Digest string }

// An Input makes an upstream stage's entry available to a task under a role.
// A role may repeat; its entries keep their order.
type Input struct {
	Role  string
	Stage *Stage
}

// A Stage is a node of a [Graph]. Only Task, Code, Inputs and Timed enter its key.
type Stage struct {
	// Name is a stable label such as "noise_sweep/3/batch/7". A rerun is
	// explained by comparison with the last stage of the same name.
	Name   string
	Task   Task
	Code   []Code
	Inputs []Input
	// Timed makes the key cover the inputs' CPU times and measurements too. A
	// stage that reports them then reruns when an input is made again.
	Timed  bool
	If     Condition     // when the stage is needed; the zero value means always
	Cost   time.Duration // an estimate, for scheduling and progress
	Memory int64         // an estimate in bytes, which bounds how many stages run at a time
	Remote bool          // whether an Executor may run it on another host
	Group  string        // the progress bar that it counts towards

	index     int // in the graph
	taskLines string
	code      *codeList
	aliases   []string // the names of equal stages added later
	err       error    // why it cannot be described
}

// A Graph is a set of stages. A stage's inputs are added before it, so there is no cycle.
type Graph struct {
	stages    []*Stage
	equal     map[[sha256.Size]byte]*Stage
	code      map[uint64]*codeList // by hash
	seed      maphash.Seed
	identity  []byte // scratch space of Add
	describer taskfields.Describer
}

// NewGraph returns an empty graph.
func NewGraph() *Graph {
	return &Graph{equal: map[[sha256.Size]byte]*Stage{}, code: map[uint64]*codeList{}, seed: maphash.MakeSeed()}
}

// Add adds a stage and returns it, or returns an earlier stage with the same
// task, code, inputs, Timed and condition. Neither the result nor its task may be
// changed afterwards. A stage that cannot be described fails when the graph is run.
func (g *Graph) Add(stage Stage) *Stage {
	s := &stage
	s.index, s.aliases, s.Inputs = len(g.stages), nil, slices.Clone(s.Inputs)
	s.taskLines, s.err = describeTask(&g.describer, s.Task)
	s.code = g.share(s.Code)
	s.Code = s.code.items

	identity := append(append(g.identity[:0], s.taskLines...), s.code.sum[:]...)
	identity = binary.AppendUvarint(strconv.AppendBool(identity, s.Timed), uint64(len(s.Inputs)))
	for _, in := range s.Inputs {
		if !g.holds(in.Stage) {
			s.err, s.Inputs = fmt.Errorf("input %q is not a stage of this graph", in.Role), nil
			break
		}
		identity = binary.AppendUvarint(appendField(identity, in.Role), uint64(in.Stage.index))
	}
	if err := s.If.check(g); err != nil {
		s.err, s.If = err, Condition{}
	} else if s.If.Stage != nil {
		identity = fmt.Appendf(identity, "if %d %s\n", s.If.Stage.index, s.If.Table)
	}
	g.identity = identity
	if s.err == nil {
		sum := sha256.Sum256(identity)
		if earlier := g.equal[sum]; earlier != nil {
			if earlier.Name != s.Name {
				earlier.aliases = append(earlier.aliases, s.Name)
			}
			return earlier
		}
		g.equal[sum] = s
	}
	g.stages = append(g.stages, s)
	return s
}

// Stages returns the stages in the order they were added: inputs come first.
func (g *Graph) Stages() []*Stage { return slices.Clone(g.stages) }

func (g *Graph) holds(s *Stage) bool {
	return s != nil && s.index < len(g.stages) && g.stages[s.index] == s
}

// upstream yields the stages that s waits for: one for each input, and that of its condition.
func (s *Stage) upstream(yield func(*Stage) bool) {
	for _, in := range s.Inputs {
		if !yield(in.Stage) {
			return
		}
	}
	if s.If.Stage != nil {
		yield(s.If.Stage)
	}
}

// A codeList is the code of a stage. It is most of a description, and the same
// for thousands of stages, which therefore share it.
type codeList struct {
	items []Code
	lines string
	sum   [sha256.Size]byte // of lines
}

func newCodeList(code []Code) *codeList {
	lines := describeCode(code)
	return &codeList{slices.Clone(code), lines, sha256.Sum256([]byte(lines))}
}

func (g *Graph) share(code []Code) *codeList {
	if n := len(g.stages); n > 0 && slices.Equal(g.stages[n-1].Code, code) {
		return g.stages[n-1].code
	}
	var hash uint64
	for _, c := range code {
		hash = 31*hash + maphash.Comparable(g.seed, c)
	}
	if known := g.code[hash]; known == nil || !slices.Equal(known.items, code) {
		g.code[hash] = newCodeList(code)
	}
	return g.code[hash]
}

func stageError(s *Stage, err error) error { return fmt.Errorf("%s: %w", s.Name, err) }
