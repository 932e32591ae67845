package umbridge

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
)

// A mock serves Fᵢ(u) = Σⱼ cᵢⱼ·uⱼ², in the manner of the Python server.
type mock struct {
	inputs, outputs layout
	support         string
	// replace answers a route in the mock's place.
	replace map[string]http.HandlerFunc

	mu     sync.Mutex
	calls  map[string]int
	bodies map[string]string // the last of each route
}

func coefficient(i, j int) float64 { return float64((i+1)*(j+2)%7) - 2.5 }

func exactJacobian(m int, u []float64) *mat.Dense {
	jacobian := mat.NewDense(m, len(u), nil)
	jacobian.Apply(func(i, j int, _ float64) float64 { return 2 * coefficient(i, j) * u[j] }, jacobian)
	return jacobian
}

// newMock has 3 inputs and 2 outputs, and supports Evaluate and the features.
func newMock(features ...string) *mock {
	m := &mock{
		inputs: layout{0, 3}, outputs: layout{0, 2}, support: `"Evaluate": true`,
		replace: map[string]http.HandlerFunc{}, calls: map[string]int{}, bodies: map[string]string{},
	}
	for _, feature := range features {
		m.support += fmt.Sprintf(", %q: true", feature)
	}
	return m
}

func respond(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func (m *mock) count(route string) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.calls[route]
}

func (m *mock) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	route := r.URL.Path[1:]
	body, _ := io.ReadAll(r.Body)
	m.mu.Lock()
	m.calls[route]++
	m.bodies[route] = string(body)
	m.mu.Unlock()
	w.Header().Set("Content-Type", "text/plain")
	if handler := m.replace[route]; handler != nil {
		handler(w, r)
		return
	}
	switch route {
	case "Info":
		fmt.Fprint(w, `{"protocolVersion": 1.0, "models": ["forward"]}`)
	case "ModelInfo":
		fmt.Fprintf(w, `{"support": {%s}}`, m.support)
	case "InputSizes":
		fmt.Fprintf(w, `{"inputSizes": %s }`, printed(sizes(m.inputs)))
	case "OutputSizes":
		fmt.Fprintf(w, `{"outputSizes": %s }`, printed(sizes(m.outputs)))
	default:
		if !strings.Contains(m.support, `"`+route+`"`) {
			http.NotFound(w, r)
			return
		}
		fmt.Fprintf(w, `{"output": %s }`, m.compute(route, body))
	}
}

func (m *mock) compute(route string, body []byte) string {
	var r struct {
		Input         [][]float64
		OutWrt, InWrt int
		Sens, Vec     []float64
	}
	if err := json.Unmarshal(body, &r); err != nil {
		return err.Error()
	}
	var u []float64
	for k, part := range r.Input {
		if u = append(u, part...); len(u) != m.inputs[k+1] {
			return "wrong input"
		}
	}
	block := func(u []float64) mat.Matrix {
		return exactJacobian(m.outputs.size(), u).Slice(m.outputs[r.OutWrt], m.outputs[r.OutWrt+1], m.inputs[r.InWrt], m.inputs[r.InWrt+1])
	}
	switch route {
	case "Gradient":
		return printed(times(block(u).T(), r.Sens))
	case "ApplyJacobian":
		return printed(times(block(u), r.Vec))
	case "ApplyHessian":
		return printed(times(block(r.Vec).T(), r.Sens))
	}
	var outputs [][]float64
	for k := range m.outputs.vectors() {
		outputs = append(outputs, m.outputs.part(exactValue(m.outputs.size(), u), k))
	}
	return printed(outputs)
}

func exactValue(m int, u []float64) []float64 {
	y := times(exactJacobian(m, u), u)
	for i := range y {
		y[i] /= 2
	}
	return y
}

func times(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func printed[T any](list []T) string { return strings.ReplaceAll(fmt.Sprint(list), " ", ", ") }

func sizes(l layout) (sizes []int) {
	for k := range l.vectors() {
		sizes = append(sizes, l[k+1]-l[k])
	}
	return sizes
}

// serve returns the options that reach the handler.
func serve(t *testing.T, handler http.Handler) Options {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Options{URL: server.URL, Deadline: 50 * time.Millisecond}
}

func connect(t *testing.T, options Options) rto.Model {
	t.Helper()
	model, err := Connect(t.Context(), options)
	check(t, err)
	return model
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func evaluate(model rto.Model) error { return model.Evaluate(make([]float64, 2), []float64{1, 2, 3}) }
