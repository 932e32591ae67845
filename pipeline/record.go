package pipeline

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	fastjson "github.com/goccy/go-json"

	"github.com/rtolab/rtolab/pipeline/internal/columns"
)

// format is the version of everything that a store holds.
const format = 1

var (
	// ErrMissing reports that the store has no entry for a key.
	ErrMissing = errors.New("not in the cache")
	// ErrDamaged reports an entry that is not as it was written. The next
	// [Run] that needs the entry makes it again.
	ErrDamaged = errors.New("damaged")
	// ErrNewerFormat reports a file that a later version wrote. It is never
	// changed or removed.
	ErrNewerFormat = errors.New("written in a newer cache format")
)

const (
	recordFile  = "record.json"
	tableSuffix = ".arrow"
)

// A record is what an entry says about itself, less its description.
type record struct {
	Key     Key       `json:"key"`
	Kind    string    `json:"kind"`
	Name    string    `json:"name"`
	Created time.Time `json:"created"`
	Build   string    `json:"build"`
	CPU     string    `json:"cpu"`
	// CPUTime and Measurements are in seconds.
	CPUTime      float64            `json:"cpu_seconds"`
	Measurements map[string]float64 `json:"measurements,omitempty"`
	Tables       []tableRecord      `json:"tables"` // sorted by name
}

// A fullRecord is the content of recordFile. Descriptions are most of its size
// and seldom wanted, so entries do not keep them in memory.
type fullRecord struct {
	record
	Description []string `json:"description"`
}

type tableRecord struct {
	Name  string        `json:"name"`
	Index columns.Index `json:"index"`
}

// describes reports whether r is fit to be the record of key.
func (r *record) describes(key Key) bool {
	return r.Key == key && !slices.ContainsFunc(r.Tables, func(t tableRecord) bool { return !isTableName(t.Name) || !t.Index.Valid() })
}

// content hashes the tables' names and checksums, and so nothing but the data.
func (r *record) content() [sha256.Size]byte {
	text := make([]byte, 0, 1024)
	for _, t := range r.Tables {
		text = strconv.AppendInt(append(append(text, t.Name...), ' '), int64(len(t.Index)), 10)
		text = append(append(text, '\n'), t.Index...)
	}
	return sha256.Sum256(text)
}

// times hashes the CPU time and the measurements.
func (r *record) times() [sha256.Size]byte {
	text := strconv.AppendFloat(nil, r.CPUTime, 'g', -1, 64)
	for _, name := range slices.Sorted(maps.Keys(r.Measurements)) {
		text = strconv.AppendFloat(strconv.AppendQuote(text, name), r.Measurements[name], 'g', -1, 64)
	}
	return sha256.Sum256(text)
}

// stamp is the modification time of a table that has been found sound. It lies
// before the entry's creation, so even a write within the same tick of the clock
// changes it, and on an even second, which every filesystem can store.
func (r *record) stamp() time.Time { return time.Unix(r.Created.Unix()&^1-2, 0) }

// A sealed file is a JSON object whose first line holds the SHA-256 hash of the
// other lines, and whose second holds the format. All formats must keep these
// two lines: they tell a newer file from a flipped bit in the version number.
const (
	sealOpen   = `{"checksum": "`
	sealClose  = "\",\n"
	sealFormat = ` "format": `
)

// seal encodes v, a struct with at least one field.
func seal(v any) ([]byte, error) {
	object, err := json.MarshalIndent(v, "", " ")
	if err != nil {
		return nil, err
	}
	body := fmt.Appendf(nil, sealFormat+"%d,%s\n", format, object[1:])
	return append(sealLine(body), body...), nil
}

func sealLine(body []byte) []byte {
	sum := sha256.Sum256(body)
	return append(hex.AppendEncode([]byte(sealOpen), sum[:]), sealClose...)
}

// unseal checks and decodes data, which it may overwrite.
func unseal(data []byte, v any) error {
	_, body, _ := bytes.Cut(data, []byte("\n"))
	if !bytes.HasPrefix(data, sealLine(body)) {
		return fmt.Errorf("%w: %w", ErrDamaged, columns.ErrChecksum)
	}
	number, _, _ := bytes.Cut(bytes.TrimPrefix(body, []byte(sealFormat)), []byte(","))
	version, err := strconv.Atoi(string(number))
	if err != nil {
		return fmt.Errorf("%w: it states no format", ErrDamaged)
	}
	if version > format {
		return fmt.Errorf("%w (%d; this build reads %d): upgrade, or use another cache folder", ErrNewerFormat, version, format)
	}
	// Even skipping the description, which comes last, would double the cost of a look-up.
	if _, brief := v.(*record); brief {
		if end := bytes.Index(data, []byte(",\n \"description\":")); end >= 0 {
			data = append(data[:end], '}')
		}
	}
	if err := fastjson.Unmarshal(data, v); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return nil
}
