package pipeline

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
)

// A Listing is an entry, or the reason that it cannot be used.
type Listing struct {
	Key   Key
	Entry *Entry
	Err   error
}

// List returns the store's entries in the order of their keys.
func (s *Store) List(ctx context.Context) ([]Listing, error) { return s.list(ctx, readOnly) }

// Verify is like [Store.List], but checksums every byte. It removes nothing; the
// next run that needs a damaged entry makes it again.
func (s *Store) Verify(ctx context.Context) ([]Listing, error) { return s.list(ctx, distrust) }

func (s *Store) list(ctx context.Context, level scrutiny) ([]Listing, error) {
	keys, err := s.keys()
	if err != nil {
		return nil, err
	}
	found := s.lookUp(ctx, keys, nil, level, runtime.GOMAXPROCS(0))
	return slices.DeleteFunc(found, func(l Listing) bool { return errors.Is(l.Err, ErrMissing) }), ctx.Err()
}

// keys returns the keys whose places in the store are taken.
func (s *Store) keys() ([]Key, error) {
	root := filepath.Join(s.dir, entriesDir)
	shards, err := os.ReadDir(root)
	if err != nil {
		return nil, ignoreMissing(err)
	}
	var keys []Key
	for _, shard := range shards {
		if !shard.IsDir() || len(shard.Name()) != 2 {
			continue
		}
		names, err := os.ReadDir(filepath.Join(root, shard.Name()))
		if ignoreMissing(err) != nil {
			return nil, err
		}
		for _, name := range names {
			if key, err := ParseKey(name.Name()); err == nil && name.Name()[:2] == shard.Name() {
				keys = append(keys, key)
			}
		}
	}
	return keys, nil
}
