package experiment

import (
	"errors"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/internal/input/suggest"
	"github.com/rtolab/rtolab/stages/model"
)

// placed gives an error about a table's settings its file and line.
func placed(t *settings.Table, table string, err error) error {
	if invalid, ok := errors.AsType[*model.Invalid](err); ok {
		return t.Errorf(table+"."+invalid.Key, "%v", invalid.Err)
	}
	if err != nil {
		return t.Errorf(table, "%v", err)
	}
	return nil
}

// A place can report an error at one of its keys.
type place interface {
	Errorf(key, format string, args ...any) error
}

// unknown refuses a word that is not among the valid ones.
func unknown(at place, key, word string, valid []string) error {
	if word == "" {
		return at.Errorf(key, "missing; give one of %s", strings.Join(valid, ", "))
	}
	if nearest, ok := suggest.Nearest(word, valid); ok {
		return at.Errorf(key, "%q is unknown; did you mean %q?", word, nearest)
	}
	return at.Errorf(key, "%q is unknown; give one of %s", word, strings.Join(valid, ", "))
}

// withHint says so if an unknown key is right but in the wrong table.
func (l *loader) withHint(err error) error {
	e, ok := errors.AsType[*settings.UnknownKeyError](err)
	if !ok || e.Nearest != "" {
		return err
	}
	sampler := settings.KeysOf(samplerKeys{})
	for _, kind := range l.Samplers {
		sampler = append(sampler, settings.KeysOf(kind.New())...)
	}
	for _, table := range []struct {
		where string
		keys  []string
	}{
		{"under [noise]", settings.KeysOf(noiseTable{})},
		{"under [sampler]", sampler},
		{"under [prior]", settings.KeysOf(priorTable{})},
		{"at the top of the file, before any [table]", []string{"name", "seed", "title", "description", "replicates"}},
		{"under [data]", settings.KeysOf(dataTable{})},
	} {
		if slices.Contains(table.keys, e.Key) && e.Key != "kind" {
			e.Hint = "it belongs " + table.where
			break
		}
	}
	return err
}
