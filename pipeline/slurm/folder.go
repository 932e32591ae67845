package slurm

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rtolab/rtolab/pipeline"
)

// Each array has a folder STORE/slurm/NAME, where NAME is its unique job name.
const (
	arraysDir    = "slurm"
	manifestFile = "array.json" // written last and removed first
	ownerFile    = "owner"      // the submitter, and by its time a sign of life
	clusterFile  = "cluster"    // the one that sbatch chose, if the manifest leaves that open
	scriptFile   = "job.sh"
	orderSuffix  = ".order"  // by index in the array: what to do
	reportSuffix = ".report" // what the worker has done
	logSuffix    = ".log"    // its output, and Slurm's
)

var (
	arrayName = regexp.MustCompile(`^rtolab-[0-9a-f]{16}$`)
	arrayFile = regexp.MustCompile(`^(array\.json|owner|cluster|job\.sh|[0-9]+\.(order|report|log))$`)
)

func jobFile(dir string, index int, suffix string) string {
	return filepath.Join(dir, strconv.Itoa(index)+suffix)
}

// A manifest tells a later run which entries an array is making.
type manifest struct {
	Submitted time.Time        `json:"submitted"`
	Scope     scope            `json:"scope"`
	Keys      [][]pipeline.Key `json:"keys"` // by index
}

// An order is the work of one job. Workers of every build must be able to read
// Build, and to report a refusal.
type order struct {
	Build  string       `json:"build"`
	CPUs   int          `json:"cpus"`
	Poll   float64      `json:"poll_seconds"`
	Stages []stageOrder `json:"stages"`
}

type stageOrder struct {
	Key  pipeline.Key    `json:"key"`
	Name string          `json:"name"`
	Job  json.RawMessage `json:"job"`
}

// A note is one line of a report. Notes are hints: success is the entry itself.
type note struct {
	Event   event        `json:"event"`
	Key     pipeline.Key `json:"key,omitzero"`
	Message string       `json:"message,omitempty"`
}

type event string

const (
	started  event = "started"
	done     event = "done"
	failed   event = "failed"
	damaged  event = "damaged" // an input is
	refused  event = "refused" // the whole job
	finished event = "finished"
)

func writeJSON(path string, v any) error {
	data, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}

func readJSON(path string, into any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

// readNotes returns the whole lines of a report from offset on, and the offset after them.
func readNotes(path string, offset int64) ([]note, int64) {
	data := readFrom(path, func(int64) int64 { return offset })
	data = data[:bytes.LastIndexByte(data, '\n')+1]
	var notes []note
	for line := range bytes.Lines(data) {
		if n := (note{}); json.Unmarshal(line, &n) == nil {
			notes = append(notes, n)
		}
	}
	return notes, offset + int64(len(data))
}

// logTail returns the last lines of a job's log, for an error message.
func logTail(path string) string {
	const maxLines, maxBytes = 15, 4096
	text := strings.TrimSpace(string(readFrom(path, func(size int64) int64 { return max(0, size-maxBytes) })))
	if text == "" {
		return "; it left nothing in " + path
	}
	lines := strings.Split(strings.ToValidUTF8(text, "?"), "\n")
	return fmt.Sprintf("; the end of %s:\n    %s", path, strings.Join(lines[max(0, len(lines)-maxLines):], "\n    "))
}

// readFrom returns as much of the end of a file as can be read now.
func readFrom(path string, start func(size int64) int64) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close() //nolint:errcheck // it is only read
	info, err := file.Stat()
	if err != nil {
		return nil
	}
	from := start(info.Size())
	data, _ := io.ReadAll(io.NewSectionReader(file, from, max(0, info.Size()-from)))
	return data
}

// script returns the batch script of the array in dir.
func script(command []string, dir string) string {
	var words []string
	for _, word := range command {
		words = append(words, quote(word))
	}
	workDir, _ := os.Getwd()
	return fmt.Sprintf(`#!/bin/sh
array=%s
exec >>"$array/$SLURM_ARRAY_TASK_ID%s" 2>&1
cd %s 2>/dev/null
exec %s "$array" "$SLURM_ARRAY_TASK_ID"
`, quote(dir), logSuffix, quote(cmp.Or(workDir, dir)), strings.Join(words, " "))
}

// quote makes any text one word of the shell. A carriage return comes from
// printf, since sbatch refuses a script that holds "\r\n".
func quote(text string) string {
	return "'" + strings.NewReplacer("'", `'\''`, "\r", `'"$(printf '\r')"'`).Replace(text) + "'"
}

// removeFolder removes an array's files, but for its logs if they are wanted,
// and then the folder if nothing is left in it. A later run sweeps up what stays.
func removeFolder(dir string, keepLogs bool) {
	_ = os.Remove(filepath.Join(dir, manifestFile))
	files, _ := os.ReadDir(dir)
	for _, f := range files {
		if arrayFile.MatchString(f.Name()) && (!keepLogs || !strings.HasSuffix(f.Name(), logSuffix)) {
			_ = os.Remove(filepath.Join(dir, f.Name()))
		}
	}
	_ = os.Remove(dir)
}

// relist makes NFS forget which names it found absent from dir.
func relist(dir string) { _, _ = os.ReadDir(dir) }
