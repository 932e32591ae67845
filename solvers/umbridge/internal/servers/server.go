package servers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"time"
)

// grace is how long a server that is asked to stop may take, before it is killed.
const grace = time.Second

// A Server is one copy, with every process that it starts.
type Server struct {
	Address string // such as 127.0.0.1:40123

	cmd    *exec.Cmd
	family *family
	claim  io.Closer // on the port
	output *tail
	ended  chan struct{} // closed when the first process has ended
	stop   sync.Once
	expiry *time.Timer // runs while it is idle
}

func launch(command Command) (*Server, error) {
	port, claim, err := claimPort()
	if err != nil {
		return nil, fmt.Errorf("finding a free port: %w", err)
	}
	s := &Server{
		Address: net.JoinHostPort("127.0.0.1", port), cmd: exec.Command(command.Args[0], command.Args[1:]...),
		claim: claim, output: &tail{}, ended: make(chan struct{}),
	}
	s.cmd.Dir = command.Dir
	// Python would otherwise take the last of its output with it when it crashes.
	s.cmd.Env = append(s.cmd.Environ(), "PORT="+port, "PYTHONUNBUFFERED=1")
	// A child that outlives the server may hold its output open.
	s.cmd.Stdout, s.cmd.Stderr, s.cmd.WaitDelay = s.output, s.output, grace/5
	if s.family, err = startFamily(s.cmd); err != nil {
		_ = claim.Close() // nothing was sent on it
		if errors.Is(err, exec.ErrNotFound) || errors.Is(err, os.ErrNotExist) {
			return nil, fmt.Errorf(`cannot start the server: %w; give a program that is on the PATH, or a path such as "./model", and each argument as a string of its own`, err)
		}
		return nil, fmt.Errorf("cannot start the server: %w", err)
	}
	go func() {
		_ = s.cmd.Wait() // ProcessState has the outcome
		close(s.ended)
	}()
	return s, nil
}

// claimPort returns a free TCP port. It is free for anyone until the server has
// loaded its model, and another run on this machine that chose it too might then
// talk to the wrong model. So every run also holds the UDP port of that number.
func claimPort() (port string, claim io.Closer, err error) {
	for range 100 {
		var listener net.Listener
		if listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
			break
		}
		claim, err = net.ListenPacket("udp", listener.Addr().String())
		_ = listener.Close() // it has accepted nothing
		if err == nil {
			return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port), claim, nil
		}
	}
	return "", nil, err
}

// awaitReady returns when the server answers. If it does not, it is stopped, and
// ended reports whether it had ended by itself.
func (s *Server) awaitReady(ctx context.Context, deadline time.Duration) (ended bool, err error) {
	wait, cancel := context.WithTimeout(ctx, deadline)
	defer cancel()
	for pause := 2 * time.Millisecond; !s.answers(wait); pause = min(pause*5/4, 200*time.Millisecond) {
		if s.Ended(pause) {
			return true, fmt.Errorf("the server ended before it answered (%v)%s", s.Outcome(), s.Output())
		}
		if wait.Err() == nil {
			continue
		}
		output := s.Output()
		s.Stop()
		if ctx.Err() != nil {
			return false, ctx.Err()
		}
		return false, fmt.Errorf("the server did not answer at %s within %v; it must listen on the port in the environment variable PORT. "+
			"If it is slow to start, raise the deadline%s", s.Address, deadline, output)
	}
	return false, nil
}

// answers asks for the route that every UM-Bridge server has. An open port is
// not enough, since a container's is open before the server in it has started.
func (s *Server) answers(ctx context.Context) bool {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+s.Address+"/Info", nil)
	if err != nil {
		return false
	}
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return false
	}
	defer response.Body.Close() //nolint:errcheck // it is only read
	_, err = io.CopyN(io.Discard, response.Body, 1<<20)
	return errors.Is(err, io.EOF) && response.StatusCode < http.StatusInternalServerError
}

// Ended reports whether the server has ended, or does within the given time.
func (s *Server) Ended(within time.Duration) bool {
	select {
	case <-s.ended:
		return true
	default:
	}
	if within == 0 {
		return false
	}
	select {
	case <-s.ended:
		return true
	case <-time.After(within):
		return false
	}
}

// Outcome says how the server ended, which it must have.
func (s *Server) Outcome() string { return s.cmd.ProcessState.String() }

// Output returns the last lines that the server wrote, as the end of a message.
func (s *Server) Output() string { return s.output.String() }

// Stop ends the server and all that it started, and waits for that.
func (s *Server) Stop() {
	s.stop.Do(func() {
		s.family.interrupt()
		s.Ended(grace)
		s.family.kill()
		_ = s.cmd.Process.Kill() // in case it had left its family
		<-s.ended
		_ = s.claim.Close() // nothing was sent on it
	})
}
