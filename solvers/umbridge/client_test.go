package umbridge

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rtolab/rtolab/rto"
)

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func hang(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

func TestOutagesAreRetried(t *testing.T) {
	for name, outage := range map[string]http.HandlerFunc{
		"hanging up": hangUp,
		"a proxy":    respond(503, ""),
		"half a reply": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Length", "100")
			respond(200, `{"output": [[1`)(w, r)
		},
	} {
		server := newMock()
		var calls atomic.Int64
		options := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if calls.Add(1)%3 == 0 {
				server.ServeHTTP(w, r)
			} else {
				outage(w, r)
			}
		}))
		options.Deadline = time.Minute
		if err := evaluate(connect(t, options)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLastingOutageIsAnError(t *testing.T) {
	server := newMock()
	server.replace["Evaluate"] = hangUp
	options := serve(t, server)
	options.URL = strings.Replace(options.URL, "//", "//user:secret@", 1)
	err := evaluate(connect(t, options))
	failsWith(t, err, "unreachable for 50ms")
	if server.count("Evaluate") < 2 || strings.Contains(err.Error(), "secret") {
		t.Errorf("%d calls, then %v", server.count("Evaluate"), err)
	}
}

func TestStoppedServer(t *testing.T) {
	server := httptest.NewServer(newMock())
	model := connect(t, Options{URL: server.URL, Deadline: 10 * time.Millisecond})
	server.Close()
	failsWith(t, evaluate(model), "unreachable")
}

func TestTimeoutIsNotRetried(t *testing.T) {
	server := newMock()
	server.replace["Evaluate"] = hang
	m := connect(t, serve(t, server)).(*model)
	m.client.timeout, m.client.deadline = 20*time.Millisecond, time.Minute
	failsWith(t, evaluate(m), "raise the timeout")
	if calls := server.count("Evaluate"); calls > 1 {
		t.Errorf("%d calls", calls)
	}
}

func TestContextEndsCallsAndRetries(t *testing.T) {
	for _, then := range []http.HandlerFunc{hang, hangUp} {
		ctx, cancel := context.WithCancel(t.Context())
		server := newMock()
		server.replace["Evaluate"] = func(w http.ResponseWriter, r *http.Request) {
			time.AfterFunc(10*time.Millisecond, cancel)
			then(w, r)
		}
		model, err := Connect(ctx, Options{URL: serve(t, server).URL})
		check(t, err)
		if err := evaluate(model); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestStallingConnectionsAreNotReused(t *testing.T) {
	server := newMock()
	options := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !r.Close {
			// Longer than the C++ server's stall, so that a busy machine cannot hide it.
			time.Sleep(250 * time.Millisecond)
			if r.URL.Path != "/Info" {
				t.Errorf("%s keeps its connection", r.URL.Path)
			}
		}
		server.ServeHTTP(w, r)
	}))
	check(t, evaluate(connect(t, options)))
}

func TestConcurrentCallsAreBounded(t *testing.T) {
	var inFlight atomic.Int64
	server := newMock()
	server.replace["Evaluate"] = func(w http.ResponseWriter, r *http.Request) {
		if n := inFlight.Add(1); n > maxCalls {
			t.Errorf("%d calls at once", n)
		}
		time.Sleep(50 * time.Millisecond)
		inFlight.Add(-1)
		respond(200, `{"output": [[1, 2]]}`)(w, r)
	}
	model := connect(t, serve(t, server))
	var group sync.WaitGroup
	for range 2 * maxCalls {
		group.Go(func() {
			if err := evaluate(model); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

// The headers are those of UM-Bridge's load balancer, whose client reads a
// model's reply as strict JSON.
func TestRepliesThatTheLoadBalancerCannotRead(t *testing.T) {
	const unread = "Response JSON could not be parsed. Response body: "
	through := func(what string) error {
		server := newMock()
		server.replace["Evaluate"] = func(w http.ResponseWriter, r *http.Request) {
			w.Header()["EXCEPTION_WHAT"] = []string{what}
			respond(500, "")(w, r)
		}
		return evaluate(connect(t, serve(t, server)))
	}
	for _, output := range []string{"1.5, nan", "NaN, 2", "-inf, 2", "np.float64(nan), 2"} {
		if err := through(unread + `'{"output": [[` + output + `]] }'`); !errors.Is(err, rto.ErrUndefined) {
			t.Errorf("%s gives %v", output, err)
		}
	}
	check(t, through(unread+`'{"output": [[np.float64(1.5), 2.0]] }'`))
	failsWith(t, through(unread+"'Server got itself in trouble: nan'"), "see the server's log")
	failsWith(t, through("[json.exception.type_error.302] type must be number, but is null"), "the NaN of a C++ model")
}
