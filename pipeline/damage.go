package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/rtolab/rtolab/pipeline/internal/columns"
)

// damagedInputs is a failure that is not the stage's own fault.
type damagedInputs struct {
	keys  []Key // the inputs that may be damaged
	cause error
}

func (d *damagedInputs) Error() string { return "an input is unusable: " + d.cause.Error() }
func (d *damagedInputs) Unwrap() error { return d.cause }

// findDamage returns nil if every read of the inputs succeeded. Otherwise it
// checks them all, so that one round of repairs is enough.
func findDamage(inputs []argument) error {
	if !slices.ContainsFunc(inputs, func(in argument) bool { return in.entry.damaged() != nil }) {
		return nil
	}
	var found damagedInputs
	for _, in := range inputs {
		e := in.entry
		for _, t := range e.record.Tables {
			if e.damaged() != nil {
				break
			}
			if err := e.check(e.store.entryDir(e.Key()), t, distrust); err != nil {
				_ = e.readError(t.Name, err) // marks e
			}
		}
		if err := e.damaged(); err != nil {
			found.keys, found.cause = append(found.keys, e.Key()), cmp.Or(found.cause, err)
		}
	}
	return &found
}

// damaged returns the damage that a read has met, even if the reader ignored it.
func (e *Entry) damaged() error {
	if err := e.readDamage.Load(); err != nil {
		return *err
	}
	return nil
}

// readError explains a failed read. If the entry is to blame, it sees to it
// that no process trusts the table's size and time again.
func (e *Entry) readError(table string, err error) error {
	if !isDamage(err) {
		return fmt.Errorf("table %q of %s: %w", table, e.Name(), err)
	}
	err = e.damage(table, err)
	e.readDamage.Store(&err)
	if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ESTALE) { // a file that is away may come back
		e.store.condemned.Store(e.Key(), condemnation{e.Created(), err})
	}
	_ = os.Chtimes(e.Path(table), time.Time{}, time.Now()) // if not, the next reader finds out for itself
	return err
}

func (e *Entry) damage(table string, cause error) error {
	return fmt.Errorf("cache entry %s is %w: %s: %w", e.Key().Short(), ErrDamaged, table+tableSuffix, cause)
}

// isDamage tells a fault of a file from one of the reader, such as a lack of
// permission or of file descriptors, which is no reason to discard work.
func isDamage(err error) bool {
	if err == nil {
		return false
	}
	for _, fault := range []error{
		columns.ErrChecksum, columns.ErrMalformed, errWrongSize, io.EOF, fs.ErrNotExist,
		syscall.EIO, syscall.ESTALE, syscall.EISDIR, syscall.ENOTDIR,
	} {
		if errors.Is(err, fault) {
			return true
		}
	}
	return false
}
