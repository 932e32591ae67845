package cli

import (
	"fmt"
	"math"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages"
)

// An estimate is the cost of a run, with the room that the cache has for it.
type estimate struct {
	stages.Estimate
	jobs  int
	cache string
	free  float64 // bytes; NaN if the system does not say
}

// newEstimate takes nothing to be cached if steps is nil.
func newEstimate(study *stages.Study, steps []pipeline.Step, store *pipeline.Store, jobs int) *estimate {
	return &estimate{study.Estimate(steps, jobs), jobs, store.Dir(), freeSpace(store.Dir())}
}

func (e *estimate) String() string {
	disk := roughBytes(e.Bytes) + " more in the cache"
	text := fmt.Sprintf("Estimate: roughly %s with %s, and %s.", roughTime(e.WallSeconds), plural(e.jobs, "job", "jobs"), disk)
	if e.Unmeasured {
		text = fmt.Sprintf("Estimate: %s. The time is not known until the MAP search has timed the model.", disk)
	}
	if e.UpperBound {
		text += ` That is an upper bound, since sampler.target_ess or sampler.kind = "auto" may leave work out.`
	}
	return text
}

// shortage says that the run may not fit, and whether that is certain. It is empty if
// there is room.
func (e *estimate) shortage() (message string, certain bool) {
	if !(e.Bytes > e.free) {
		return "", false
	}
	need := "may need up to " + roughBytes(e.Bytes)
	if certain = e.CertainBytes > e.free; certain {
		need = "needs about " + roughBytes(e.CertainBytes)
	}
	// A thinned draw is stored with a mean and a variance, and half the disk should stay free.
	thin := math.Pow10(int(math.Ceil(math.Log10(6 * e.Bytes / max(e.free, 1)))))
	return fmt.Sprintf("the run %s of disk space, and the cache %s has %s free. "+
		"Set sampler.thin = %.0f, which keeps the summaries of all draws and stores one in %.0f; "+
		"or take fewer draws, choose another --cache, or make room with 'rtolab cache gc'",
		need, e.cache, roughBytes(e.free), thin, thin), certain
}

func roughBytes(bytes float64) string { return size(int64(bytes)) }

func roughTime(seconds float64) string {
	switch {
	case seconds < 100:
		return rough(math.Ceil(seconds), "s")
	case seconds < 100*60:
		return rough(seconds/60, "min")
	case seconds < 48*3600:
		return rough(seconds/3600, "h")
	default:
		return rough(seconds/86400, "days")
	}
}

func rough(x float64, unit string) string {
	if x < 10 {
		return fmt.Sprintf("%.2g %s", x, unit)
	}
	return fmt.Sprintf("%.0f %s", x, unit)
}
