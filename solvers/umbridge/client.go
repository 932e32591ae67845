package umbridge

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/calls"
)

const (
	maxCalls = 64 // in flight at once
	// A reply may take replyOverhead bytes, and numberBytes for each number that
	// is expected in it.
	replyOverhead = 1 << 20
	numberBytes   = 64
	// idleConnection is how long one is kept. The C++ server hangs up after 5 s.
	idleConnection = 2 * time.Second
)

// A client makes calls to one server, or to the copies of one that it starts.
type client struct {
	// Both contexts bound every call, since a Model's methods take none.
	life, ctx         context.Context // of Connect, and of WithContext
	base              *url.URL        // nil if there are copies
	copies            *copies
	transport         *http.Transport
	deadline, timeout time.Duration
	keepAlive         bool
	slots             chan struct{} // holds one token for each call in flight
}

func newClient(ctx context.Context, options Options) (*client, error) {
	if options.Deadline < 0 || options.Timeout < 0 {
		return nil, errors.New("the UM-Bridge deadline and timeout must not be negative")
	}
	c := &client{life: ctx, ctx: ctx, deadline: cmp.Or(options.Deadline, time.Minute), timeout: cmp.Or(options.Timeout, time.Hour)}
	if options.Server != nil {
		var err error
		c.copies, err = newCopies(ctx, options, c.deadline)
		c.transport = loopback
		return c, err
	}
	base, err := url.Parse(options.URL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" {
		return nil, fmt.Errorf("the UM-Bridge URL is %q; it must look like http://HOST:PORT", options.URL)
	}
	c.base, c.slots = base, make(chan struct{}, maxCalls)
	c.transport = &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: max(c.deadline, time.Second)}).DialContext,
		MaxIdleConnsPerHost: maxCalls,
		IdleConnTimeout:     idleConnection,
	}
	return c, nil
}

type (
	// unreachable is a fault on the way to the server, which may pass.
	unreachable struct{ error }
	// refusal is a server's answer that is not the result that was asked for.
	refusal struct{ error }
)

// A message is one call, ready to be sent.
type message struct {
	route string
	body  []byte // nil to get the route
	limit int64  // on the length of the reply
	runs  bool   // whether it runs the model, and does not just ask about it
}

// call posts the request to a route, or gets the route if there is no request,
// and reads a reply that holds about count numbers.
func call[Reply any](c *client, route string, r *request, count int) (reply Reply, err error) {
	m := message{route: route, limit: replyOverhead + numberBytes*int64(count), runs: count > 0}
	if r != nil {
		m.body, err = json.Marshal(r)
	}
	var body []byte
	if err == nil {
		body, err = c.deliver(m)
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
	if c.copies != nil {
		return fmt.Errorf("UM-Bridge %s of %q: %w", route, c.copies.command, err)
	}
	return fmt.Errorf("UM-Bridge %s: %w", c.base.JoinPath(route).Redacted(), err)
}

// deliver returns the reply to a message. Every route is a pure function, so it
// may be sent more than once.
func (c *client) deliver(m message) ([]byte, error) {
	if err := cmp.Or(c.ctx.Err(), c.life.Err()); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(c.ctx)
	defer cancel()
	defer context.AfterFunc(c.life, cancel)()
	try := c.persist
	if c.copies != nil {
		try = c.askCopy
	}
	reply, err := try(ctx, m)
	if err != nil {
		return nil, cmp.Or(c.ctx.Err(), c.life.Err(), err)
	}
	return reply, nil
}

// persist repeats an exchange until the server answers, or has been
// unreachable for the deadline.
func (c *client) persist(ctx context.Context, m message) ([]byte, error) {
	select {
	case c.slots <- struct{}{}:
		defer func() { <-c.slots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	var giveUp time.Time
	for pause := time.Millisecond; ; pause = min(2*pause, time.Second) {
		reply, err := c.exchange(ctx, c.base, m)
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
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// exchange makes one attempt, within the timeout.
func (c *client) exchange(parent context.Context, base *url.URL, m message) ([]byte, error) {
	if m.runs {
		defer calls.From(parent).Begin().End()
	}
	method, timeout := http.MethodPost, c.timeout
	if m.body == nil {
		// Info answers even while the model is busy.
		method, timeout = http.MethodGet, min(timeout, max(c.deadline, 5*time.Second))
	}
	ctx, cancel := context.WithTimeout(parent, timeout)
	defer cancel()
	r, err := http.NewRequestWithContext(ctx, method, base.JoinPath(m.route).String(), bytes.NewReader(m.body))
	if err != nil {
		return nil, err
	}
	r.Header.Set("Content-Type", "application/json")
	r.Close = !c.keepAlive

	reply, err := c.send(r, m.limit)
	switch {
	case err == nil, errors.As(err, new(refusal)):
		return reply, err
	case parent.Err() != nil:
		return nil, parent.Err()
	case ctx.Err() != nil:
		// No retry: the server carries on with an abandoned call, and a second
		// would queue behind it.
		return nil, fmt.Errorf("no reply within %v, which includes waiting for other calls; raise the timeout", timeout)
	case errors.As(err, new(*tls.CertificateVerificationError)), errors.Is(err, http.ErrSchemeMismatch):
		return nil, err
	}
	return nil, unreachable{err}
}

// chooseKeepAlive reuses connections only if the server is seen to be quick on
// them. The C++ server stalls for 40 ms on most calls over a used connection,
// but a new one for each call of a fast model can exhaust the machine's ports.
func (c *client) chooseKeepAlive(ctx context.Context, base *url.URL) {
	const probes, stall = 4, 20 * time.Millisecond
	var elapsed [2]time.Duration
	for i := range elapsed {
		c.keepAlive = i == 1
		start := time.Now()
		for range probes {
			// Whatever is wrong with the server, the next real call reports it.
			_, _ = c.exchange(ctx, base, message{route: "Info", limit: replyOverhead})
		}
		elapsed[i] = time.Since(start)
	}
	c.keepAlive = elapsed[1] < elapsed[0]+stall
	if !c.keepAlive {
		c.transport.CloseIdleConnections()
	}
}
