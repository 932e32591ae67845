package servers

import (
	"strings"
	"sync"
	"unicode"
)

// A traceback's last frames and its message fit in this much.
const tailLines, tailBytes = 15, 4096

// A tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	if extra := len(t.text) - tailBytes; extra > 0 {
		t.text = t.text[:copy(t.text, t.text[extra:])]
	}
	return len(p), nil
}

// String continues an error message, with nothing that could steer a terminal.
func (t *tail) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	text := strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, string(t.text)))
	if text == "" {
		return "; it wrote nothing"
	}
	lines := strings.Split(text, "\n")
	return "; the end of its output:\n    " + strings.Join(lines[max(0, len(lines)-tailLines):], "\n    ")
}
