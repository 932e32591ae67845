package umbridge

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"time"
)

const (
	maxCalls = 64 // in flight at once
	// A reply may take replyOverhead bytes, and numberBytes for each number that
	// is expected in it.
	replyOverhead = 1 << 20
	numberBytes   = 64
)

// A client makes calls to one server.
type client struct {
	ctx               context.Context // bounds every call, since a Model's methods take none
	base              *url.URL
	transport         *http.Transport
	deadline, timeout time.Duration
	keepAlive         bool
	calls             chan struct{} // holds one token for each call in flight
}

func newClient(ctx context.Context, options Options) (*client, error) {
	base, err := url.Parse(options.URL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" {
		return nil, fmt.Errorf("the UM-Bridge URL is %q; it must look like http://HOST:PORT", options.URL)
	}
	if options.Deadline < 0 || options.Timeout < 0 {
		return nil, errors.New("the UM-Bridge deadline and timeout must not be negative")
	}
	c := &client{
		ctx: ctx, base: base, calls: make(chan struct{}, maxCalls),
		deadline: cmp.Or(options.Deadline, time.Minute), timeout: cmp.Or(options.Timeout, time.Hour),
	}
	c.transport = &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: max(c.deadline, time.Second)}).DialContext,
		MaxIdleConnsPerHost: maxCalls,
		IdleConnTimeout:     2 * time.Second, // the C++ server hangs up after 5
	}
	return c, nil
}

type (
	// unreachable is a fault on the way to the server, which may pass.
	unreachable struct{ error }
	// refusal is a server's answer that is not the result that was asked for.
	refusal struct{ error }
)

// call posts the request to a route, or gets the route if there is no request,
// and reads a reply that holds about count numbers.
func call[Reply any](c *client, route string, r *request, count int) (reply Reply, err error) {
	var body []byte
	if r != nil {
		body, err = json.Marshal(r)
	}
	if err == nil {
		body, err = c.persist(route, body, replyOverhead+numberBytes*int64(count))
	}
	if err == nil {
		if err = decode(body, &reply); err != nil {
			err = refusal{fmt.Errorf("cannot read the reply %s: %w", excerpt(body), err)}
		}
	}
	return reply, c.locate(route, err)
}

// locate puts the route's address before an error.
func (c *client) locate(route string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("UM-Bridge %s: %w", c.base.JoinPath(route).Redacted(), err)
}

// persist repeats an exchange until the server answers, or has been
// unreachable for the deadline. Every route is a pure function, so a repeat is
// harmless.
func (c *client) persist(route string, body []byte, limit int64) ([]byte, error) {
	var giveUp time.Time
	for pause := time.Millisecond; ; pause = min(2*pause, time.Second) {
		reply, err := c.exchange(route, body, limit)
		if !errors.As(err, new(unreachable)) {
			return reply, err
		}
		if giveUp.IsZero() {
			giveUp = time.Now().Add(c.deadline)
		}
		left := time.Until(giveUp)
		if left <= 0 {
			return nil, fmt.Errorf("the server was unreachable for %v; start it, or correct the URL: %w", c.deadline, err)
		}
		select {
		case <-time.After(min(pause, left)):
		case <-c.ctx.Done():
			return nil, c.ctx.Err()
		}
	}
}

// exchange makes one attempt, within the timeout.
func (c *client) exchange(route string, body []byte, limit int64) ([]byte, error) {
	select {
	case c.calls <- struct{}{}:
		defer func() { <-c.calls }()
	case <-c.ctx.Done():
		return nil, c.ctx.Err()
	}
	method, timeout := http.MethodPost, c.timeout
	if body == nil {
		// Info answers even while the model is busy.
		method, timeout = http.MethodGet, min(timeout, max(c.deadline, 5*time.Second))
	}
	ctx, cancel := context.WithTimeout(c.ctx, timeout)
	defer cancel()
	r, err := http.NewRequestWithContext(ctx, method, c.base.JoinPath(route).String(), bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	r.Header.Set("Content-Type", "application/json")
	r.Close = !c.keepAlive

	reply, err := c.send(r, limit)
	switch {
	case err == nil, errors.As(err, new(refusal)):
		return reply, err
	case c.ctx.Err() != nil:
		return nil, c.ctx.Err()
	case ctx.Err() != nil:
		// No retry: the server carries on with an abandoned call, and a second
		// would queue behind it.
		return nil, fmt.Errorf("no reply within %v, which includes waiting for other calls; raise the timeout", timeout)
	case errors.As(err, new(*tls.CertificateVerificationError)), errors.Is(err, http.ErrSchemeMismatch):
		return nil, err
	}
	return nil, unreachable{err}
}

// send returns the body of a successful reply, whatever its content type.
func (c *client) send(r *http.Request, limit int64) ([]byte, error) {
	// A redirect would turn the POST into a GET, so it is reported instead.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := (&http.Client{Transport: c.transport, CheckRedirect: stay}).Do(r)
	if err != nil {
		return nil, errors.Unwrap(err) // without the URL, which locate adds
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(body)) > limit {
		return nil, refusal{fmt.Errorf("the reply is over %d bytes, far more than the model's sizes need", limit)}
	}
	return body, failure(response, body)
}

// failure returns the error that a reply reports, if any.
func failure(response *http.Response, body []byte) error {
	var report struct {
		Error *struct{ Type, Message string }
	}
	if bytes.Contains(body, []byte(`"error"`)) && json.Unmarshal(body, &report) == nil && report.Error != nil {
		return refusal{fmt.Errorf("the server reports %s", excerpt([]byte(report.Error.Type+": "+report.Error.Message)))}
	}
	status := response.StatusCode
	if status == http.StatusOK {
		return nil
	}
	message := fmt.Sprintf("the server answered %d %s", status, http.StatusText(status))
	if len(body) > 0 {
		message += ": " + excerpt(body)
	}
	if what := response.Header.Get("EXCEPTION_WHAT"); what != "" {
		message += ": " + excerpt([]byte(what))
	}
	switch status {
	case http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return errors.New(message) // a proxy cannot reach the server
	case http.StatusInternalServerError:
		message += "; see the server's log. To reject a point, a model must return NaN, not throw"
	}
	return refusal{errors.New(message)}
}

// chooseKeepAlive reuses connections only if the server is seen to be quick on
// them. The C++ server stalls for 40 ms on most calls over a used connection,
// but a new one for each call of a fast model can exhaust the machine's ports.
func (c *client) chooseKeepAlive() {
	const probes, stall = 4, 20 * time.Millisecond
	var elapsed [2]time.Duration
	for i := range elapsed {
		c.keepAlive = i == 1
		start := time.Now()
		for range probes {
			// Whatever is wrong with the server, the next real call reports it.
			_, _ = c.exchange("Info", nil, replyOverhead)
		}
		elapsed[i] = time.Since(start)
	}
	if c.keepAlive = elapsed[1] < elapsed[0]+stall; !c.keepAlive {
		c.transport.CloseIdleConnections()
	}
}
