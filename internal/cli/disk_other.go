//go:build !linux && !darwin && !windows

package cli

import "errors"

func diskSpace(string) (free, total float64, err error) { return 0, 0, errors.ErrUnsupported }
