package rtolab_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var codeBlock = regexp.MustCompile("(?s)(?:<!-- (file|append) (\\S+) -->\n)?```(\\w*)\n(.*?)```")

// The pages are followed from top to bottom: a block under a "file" or "append"
// comment is written, and each rtolab command in a shell block must succeed.
func TestTheExamplesInTheDocsRun(t *testing.T) {
	for _, page := range []string{"tutorial.md", "experiments.md", "sweeps.md", "export.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			dir, commands := t.TempDir(), 0
			for _, block := range codeBlock.FindAllStringSubmatch(read(t, "docs", page), -1) {
				action, name, language, text := block[1], block[2], block[3], block[4]
				if action == "append" {
					text = read(t, dir, name) + text
				}
				switch {
				case action != "":
					check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
				case language == "toml":
					t.Errorf("this example is not run:\n%s", text)
				case language == "sh":
					for line := range strings.Lines(text) {
						line, _, _ = strings.Cut(line, " #")
						if args, ok := strings.CutPrefix(line, "rtolab "); ok {
							commands++
							run(t, dir, strings.Fields(strings.ReplaceAll(args, "'", ""))...)
						}
					}
				}
			}
			if commands == 0 {
				t.Error("no command was run")
			}
		})
	}
}

func TestEveryKeyIsInTheManual(t *testing.T) {
	reference, keys := "", 0
	pages, _ := filepath.Glob("docs/*.md")
	for _, page := range pages {
		reference += read(t, page)
	}
	for _, pattern := range []string{"stages/internal/*/*.go", "stages/internal/*/*/*.go"} {
		files, _ := filepath.Glob(pattern)
		for _, file := range files {
			for _, tag := range regexp.MustCompile(`toml:"(\w+)"`).FindAllStringSubmatch(read(t, file), -1) {
				keys++
				if !regexp.MustCompile("[`.[]" + tag[1] + "[`.\\]]").MatchString(reference) {
					t.Errorf("the manual lacks the key %s of %s", tag[1], file)
				}
			}
		}
	}
	if keys == 0 {
		t.Error("no key was found")
	}
}
