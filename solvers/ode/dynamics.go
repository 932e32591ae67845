package ode

import (
	"errors"
	"slices"

	"github.com/rtolab/rtolab/solvers/formula"
	"github.com/rtolab/rtolab/solvers/internal/symbolic"
)

// The dynamics y′ = f(t, y, θ) of one subject, compiled. θ are the slots.
type dynamics struct {
	scope    *symbolic.Scope
	d        int // the number of states
	slots    []symbolic.Slot
	switches []symbolic.Switch

	// Time, the step h and each state are series among the inputs, with room for
	// the stages of a batch of steps. These are their first entries.
	time, step int
	states     []int

	// The stages of opening are y(0); the gaps, slopes and delays of the switches;
	// and the gradients in θ of y(0) and of the delays.
	opening *symbolic.Program
	rates   *symbolic.Program
	// The stages of slopes are the entries inStates of h·∂f/∂y, and the entries
	// inSlots of h·∂f/∂θ. The others are zero.
	slopes            *symbolic.Program
	inStates, inSlots []entry
	// The derivatives of a step have a column for each state, and then one for
	// each of the slots that the rates use, which are listed in driving.
	driving []int
}

// An entry is a place in the derivatives of a step.
type entry struct{ row, column int }

// batchRows is the length of a series.
const batchRows = maxLanes * explicitStages

func tree(e *formula.Expression) *symbolic.Expression { return (*symbolic.Expression)(e) }

func newDynamics(system *System, scope *symbolic.Scope, rows *schedule) (*dynamics, error) {
	scope.OneRow = true
	f := &dynamics{scope: scope, d: len(system.States), time: scope.Reserve(batchRows), step: scope.Reserve(batchRows)}
	time := scope.Series(f.time)
	if !scope.Define(system.Time, time) {
		return nil, &Error{Part: TimePart, Err: errors.New("its column needs another name")}
	}
	var states, rates, initial []symbolic.Node
	for i, state := range system.States {
		f.states = append(f.states, scope.Reserve(batchRows))
		states = append(states, scope.Series(f.states[i]))
		if !scope.Define(state.Name, states[i]) {
			return nil, &Error{RatePart, state.Name, errors.New("the state has the name of a parameter, of the time, of pi or of another state; rename one")}
		}
	}
	for _, state := range system.States {
		rate, err := scope.InsertRate(tree(state.Rate), time, states)
		if err == nil {
			err = checkConstant(state.Rate, scope, rows)
		}
		if err != nil {
			return nil, newError(RatePart, state.Name, err)
		}
		value, err := insertInitial(state.Initial, system, scope)
		if err == nil {
			err = checkConstant(state.Initial, scope, rows)
		}
		if err != nil {
			return nil, newError(InitialPart, state.Name, err)
		}
		rates, initial = append(rates, rate), append(initial, value)
	}
	f.slots, f.switches = scope.Slots(), scope.Switches()
	f.rates = scope.Compile(rates)
	f.compileOpening(initial)
	f.compileSlopes(rates, states)
	return f, nil
}

func insertInitial(e *formula.Expression, system *System, scope *symbolic.Scope) (symbolic.Node, error) {
	for _, v := range e.Variables() {
		if slices.ContainsFunc(system.States, func(s State) bool { return s.Name == v.Name }) {
			return 0, tree(e).ErrorAt(v.Position, "%s is a state, and an initial value can use only parameters, numbers and columns", formula.Quote(v.Name))
		}
	}
	return scope.Insert(tree(e))
}

// checkConstant refuses a name of e, the last expression of the scope, that
// changes within a subject.
func checkConstant(e *formula.Expression, scope *symbolic.Scope, rows *schedule) error {
	for row, k := range rows.subject {
		s := rows.subjects[k]
		if name, differs := scope.Differs(s.row, row); differs {
			variables := e.Variables()
			v := variables[slices.IndexFunc(variables, func(v formula.Variable) bool { return v.Name == name })]
			return tree(e).ErrorAt(v.Position, "%s must be the same along a trajectory, but differs between data rows %d and %d%s; "+
				"name as the subject a column that tells the trajectories apart", formula.Quote(name), s.row+1, row+1, s.name)
		}
	}
	return nil
}

func (f *dynamics) compileOpening(initial []symbolic.Node) {
	var timing, gradients []symbolic.Node
	differentiated := slices.Clone(initial)
	for _, s := range f.switches {
		timing = append(timing, s.Gap, s.Slope, s.Delay)
		differentiated = append(differentiated, s.Delay)
	}
	for _, node := range differentiated {
		gradients = append(gradients, f.scope.Gradient(node, symbolic.Nodes(f.slots))...)
	}
	f.opening = f.scope.Compile(initial, timing, gradients)
}

func (f *dynamics) compileSlopes(rates, states []symbolic.Node) {
	step := f.scope.Series(f.step)
	var inStates, inSlots []symbolic.Node
	for row, rate := range rates {
		for k, slope := range f.scope.ScaledGradient(step, rate, slices.Concat(states, symbolic.Nodes(f.slots))) {
			switch {
			case f.scope.Is(slope, 0):
			case k < f.d:
				inStates = append(inStates, slope)
				f.inStates = append(f.inStates, entry{row, k})
			default:
				if !slices.Contains(f.driving, k-f.d) {
					f.driving = append(f.driving, k-f.d)
				}
				inSlots = append(inSlots, slope)
				f.inSlots = append(f.inSlots, entry{row, f.d + slices.Index(f.driving, k-f.d)})
			}
		}
	}
	f.slopes = f.scope.Compile(inStates, inSlots)
}

// width is the number of columns in the derivatives of a step.
func (f *dynamics) width() int { return f.d + len(f.driving) }
