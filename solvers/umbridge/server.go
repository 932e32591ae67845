package umbridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/rtolab/rtolab/internal/numeric/calls"
	"github.com/rtolab/rtolab/solvers/umbridge/internal/servers"
)

// A Server is a program that serves a model on the port in the environment
// variable PORT.
//
// A copy is started whenever a call finds none idle, and gets one call at a time.
// All the models of this process that name the same Server share its copies. A
// call that ends its copy is tried on two more. A copy is stopped after a minute
// without a call, by [StopServers], or when this process ends in any way.
type Server struct {
	Command []string // the program and its arguments, which no shell reads
	Dir     string   // where it runs; empty for the current folder
	// Version should change with the files that the program loads, so that no copy
	// of the old model is used for the new.
	Version string
	// Check, if it is not nil, is called before each copy is started, and may
	// forbid that.
	Check func() error
}

// StopServers stops every server that this process has started, with all the
// processes that those started, and waits until they are gone.
func StopServers() { servers.StopAll() }

// loopback has one connection to each copy, whichever model is calling. A server
// with a single thread would leave a second one waiting.
var loopback = &http.Transport{MaxConnsPerHost: 1, IdleConnTimeout: idleConnection}

// copies is one client's use of a pool.
type copies struct {
	*servers.Pool
	request servers.Request
	command string // for messages
}

func newCopies(ctx context.Context, options Options, deadline time.Duration) (*copies, error) {
	s := options.Server
	if options.URL != "" || len(s.Command) == 0 {
		return nil, errors.New("a UM-Bridge model needs either a URL or a Server with a Command, and not both")
	}
	return &copies{
		Pool:    servers.For(servers.Command{Args: s.Command, Dir: s.Dir, Version: s.Version}),
		request: servers.Request{Limit: cmp.Or(calls.Workers(ctx), maxCalls), Deadline: deadline, Check: s.Check},
		command: strings.Join(s.Command, " "),
	}, nil
}

func address(s *servers.Server) *url.URL { return &url.URL{Scheme: "http", Host: s.Address, Path: "/"} }

// tune chooses how to connect to the server.
func (c *client) tune(ctx context.Context) error {
	if c.copies == nil {
		c.chooseKeepAlive(ctx, c.base)
		return nil
	}
	s, err := c.copies.Take(ctx, c.copies.request)
	if err != nil {
		return c.locate("Info", err)
	}
	defer c.copies.Return(s)
	c.chooseKeepAlive(ctx, address(s))
	return nil
}

// askCopy sends a message to a copy, and to another if that one is lost.
func (c *client) askCopy(ctx context.Context, m message) (reply []byte, err error) {
	for range servers.Tries {
		var s *servers.Server
		if s, err = c.copies.Take(ctx, c.copies.request); err != nil {
			return nil, err
		}
		reply, err = c.exchange(ctx, address(s), m)
		lost := errors.As(err, new(unreachable))
		err = explain(s, err)
		c.copies.Return(s)
		if !lost {
			return reply, err
		}
	}
	return nil, fmt.Errorf("%d copies of the server failed at the same call. To reject a point, a model must return NaN. The last %w", servers.Tries, err)
}

// explain adds a copy's output to the error of a call, and stops the copy unless
// it is fit for another.
func explain(s *servers.Server, err error) error {
	// The output of a server travels apart from its reply, and a crash shows on the
	// connection a little before the process has ended.
	const outputLag, crashLag = 50 * time.Millisecond, 500 * time.Millisecond
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(refusal)):
		s.Ended(outputLag)
		return fmt.Errorf("%w%s", err, s.Output())
	case !errors.As(err, new(unreachable)):
		// It is still busy with the call that was given up.
		defer s.Stop()
		return fmt.Errorf("%w%s", err, s.Output())
	case s.Ended(crashLag):
		return fmt.Errorf("ended (%s)%s", s.Outcome(), s.Output())
	default:
		defer s.Stop()
		return fmt.Errorf("gave no reply (%w)%s", err, s.Output())
	}
}
