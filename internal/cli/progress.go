package cli

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/rtolab/rtolab/pipeline"
)

const (
	logInterval   = 5 * time.Second
	shownFailures = 10
	ratedCost     = 3 * time.Second // about one batch
)

// progress shows a run: as bars on a terminal, and as plain lines in a log.
type progress struct {
	messages io.Writer
	bars     *mpb.Progress // nil in a log
	groups   map[string]*bar
	overall  *bar
	quiet    bool // only warnings and errors are shown

	began, logged time.Time
	started       bool // whether any stage has had to run
	failures      int
	seen          map[string]bool // errors that have been shown
}

// A bar is read by the goroutine that draws.
type bar struct {
	*mpb.Bar
	state atomic.Pointer[pipeline.Progress]
}

func newProgress(f *os.File, quiet bool) *progress {
	p := &progress{messages: f, quiet: quiet, groups: map[string]*bar{}, seen: map[string]bool{}, began: time.Now(), logged: time.Now()}
	if !quiet && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		p.bars = mpb.New(mpb.WithOutput(f), mpb.WithWidth(40))
		p.messages = p.bars
	}
	return p
}

func (p *progress) observe(e pipeline.Event) {
	switch e.Kind {
	case pipeline.Warning:
		fmt.Fprintln(p.messages, "warning:", e.Message)
		return
	case pipeline.Notice:
		if !p.quiet {
			fmt.Fprintln(p.messages, e.Message)
		}
		return
	case pipeline.Started:
		if !p.started && p.bars == nil && !p.quiet {
			fmt.Fprintf(p.messages, "running %d stages, less those that are cached\n", e.Total.Stages)
		}
		p.started = true
	case pipeline.Finished:
		if e.Result.Status == pipeline.Failed {
			p.fail(e)
		}
	}
	if p.bars != nil {
		p.draw(e)
	} else if p.started && e.Kind == pipeline.Finished && !p.quiet {
		p.log(e)
	}
}

// fail shows each error once: the batches of a point tend to fail alike.
func (p *progress) fail(e pipeline.Event) {
	if text := e.Result.Err.Error(); !p.seen[text] {
		p.seen[text] = true
		if p.failures++; p.failures <= shownFailures {
			fmt.Fprintf(p.messages, "error: %s: %s\n", e.Stage.Name, text)
		}
	}
}

func (p *progress) log(e pipeline.Event) {
	if e.Group.Done == e.Group.Stages && e.Group.RanCost > 0 {
		fmt.Fprintf(p.messages, "%s: finished after %s\n", e.Stage.Group, time.Since(p.began).Round(100*time.Millisecond))
	} else if time.Since(p.logged) >= logInterval {
		p.logged = time.Now()
		fmt.Fprintf(p.messages, "%d of %d stages%s (%s)\n", e.Total.Done, e.Total.Stages, p.timeLeft(e.Total), e.Stage.Name)
	}
}

func (p *progress) timeLeft(total pipeline.Progress) string {
	// While only small stages have finished, the time has gone into others that are under way.
	if total.RanCost <= min(ratedCost, (total.Cost-total.DoneCost)/20) || total.Done == total.Stages {
		return ""
	}
	left := time.Duration(float64(time.Since(p.began)) * float64(total.Cost-total.DoneCost) / float64(total.RanCost))
	return fmt.Sprint(", about ", left.Round(time.Second), " left")
}

// draw gives an experiment a bar once one of its stages has to run. The last
// bar is the whole run's.
func (p *progress) draw(e pipeline.Event) {
	group := p.groups[e.Stage.Group]
	if group == nil && e.Kind == pipeline.Started && e.Group.Stages < e.Total.Stages {
		group = p.newBar(e.Stage.Group, len(p.groups), func(pipeline.Progress) string { return "" })
		p.groups[e.Stage.Group] = group
	}
	if p.overall == nil && p.started {
		p.overall = p.newBar("total", 1<<20, p.timeLeft)
	}
	group.update(e.Group)
	p.overall.update(e.Total)
}

const barSteps = 1000

func (p *progress) newBar(name string, place int, suffix func(pipeline.Progress) string) *bar {
	b := &bar{}
	b.state.Store(&pipeline.Progress{})
	b.Bar = p.bars.AddBar(barSteps, mpb.BarPriority(place),
		mpb.PrependDecorators(decor.Name(name, decor.WCSyncSpaceR)),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string {
			s := b.state.Load()
			return fmt.Sprintf("%d/%d stages%s", s.Done, s.Stages, suffix(*s))
		})))
	return b
}

func (b *bar) update(s pipeline.Progress) {
	if b != nil {
		b.state.Store(&s)
		b.SetCurrent(int64(barSteps * float64(s.DoneCost) / float64(max(s.Cost, 1))))
	}
}

func (p *progress) close() {
	if p.bars == nil {
		return
	}
	for _, b := range p.groups {
		b.Abort(false)
	}
	if p.overall != nil {
		p.overall.Abort(false)
	}
	p.bars.Wait()
}
