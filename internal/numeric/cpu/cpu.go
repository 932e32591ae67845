// Package cpu chooses, at start-up, which vector kernels run.
//
// The build tag purego leaves only the portable ones. The environment variable
// RTOLAB_KERNELS, set to portable or avx2, lowers the choice; it never raises
// it.
package cpu

import (
	"fmt"
	"os"
	"runtime"
	"strings"
)

// A Level is a set of kernels. A machine that runs one runs all below it.
type Level int

// The levels, from the slowest up.
const (
	Portable Level = iota
	AVX2           // with FMA
	AVX512         // F, DQ and VL
)

func (l Level) String() string { return [...]string{"portable", "avx2", "avx512"}[l] }

const variable = "RTOLAB_KERNELS"

var best, errSetting = choose(supported(), os.Getenv(variable))

func choose(highest Level, setting string) (Level, error) {
	name := strings.ToLower(strings.TrimSpace(setting))
	if name == "" {
		return highest, nil
	}
	for level := range AVX512 + 1 {
		if name == level.String() {
			return min(level, highest), nil
		}
	}
	return highest, fmt.Errorf("%s is %q: set it to portable, avx2 or avx512, or unset it", variable, setting)
}

// Best returns the level in use.
func Best() Level { return best }

// Check returns an error if RTOLAB_KERNELS names no level, and so was ignored.
func Check() error { return errSetting }

// Levels returns every level that this build can run on this machine.
func Levels() []Level {
	var levels []Level
	for level := range supported() + 1 {
		levels = append(levels, level)
	}
	return levels
}

// Kind names the architecture and the level in use, as in "amd64/avx2".
func Kind() string { return runtime.GOARCH + "/" + best.String() }
