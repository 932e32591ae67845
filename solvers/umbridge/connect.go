// Package umbridge makes a forward model of a server that speaks UM-Bridge 1.0,
// an HTTP protocol for models in any language.
//
// The model's parameters are the server's input vectors end to end, and its
// observations are the output vectors likewise. A non-finite result, in any
// spelling that servers use, is [rto.ErrUndefined] and so rejects a proposal.
// Nothing else does: the protocol cannot tell a bad parameter from a bug, so
// an exception in the model stops the sampler, as does a server that stays
// unreachable.
package umbridge

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rtolab/rtolab/rto"
)

// Options says where a model is and how long to wait for it.
type Options struct {
	URL    string          // such as http://localhost:4242
	Server *Server         // in place of URL, to have the server started
	Name   string          // empty for the server's only model
	Config json.RawMessage // a JSON object sent with every call; empty for {}
	// Deadline is how long a call is retried while the server is unreachable, or
	// how long one that is started may take to answer; zero for a minute.
	Deadline time.Duration
	// Timeout is how long one call may take, with its wait in the server's
	// queue; zero for an hour.
	Timeout time.Duration
}

// maxSize bounds the numbers of parameters and of observations.
const maxSize = 10_000_000

// Connect asks the server for the model's sizes and abilities. The model is an
// [rto.Differentiable] if the server offers Gradient, ApplyJacobian or both,
// and is [rto.Interruptible].
// It makes at most 64 calls at once, and ctx bounds them all.
func Connect(ctx context.Context, options Options) (rto.Model, error) {
	config := bytes.Clone(bytes.TrimSpace(options.Config))
	if len(config) == 0 || string(config) == "null" {
		config = []byte("{}")
	}
	if config[0] != '{' || !json.Valid(config) {
		return nil, fmt.Errorf("the UM-Bridge config is %s; it must be a JSON object", excerpt(config))
	}
	c, err := newClient(ctx, options)
	if err != nil {
		return nil, err
	}
	m := &model{client: c, config: config}
	if m.name, err = c.findModel(options.Name); err != nil {
		return nil, err
	}
	info, err := call[struct{ Support support }](c, "ModelInfo", m.request(), 0)
	if err != nil {
		return nil, err
	}
	if !info.Support.Evaluate {
		return nil, c.locate("ModelInfo", fmt.Errorf("the model %q does not support Evaluate", m.name))
	}
	if m.inputs, err = m.askSizes("InputSizes"); err != nil {
		return nil, err
	}
	if m.outputs, err = m.askSizes("OutputSizes"); err != nil {
		return nil, err
	}
	if err := c.tune(ctx); err != nil {
		return nil, err
	}
	if !info.Support.Gradient && !info.Support.ApplyJacobian {
		return m, nil
	}
	return &differentiable{model: m, support: info.Support, hessian: &hessianTrial{}}, nil
}

type support struct{ Evaluate, Gradient, ApplyJacobian, ApplyHessian bool }

// findModel checks the protocol's version and returns the name of the model.
func (c *client) findModel(name string) (string, error) {
	info, err := call[struct {
		ProtocolVersion json.Number // also reads "1.0", as the protocol document types it
		Models          []string
	}](c, "Info", nil, 0)
	if err != nil {
		return "", err
	}
	switch version, _ := info.ProtocolVersion.Float64(); {
	case version != 1:
		err = fmt.Errorf("the server's protocol version is %q; only 1.0 is supported", info.ProtocolVersion)
	case len(info.Models) == 0:
		err = errors.New("the server has no models")
	case name == "" && len(info.Models) == 1:
		name = info.Models[0]
	case name == "":
		err = fmt.Errorf("the server has several models; give one of these as the name: %q", info.Models)
	case !slices.Contains(info.Models, name):
		err = fmt.Errorf("the server has no model named %q; it has %q", name, info.Models)
	}
	return name, c.locate("Info", err)
}

func (m *model) askSizes(route string) (layout, error) {
	reply, err := call[struct{ InputSizes, OutputSizes []int }](m.client, route, m.request(), 0)
	if err != nil {
		return nil, err
	}
	sizes := reply.InputSizes
	if route == "OutputSizes" {
		sizes = reply.OutputSizes
	}
	l := layout{0}
	for _, size := range sizes {
		if size < 0 || size > maxSize-l.size() {
			l = layout{0}
			break
		}
		l = append(l, l.size()+size)
	}
	if l.size() == 0 {
		return nil, m.client.locate(route, fmt.Errorf("the sizes are %v; they must add up to between 1 and %d", sizes, maxSize))
	}
	return l, nil
}
