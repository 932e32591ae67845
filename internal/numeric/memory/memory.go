// Package memory finds how much memory the process may use, and fits the garbage
// collector to it.
package memory

import (
	"math"
	"os"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Limit returns the bytes that the heap may take: the least of the machine's
// memory, the limit of the process's control group, and what ulimit leaves.
func Limit() int64 { return limit() }

var limit = sync.OnceValue(func() int64 {
	least := min(math.MaxInt64, leftByUlimit())
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil {
			least = min(least, bytes)
		}
	}
	return int64(least)
})

// ballast counts as live, and so sets the least garbage between two collections.
// It is never touched, and takes no memory itself. Go's own least is 4 MB, at
// which the collector takes 5% of a sweep over cheap points.
var ballast []byte //nolint:unused // only the collector reads it

// TuneCollector makes the collector run rarely while the heap is small, and
// as often as it must near the [Limit]. GOGC and GOMEMLIMIT overrule it.
func TuneCollector() {
	if os.Getenv("GOMEMLIMIT") == "" {
		// The rest is for gaps in the heap, and for what is allocated during a collection.
		debug.SetMemoryLimit(int64(0.75 * float64(Limit())))
	}
	if os.Getenv("GOGC") == "" {
		ballast = make([]byte, min(24<<20, Limit()/64))
	}
}
