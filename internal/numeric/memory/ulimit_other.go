//go:build !linux

package memory

import "math"

func leftByUlimit() uint64 { return math.MaxUint64 }
