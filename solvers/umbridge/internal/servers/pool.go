// Package servers starts copies of a model's server as they are needed, and sees
// that none outlives this process.
package servers

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

// A Command says how to start one server.
type Command struct {
	Args []string // the program and its arguments
	Dir  string   // where it runs; empty for the current folder
	// Version tells apart servers that differ only in the files that they load.
	Version string
}

// A Request is a wish for a copy.
type Request struct {
	Limit    int           // on the copies in use at once
	Deadline time.Duration // for a new copy to answer
	// Check, if it is not nil, may forbid a new copy.
	Check func() error
}

const (
	// Tries is how many copies may end before they answer, or during one call. A
	// second covers a lost race for a port or for memory; a third shows a pattern.
	Tries = 3
	// idleLife is how long an unused copy keeps its memory, which matters to a
	// sweep over commands, and on a login node.
	idleLife = time.Minute
)

// A Pool holds the copies of one command. Each serves one caller at a time.
type Pool struct {
	command Command

	mu      sync.Mutex
	live    map[*Server]struct{}
	idle    []*Server       // the last used on top, so that spare ones expire
	taken   int             // copies that are in use or starting
	waiting []chan struct{} // for a turn, in order of arrival
	proven  bool            // whether a copy has ever answered
	broken  error           // why none will be started again
}

var pools = struct {
	sync.Mutex
	byCommand map[string]*Pool
}{byCommand: map[string]*Pool{}}

// For returns this process's pool of the command. It starts nothing.
func For(command Command) *Pool {
	pools.Lock()
	defer pools.Unlock()
	key := fmt.Sprintf("%q", command)
	if pools.byCommand[key] == nil {
		command.Args = slices.Clone(command.Args)
		pools.byCommand[key] = &Pool{command: command, live: map[*Server]struct{}{}}
	}
	return pools.byCommand[key]
}

// StopAll stops every copy and waits for its end. A pool that is used again
// starts afresh.
func StopAll() {
	var group sync.WaitGroup
	pools.Lock()
	for _, p := range pools.byCommand {
		p.mu.Lock()
		for s := range p.live {
			group.Go(s.Stop)
		}
		p.broken = nil
		p.mu.Unlock()
	}
	pools.Unlock()
	group.Wait()
}

// Take returns a copy that is ready, for the caller alone until [Pool.Return].
func (p *Pool) Take(ctx context.Context, r Request) (*Server, error) {
	if err := p.awaitTurn(ctx, r.Limit); err != nil {
		return nil, err
	}
	s, err := p.takeIdle()
	if s == nil && err == nil {
		s, err = p.start(ctx, r)
	}
	if err != nil {
		p.endTurn()
		return nil, err
	}
	return s, nil
}

// Return gives a copy back, whether or not it still runs.
func (p *Pool) Return(s *Server) {
	p.mu.Lock()
	p.idle = append(p.idle, s)
	s.expiry = time.AfterFunc(idleLife, s.Stop)
	p.mu.Unlock()
	p.endTurn()
}

func (p *Pool) awaitTurn(ctx context.Context, limit int) error {
	p.mu.Lock()
	if p.taken < limit {
		p.taken++
		p.mu.Unlock()
		return nil
	}
	turn := make(chan struct{})
	p.waiting = append(p.waiting, turn)
	p.mu.Unlock()
	select {
	case <-turn:
		return nil
	case <-ctx.Done():
		go func() {
			<-turn
			p.endTurn()
		}()
		return ctx.Err()
	}
}

// endTurn passes the caller's turn to the next in line.
func (p *Pool) endTurn() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.waiting) == 0 {
		p.taken--
		return
	}
	close(p.waiting[0])
	p.waiting = p.waiting[1:]
}

func (p *Pool) takeIdle() (*Server, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.idle) > 0 {
		s := p.idle[len(p.idle)-1]
		p.idle = p.idle[:len(p.idle)-1]
		if s.expiry.Stop() && !s.Ended(0) {
			return s, nil
		}
	}
	return nil, p.broken
}

// start adds a copy. If the command has never worked, its failure is remembered,
// so that the stages which follow fail at once.
func (p *Pool) start(ctx context.Context, r Request) (s *Server, err error) {
	for range Tries {
		if r.Check != nil {
			if err := r.Check(); err != nil {
				return nil, err
			}
		}
		if s, err = launch(p.command); err != nil {
			return nil, err
		}
		p.watch(s)
		var ended bool
		if ended, err = s.awaitReady(ctx, r.Deadline); !ended {
			break
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.proven = p.proven || err == nil
	if !p.proven && ctx.Err() == nil {
		p.broken = err
	}
	return s, err
}

// watch keeps a copy among the live ones until all of its processes are gone.
func (p *Pool) watch(s *Server) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.live[s] = struct{}{}
	go func() {
		<-s.ended
		s.Stop()
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.live, s)
	}()
}
