package pipeline

import (
	"errors"
	"fmt"
)

// A Condition lets the result of one stage decide whether another is needed, so
// that a graph fixed in advance can hold a choice. It holds if the entry of Stage
// has a table named Table, even one without rows.
//
// A stage whose condition does not hold is [Omitted], whatever became of its
// inputs, and so is one whose condition names an omitted stage. Its dependents
// run without that input. The condition is no input and does not enter the key.
type Condition struct {
	Stage *Stage
	Table string
}

func (c Condition) check(g *Graph) error {
	switch {
	case c == Condition{}:
		return nil
	case !g.holds(c.Stage):
		return errors.New("the condition does not name a stage of this graph")
	case !isTableName(c.Table):
		return fmt.Errorf("the condition names the table %q, which no entry can have", c.Table)
	}
	return nil
}

// A prospect is what a stage can do, given the results upstream of it.
type prospect int

const (
	runnable  prospect = iota
	unneeded           // its condition does not hold
	undecided          // the stage of its condition has no entry
	starved            // an input has no entry
)

// An argument is an input that was not omitted. Its entry is nil if it is yet to be made.
type argument struct {
	role  string
	entry *Entry
}

// prospect applies the rules of [Condition] for both [Run] and [Plan]. The
// results are by stage. There are no arguments if the stage is unneeded.
func (s *Stage) prospect(results []Result) (prospect, []argument) {
	p := runnable
	if s.If.Stage != nil {
		switch decider := results[s.If.Stage.index]; {
		case decider.Status == Omitted, decider.Entry != nil && decider.Entry.Chunks(s.If.Table) == 0:
			return unneeded, nil
		case decider.Entry == nil:
			p = undecided
		}
	}
	arguments := make([]argument, 0, len(s.Inputs))
	for _, in := range s.Inputs {
		result := results[in.Stage.index]
		if result.Status == Omitted {
			continue
		}
		if result.Entry == nil && p == runnable {
			p = starved
		}
		arguments = append(arguments, argument{in.Role, result.Entry})
	}
	return p, arguments
}
