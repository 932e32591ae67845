package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/pipeline/internal/taskfields"
)

// explain says how a stage that is not cached differs from the last of its name.
func (h history) explain(s *Stage, results []Result) []string {
	last, ok := h.last(s.Name)
	if !ok {
		return []string{"new"}
	}
	before, err := h.store.description(last)
	if err != nil {
		return []string{"its last entry is no longer in the cache"}
	}
	_, inputs := s.prospect(results)
	reasons := differences(before, splitLines(string(s.describe(nil, inputs))))
	// While an input may yet be omitted, nothing is known about its role.
	for _, in := range s.Inputs {
		if c := in.Stage.If.Stage; c != nil && results[c.index].Entry == nil && results[in.Stage.index].Status != Omitted {
			reasons = slices.DeleteFunc(reasons, func(reason string) bool {
				return strings.HasPrefix(reason, "upstream ") && strings.HasSuffix(reason, ": "+taskfields.Word(in.Role))
			})
		}
	}
	return reasons
}

// differences puts the changes between two descriptions into words.
func differences(before, after []string) []string {
	was := map[string]string{}
	for _, line := range before {
		name, value, _ := strings.Cut(line, " = ")
		was[name] = value
	}
	var reasons []string
	note := func(name, old, now string) {
		if old == now || now == unknownContent && old != "" {
			return
		}
		// The many inputs of one role give one reason.
		if reason := change(name, old, now); !slices.Contains(reasons, reason) {
			reasons = append(reasons, reason)
		}
	}
	for _, line := range after {
		name, value, _ := strings.Cut(line, " = ")
		note(name, was[name], value)
		delete(was, name)
	}
	for _, line := range before {
		name, _, _ := strings.Cut(line, " = ")
		note(name, was[name], "")
	}
	return reasons
}

// change words the change of one line. An absent line has an empty value.
func change(name, old, now string) string {
	verb := "changed"
	if old == "" {
		verb = "added"
	} else if now == "" {
		verb = "removed"
	}
	switch class, label, _ := strings.Cut(name, " "); class {
	case "code":
		return fmt.Sprintf("code %s: %s", verb, label)
	case "file":
		return fmt.Sprintf("input file %s: %s", verb, label)
	case "input":
		role, _, _ := strings.Cut(label, "[")
		if content, _, timed := strings.Cut(now, timesMark); timed && strings.HasPrefix(old, content) {
			verb = "timings changed"
		}
		return fmt.Sprintf("upstream %s: %s", verb, role)
	default:
		old, now = abridge(cmp.Or(old, "unset"), cmp.Or(now, "unset"))
		return fmt.Sprintf("%s: %s → %s", label, old, now)
	}
}

// abridge cuts two long values down to the place where they first differ.
func abridge(a, b string) (string, string) {
	const width, lead = 48, 12
	x, y := []rune(a), []rune(b)
	from := 0
	if max(len(x), len(y)) > width {
		for from+lead < min(len(x), len(y)) && slices.Equal(x[from:from+lead+1], y[from:from+lead+1]) {
			from++
		}
	}
	window := func(text []rune) string {
		shown := string(text[from:min(from+width, len(text))])
		if from > 0 {
			shown = "…" + shown
		}
		if from+width < len(text) {
			shown += "…"
		}
		return shown
	}
	return window(x), window(y)
}
