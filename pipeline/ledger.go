package pipeline

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/zeebo/xxh3"
)

// A ledger holds copies of records, so that a large graph is looked up without
// opening a file for each stage. A copy is used only while the record and every
// table have the size and time that it expects; in any doubt the record itself
// is read. A ledger may therefore be lost, stale or torn without harm.
//
// A file of copies belongs to one experiment, which is to say the stages whose
// names begin alike. It is the XXH3-128 checksum of the rest, and then the copies,
// each a field that begins with the key. The version is in the file's name.
type ledger map[Key][]byte

var ledgerName = regexp.MustCompile(`^[0-9a-f]{16}\.v1$`)

func (s *Store) ledgerPath(experiment string) string {
	return filepath.Join(s.dir, ledgersDir, fmt.Sprintf("%016x.v1", xxh3.HashString(experiment)))
}

const (
	// The records of fewer stages are read within 20 ms.
	ledgerStages = 500
	// A file is written again once it lacks one in so many of the records, which
	// then cost as much to read as a tenth of the look-up.
	ledgerSlack = 20
)

func experimentOf(name string) string {
	prefix, _, _ := strings.Cut(name, "/")
	return prefix
}

// largeExperiments returns the stages of each experiment that deserves a ledger.
func (g *Graph) largeExperiments() map[string][]*Stage {
	experiments := map[string][]*Stage{}
	for _, s := range g.stages {
		name := experimentOf(s.Name)
		experiments[name] = append(experiments[name], s)
	}
	for name, stages := range experiments {
		if len(stages) < ledgerStages {
			delete(experiments, name)
		}
	}
	return experiments
}

func (s *Store) readLedger(experiments map[string][]*Stage) (l ledger) {
	for name, stages := range experiments {
		data, err := os.ReadFile(s.ledgerPath(name))
		if err != nil || len(data) < 16 || xxh3.Hash128(data[16:]).Bytes() != [16]byte(data) {
			continue
		}
		if l == nil {
			l = make(ledger, len(stages))
		}
		for copies := (fields{rest: data[16:]}); len(copies.rest) > 0; {
			if c := copies.bytes(); len(c) >= len(Key{}) {
				l[Key(c)] = c[len(Key{}):]
			}
		}
	}
	return l
}

// open returns the entry of key if the ledger has a copy that can be trusted, and otherwise nil.
func (l ledger) open(s *Store, key Key) *Entry {
	c, ok := l[key]
	if _, condemned := s.condemned.Load(key); !ok || condemned {
		return nil
	}
	e, copied := &Entry{store: s, copied: true}, fields{rest: c}
	wantSize, wantTime := int64(copied.number()), int64(copied.number())
	e.record = copied.record(key)
	if copied.short || !e.record.describes(key) {
		return nil
	}
	dir := s.entryDir(key)
	if size, modified, err := sizeAndTime(recordPath(dir)); err != nil || size != wantSize || modified.UnixNano() != wantTime {
		return nil
	}
	for _, t := range e.record.Tables {
		if size, modified, err := sizeAndTime(tablePath(dir, t.Name)); err != nil || size != t.Index.Size() || !modified.Equal(e.record.stamp()) {
			return nil
		}
	}
	e.content = e.record.content()
	return e
}

// writeLedger copies the records of an experiment's entries, unless most came from the ledger.
func (s *Store) writeLedger(experiment string, stages []*Stage, results []Result) error {
	var entries []*Entry
	lacking := 0
	for _, stage := range stages {
		if e := results[stage.index].Entry; e != nil {
			entries = append(entries, e)
			if !e.copied {
				lacking++
			}
		}
	}
	if lacking <= len(entries)/ledgerSlack {
		return nil
	}
	data := make([]byte, 16)
	var c []byte
	for _, e := range entries {
		key := e.Key()
		if size, modified, err := sizeAndTime(recordPath(s.entryDir(key))); err == nil {
			c = binary.AppendUvarint(append(c[:0], key[:]...), uint64(size))
			c = appendRecord(binary.AppendUvarint(c, uint64(modified.UnixNano())), &e.record)
			data = appendField(data, c)
		}
	}
	*(*[16]byte)(data) = xxh3.Hash128(data[16:]).Bytes()
	return s.replace(s.ledgerPath(experiment), data, false)
}

// removeLedgers removes the files of copies. The next runs write those that are still wanted.
func (s *Store) removeLedgers() error {
	files, err := os.ReadDir(filepath.Join(s.dir, ledgersDir))
	for _, f := range files {
		if f.Type().IsRegular() && ledgerName.MatchString(f.Name()) {
			err = cmp.Or(err, os.Remove(filepath.Join(s.dir, ledgersDir, f.Name())))
		}
	}
	return ignoreMissing(err)
}
