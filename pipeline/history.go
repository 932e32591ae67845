package pipeline

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
)

// A history tells which key each stage name had when it last ran or was found
// in the store. It serves explanations only: no result depends on it, so when
// two processes write at once it does no harm that one of them loses.
type history struct {
	store        *Store
	pages        map[byte]*historyPage
	byExperiment map[string]*historyPage
}

// A historyPage holds the names that begin alike, up to the first slash, so
// that a run touches about one file for each experiment.
type historyPage struct {
	Keys map[string]Key `json:"keys"`

	path           string
	changed, newer bool
}

func (s *Store) history() history {
	return history{s, map[byte]*historyPage{}, map[string]*historyPage{}}
}

func (h history) page(name string) *historyPage {
	experiment := experimentOf(name)
	if p := h.byExperiment[experiment]; p != nil {
		return p
	}
	number := sha256.Sum256([]byte(experiment))[0]
	p := h.pages[number]
	if p == nil {
		p = &historyPage{path: filepath.Join(h.store.dir, historyDir, fmt.Sprintf("names-%02x.json", number))}
		if err := readSealed(p.path, p); err != nil || p.Keys == nil {
			p.Keys, p.newer = map[string]Key{}, errors.Is(err, ErrNewerFormat)
		}
		h.pages[number] = p
	}
	h.byExperiment[experiment] = p
	return p
}

func (h history) last(name string) (Key, bool) {
	key, ok := h.page(name).Keys[name]
	return key, ok
}

// remember adds the entries of a run to the history.
func (s *Store) remember(o *Outcome) error {
	h := s.history()
	for i, r := range o.results {
		if r.Entry == nil {
			continue
		}
		stage := o.graph.stages[i]
		for _, name := range append([]string{stage.Name}, stage.aliases...) {
			if p := h.page(name); p.Keys[name] != r.Entry.Key() {
				p.Keys[name], p.changed = r.Entry.Key(), true
			}
		}
	}
	for _, p := range h.pages {
		if p.changed && !p.newer {
			if err := s.replaceSealed(p.path, p); err != nil {
				return err
			}
		}
	}
	return nil
}
