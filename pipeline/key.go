package pipeline

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rtolab/rtolab/pipeline/internal/taskfields"
)

// A Key names an entry. It is the SHA-256 hash of the stage's description.
type Key [sha256.Size]byte

// ParseKey is the inverse of [Key.String].
func ParseKey(text string) (Key, error) {
	var k Key
	err := k.UnmarshalText([]byte(text))
	return k, err
}

// String returns the key in hexadecimal.
func (k Key) String() string { return hex.EncodeToString(k[:]) }

// Short returns the first 12 digits, for messages.
func (k Key) Short() string { return k.String()[:12] }

// MarshalText implements [encoding.TextMarshaler].
func (k Key) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Key) UnmarshalText(text []byte) error {
	if len(text) == hex.EncodedLen(len(k)) && !bytes.ContainsAny(text, "ABCDEF") {
		if _, err := hex.Decode(k[:], text); err == nil {
			return nil
		}
	}
	*k = Key{}
	return fmt.Errorf("%q is not a cache key, which is 64 lower-case hexadecimal digits", string(text))
}

// A description has three parts: the task, the code and the inputs. Each line
// reads "class label = value".

func describeTask(d *taskfields.Describer, task Task) (string, error) {
	if task == nil {
		return "", errors.New("the stage has no task")
	}
	lines, err := d.Describe(task)
	return joinLines(slices.Insert(lines, 0, "stage kind = "+taskfields.Word(task.Kind()))), err
}

func describeCode(code []Code) string {
	lines := make([]string, len(code))
	for i, c := range code {
		lines[i] = "code " + taskfields.Word(c.Name) + " = " + taskfields.Word(c.Digest)
	}
	slices.Sort(lines)
	return joinLines(slices.Compact(lines))
}

// describe appends the text that the stage's key hashes.
func (s *Stage) describe(text []byte, inputs []argument) []byte {
	text = slices.Grow(text, len(s.taskLines)+len(s.code.lines)+96*len(inputs))
	text = append(append(text, s.taskLines...), s.code.lines...)
	seen := map[string]int{}
	for _, in := range inputs {
		text = append(append(text, "input "...), taskfields.Word(in.role)...)
		if n := seen[in.role]; n > 0 {
			text = append(strconv.AppendInt(append(text, '['), int64(n), 10), ']')
		}
		seen[in.role]++
		text = append(s.appendDigest(append(text, " = "...), in.entry), '\n')
	}
	return text
}

const unknownContent = "?"

// appendDigest appends what the stage's key takes from the entry of an input.
func (s *Stage) appendDigest(text []byte, e *Entry) []byte {
	if e == nil {
		return append(text, unknownContent...)
	}
	text = hex.AppendEncode(text, e.content[:])
	if s.Timed {
		times := e.record.times()
		text = hex.AppendEncode(append(text, timesMark...), times[:])
	}
	return text
}

const timesMark = " timed "

func (s *Stage) key(inputs []argument) Key {
	text := buffers.Get().(*[]byte)
	defer buffers.Put(text)
	*text = s.describe((*text)[:0], inputs)
	return sha256.Sum256(*text)
}

func joinLines(lines []string) string { return strings.Join(append(lines, ""), "\n") }

func splitLines(description string) []string {
	return strings.Split(strings.TrimSuffix(description, "\n"), "\n")
}
