package umbridge

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"

	"github.com/rtolab/rtolab/internal/numeric/length"
	"github.com/rtolab/rtolab/internal/numeric/vec"
	"github.com/rtolab/rtolab/rto"
)

// A layout places several vectors end to end: vector k is from l[k] to l[k+1].
type layout []int

func (l layout) size() int                         { return l[len(l)-1] }
func (l layout) vectors() int                      { return len(l) - 1 }
func (l layout) part(x []float64, k int) []float64 { return x[l[k]:l[k+1]] }

// A request is the body of any route; each uses some of the fields.
type request struct {
	Name   string          `json:"name"`
	Config json.RawMessage `json:"config"`
	Input  [][]number      `json:"input,omitzero"`
	OutWrt *int            `json:"outWrt,omitzero"`
	InWrt  *int            `json:"inWrt,omitzero"`
	InWrt1 *int            `json:"inWrt1,omitzero"`
	InWrt2 *int            `json:"inWrt2,omitzero"`
	Sens   []number        `json:"sens,omitzero"`
	Vec    []number        `json:"vec,omitzero"`
}

// A model is a server's model, without its derivatives.
type model struct {
	client          *client
	name            string
	config          json.RawMessage
	inputs, outputs layout
}

func (m *model) Dims() (int, int) { return m.inputs.size(), m.outputs.size() }

func (m *model) WithContext(ctx context.Context) rto.Model { return m.under(ctx) }

// CountsCalls marks the model as one whose every request to the server is counted
// already, those for derivatives included.
func (*model) CountsCalls() {}

func (m *model) under(ctx context.Context) *model {
	bound, client := *m, *m.client
	bound.client, client.ctx = &client, ctx
	return &bound
}

func (m *model) request() *request { return &request{Name: m.name, Config: m.config} }

func (m *model) requestAt(u []float64) *request {
	r := m.request()
	for k := range m.inputs.vectors() {
		r.Input = append(r.Input, numbers(m.inputs.part(u, k)))
	}
	return r
}

func (m *model) Evaluate(y, u []float64) error {
	if err := cmp.Or(length.Check("u", u, m.inputs.size()), length.Check("y", y, m.outputs.size()), defined(u)); err != nil {
		return err
	}
	reply, err := call[struct{ Output [][]number }](m.client, "Evaluate", m.requestAt(u), len(y))
	if err != nil {
		return err
	}
	if got, want := len(reply.Output), m.outputs.vectors(); got != want {
		return m.client.locate("Evaluate", fmt.Errorf("the reply has %d output vectors but the model declares %d", got, want))
	}
	clear(y)
	for k, output := range reply.Output {
		if err := m.add("Evaluate", m.outputs.part(y, k), output); err != nil {
			return err
		}
	}
	return defined(y)
}

// addProduct adds the result of one of the derivative routes to dst.
func (m *model) addProduct(dst []float64, route string, r *request) error {
	reply, err := call[struct{ Output []number }](m.client, route, r, max(m.Dims()))
	if err != nil {
		return err
	}
	return m.add(route, dst, reply.Output)
}

// add adds a vector from a route's reply to dst.
func (m *model) add(route string, dst []float64, output []number) error {
	if len(output) != len(dst) {
		return m.client.locate(route, refusal{fmt.Errorf("the reply has %d values where the model's sizes call for %d", len(output), len(dst))})
	}
	for i, x := range output {
		dst[i] += float64(x)
	}
	return nil
}

func defined(x []float64) error {
	if !vec.Finite(x) {
		return rto.ErrUndefined
	}
	return nil
}
