package umbridge

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
	"github.com/rtolab/rtolab/rto/verify"
)

func agree(t *testing.T, what string, err error, got, want []float64) {
	t.Helper()
	if err != nil || !(floats.Distance(got, want, 2) <= 1e-8*floats.Norm(want, 2)) {
		t.Errorf("%s: got %v, %v; want %v", what, got, err, want)
	}
}

func newEvaluator(t *testing.T, model rto.Model) *rto.Evaluator {
	return newProblem(t, model).NewEvaluator()
}

// newProblem has G = F, so it shows the model as samplers see it.
func newProblem(t *testing.T, model rto.Model) *rto.Problem {
	n, m := model.Dims()
	sigma := make([]float64, m)
	floats.AddConst(1, sigma)
	noise, err := rto.IndependentNoise(sigma)
	check(t, err)
	problem, err := rto.NewProblem(model, prior.Standard(n), noise, make([]float64, m))
	check(t, err)
	return problem
}

func TestDerivativesWithAnySupport(t *testing.T) {
	for _, features := range [][]string{{}, {"Gradient"}, {"ApplyJacobian"}, {"Gradient", "ApplyJacobian"}} {
		for _, shape := range [][2]layout{{{0, 3}, {0, 2}}, {{0, 1, 3}, {0, 2, 3, 5}}} {
			t.Run(fmt.Sprint(features, shape), func(t *testing.T) {
				server := newMock(features...)
				server.inputs, server.outputs = shape[0], shape[1]
				model := connect(t, serve(t, server))
				if _, ok := model.(rto.Differentiable); ok != (len(features) > 0) {
					t.Errorf("Differentiable is %v", ok)
				}
				e, m := newEvaluator(t, model), shape[1].size()
				dy, du, w := make([]float64, m), make([]float64, 3), []float64{1, -2, 0, 3, 4}[:m]
				for _, u := range [][]float64{{1, -2, 0.1}, {0.5, 3, -1}} {
					exact, jacobian := exactJacobian(m, u), mat.NewDense(m, 3, nil)
					agree(t, "value", e.Evaluate(u), e.F, exactValue(m, u))
					agree(t, "product", e.Apply(dy, []float64{2, 1, -1}), dy, times(exact, []float64{2, 1, -1}))
					agree(t, "adjoint", e.ApplyAdjoint(du, w), du, times(exact.T(), w))
					agree(t, "Jacobian", e.Jacobian(jacobian), jacobian.RawMatrix().Data, exact.RawMatrix().Data)
				}
				checks, err := verify.Model(t.Context(), newProblem(t, model), []float64{0.3, -0.7, 1.1}, 1)
				check(t, err)
				for _, c := range checks {
					if !c.Passed {
						t.Errorf("%+v", c)
					}
				}
			})
		}
	}
}

func TestBatchTakesTheFewestCalls(t *testing.T) {
	for k, want := range map[int][2]int{1: {0, 1}, 3: {2, 0}} {
		server := newMock("Gradient", "ApplyJacobian")
		u := []float64{1, 2, 3}
		at, err := connect(t, serve(t, server)).(rto.Differentiable).Linearize(make([]float64, 2), u, nil)
		check(t, err)
		du, dy := exactJacobian(k, u), mat.NewDense(k, 2, nil)
		err = at.(rto.BatchApplier).ApplyBatch(dy, du)
		agree(t, "batch", err, dy.RawRowView(k-1), times(exactJacobian(2, u), du.RawRowView(k-1)))
		if got := [2]int{server.count("Gradient"), server.count("ApplyJacobian")}; got != want {
			t.Errorf("%d directions took %v calls of Gradient and ApplyJacobian, want %v", k, got, want)
		}
	}
}

func TestHessian(t *testing.T) {
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		calls   int
	}{
		"working":           {nil, 3},
		"the Python bug":    {respond(500, `{"error": {"type": "InvalidOutput", "message": "wrong length"}}`), 1},
		"behind a balancer": {respond(500, ""), 1},
		"output-sized":      {respond(200, `{"output": [1.0, 2.0]}`), 1},
	} {
		server := newMock("Gradient", "ApplyHessian")
		server.replace["ApplyHessian"] = c.handler
		e := newEvaluator(t, connect(t, serve(t, server)))
		got, w, du := make([]float64, 3), []float64{1, -2}, []float64{0.5, 1, -1}
		for range 2 {
			check(t, e.Evaluate([]float64{1, 2, 3}))
			agree(t, name, e.ApplyHessian(got, w, du), got, times(exactJacobian(2, du).T(), w))
		}
		if calls := server.count("ApplyHessian"); calls != c.calls {
			t.Errorf("%s: %d calls, want %d", name, calls, c.calls)
		}
	}
}

func TestRequests(t *testing.T) {
	for config, sent := range map[string]string{"": "{}", "null": "{}", `{"level": 2, "h": 1.0}`: `{"level":2,"h":1.0}`} {
		server := newMock("Gradient")
		options := serve(t, server)
		options.URL, options.Config = options.URL+"//", []byte(config)
		e := newEvaluator(t, connect(t, options))
		check(t, e.Evaluate([]float64{1, 1e21, 0.1}))
		check(t, e.ApplyAdjoint(make([]float64, 3), []float64{0, -2}))
		head, input := `{"name":"forward","config":`+sent, `,"input":[[1.0,1e+21,0.1]]`
		for route, want := range map[string]string{
			"InputSizes": head + "}", "OutputSizes": head + "}", "Evaluate": head + input + "}",
			"Gradient": head + input + `,"outWrt":0,"inWrt":0,"sens":[0.0,-2.0]}`,
		} {
			if server.bodies[route] != want || server.count(route) != 1 {
				t.Errorf("%s got %s, %d times; want %s once", route, server.bodies[route], server.count(route), want)
			}
		}
	}
}

func TestNonFiniteIsUndefined(t *testing.T) {
	for _, word := range strings.Fields("nan -nan inf -inf NaN Infinity -Infinity null 1e999 np.float64(nan)") {
		server := newMock("Gradient")
		server.replace["Evaluate"] = respond(200, `{"output": [[1, `+word+`]] }`)
		if err := evaluate(connect(t, serve(t, server))); !errors.Is(err, rto.ErrUndefined) {
			t.Errorf("a value of %s gives %v", word, err)
		}
		server = newMock("Gradient")
		server.replace["Gradient"] = respond(200, `{"output": [1, 2, `+word+`] }`)
		e := newEvaluator(t, connect(t, serve(t, server)))
		check(t, e.Evaluate([]float64{1, 2, 3}))
		if err := e.Jacobian(mat.NewDense(2, 3, nil)); !errors.Is(err, rto.ErrUndefined) {
			t.Errorf("a gradient of %s gives %v", word, err)
		}
	}
}

func TestNonFiniteIsNotSent(t *testing.T) {
	server := newMock()
	err := connect(t, serve(t, server)).Evaluate(make([]float64, 2), []float64{1, math.Inf(1), 3})
	if !errors.Is(err, rto.ErrUndefined) || server.count("Evaluate") > 0 {
		t.Errorf("got %v after %d calls", err, server.count("Evaluate"))
	}
}

// failsWith holds that err stops a sampler, and says why.
func failsWith(t *testing.T, err error, says string) {
	t.Helper()
	if err == nil || errors.Is(err, rto.ErrUndefined) || !strings.Contains(err.Error(), says) {
		t.Errorf("got %v, want an ordinary error with %q", err, says)
	}
}

func TestBadRepliesAreErrorsAndNotRetried(t *testing.T) {
	for says, handler := range map[string]http.HandlerFunc{
		"Server got itself": respond(500, "500 Internal Server Error\n\nServer got itself in trouble"),
		"singular matrix": func(w http.ResponseWriter, _ *http.Request) {
			w.Header()["EXCEPTION_WHAT"] = []string{"singular matrix"}
			w.WriteHeader(500)
		},
		"InvalidInput: too long": respond(400, `{"error": {"type": "InvalidInput", "message": "too long"}}`),
		"InvalidOutput: short":   respond(200, `{"error": {"type": "InvalidOutput", "message": "short"}}`),
		"302":                    http.RedirectHandler("/Info", http.StatusFound).ServeHTTP,
		`"None" is not JSON`:     respond(200, `{"output": [[None, 1]] }`),
		`"True" is not JSON`:     respond(200, `{"output": [[True, 1]] }`),
		"tolist":                 respond(200, `{"output": [array([1., 2.])] }`),
		`found "[1]"`:            respond(200, `{"output": [[[1], [2]]] }`),
		`found "\"1\""`:          respond(200, `{"output": [["1", 2]] }`),
		"cannot read":            respond(200, `{"output": [1, 2] }`),
		"0 output vectors":       respond(200, `{}`),
		"2 output vectors":       respond(200, `{"output": [[1], [2]] }`),
		"has 1 values":           respond(200, `{"output": [[nan]] }`),
		"far more":               respond(200, strings.Repeat(" ", 2<<20)),
		`\x1b`:                   respond(404, "\x1b[2J"),
	} {
		server := newMock()
		server.replace["Evaluate"] = handler
		failsWith(t, evaluate(connect(t, serve(t, server))), says)
		if server.count("Evaluate") != 1 {
			t.Errorf("%s: %d calls", says, server.count("Evaluate"))
		}
	}
}

func TestConnectErrors(t *testing.T) {
	for _, c := range []struct{ route, reply, name, says string }{
		{"Info", `{"protocolVersion": 0.9, "models": ["a"]}`, "", `"0.9"`},
		{"Info", `{"protocolVersion": "1.0", "models": ["a", "b"]}`, "", `["a" "b"]`},
		{"Info", `{"protocolVersion": 1, "models": ["a"]}`, "b", `no model named "b"`},
		{"Info", `{"protocolVersion": 1, "models": []}`, "", "no models"},
		{"Info", `<html>`, "", "<html>"},
		{"ModelInfo", `{"support": {}}`, "", "Evaluate"},
		{"InputSizes", `{"inputSizes": (3,) }`, "", "(3,)"},
		{"InputSizes", `{"inputSizes": [3, -1]}`, "", "[3 -1]"},
		{"OutputSizes", `{"outputSizes": [1, 9223372036854775807]}`, "", "add up"},
		{"OutputSizes", `{}`, "", "add up"},
	} {
		server := newMock()
		server.replace[c.route] = respond(200, c.reply)
		options := serve(t, server)
		options.Name = c.name
		_, err := Connect(t.Context(), options)
		failsWith(t, err, c.says)
	}
	for says, spoil := range map[string]func(*Options){
		`URL is ""`:   func(o *Options) { o.URL = "" },
		"HOST:PORT":   func(o *Options) { o.URL = strings.TrimPrefix(o.URL, "http://") },
		"JSON object": func(o *Options) { o.Config = []byte("[1]") },
		"negative":    func(o *Options) { o.Timeout = -1 },
	} {
		options := serve(t, newMock())
		spoil(&options)
		_, err := Connect(t.Context(), options)
		failsWith(t, err, says)
	}
}
