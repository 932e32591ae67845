package main

import (
	"math"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/rto/verify"
	"github.com/rtolab/rtolab/solvers/umbridge"
)

func TestThroughTheClient(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	server := httptest.NewServer(routes())
	defer server.Close()
	model, err := umbridge.Connect(t.Context(), umbridge.Options{URL: server.URL, Config: []byte(`{"times": [1, 8, 16]}`)})
	check(err)

	// From SciPy's solve_ivp at a tolerance of 1e-12.
	want := []float64{6.204365900970083, 2.6238878466810975, 0.11111604073931344}
	truth, y := []float64{math.Log(1.2), math.Log(1.5), math.Log(3)}, make([]float64, 3)
	check(model.Evaluate(y, truth))
	if !slices.EqualFunc(y, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
		t.Errorf("got %v, want %v", y, want)
	}

	noise, err := rto.IndependentNoise([]float64{0.1, 0.1, 0.1})
	check(err)
	problem, err := rto.NewProblem(model, prior.Standard(parameters), noise, want)
	check(err)
	checks, err := verify.Model(t.Context(), problem, truth, 1)
	check(err)
	for _, c := range checks {
		if !c.Passed {
			t.Errorf("%+v", c)
		}
	}

	_, err = umbridge.Connect(t.Context(), umbridge.Options{URL: server.URL, Config: []byte(`{"times": [2, 1]}`)})
	if err == nil || !strings.Contains(err.Error(), "InvalidInput") {
		t.Errorf("times out of order give %v", err)
	}
}
