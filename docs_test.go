package rtolab_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var codeBlock = regexp.MustCompile("(?s)(?:<!-- (file|append) (\\S+) -->\n)?```(\\w*)\n(.*?)```")

// The pages are followed from top to bottom: a block under a "file" or "append"
// comment is written, each rtolab command in a shell block must succeed, and a text
// block must be part of the last command's output.
func TestTheExamplesInTheDocsRun(t *testing.T) {
	for _, page := range []string{"README.md", "docs/tutorial.md", "docs/experiments.md", "docs/sweeps.md", "docs/export.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			dir, output := t.TempDir(), ""
			check(t, os.CopyFS(filepath.Join(dir, "templates"), os.DirFS("templates")))
			for _, block := range codeBlock.FindAllStringSubmatch(read(t, page), -1) {
				action, name, language, text := block[1], block[2], block[3], block[4]
				if action == "append" {
					text = read(t, dir, name) + text
				}
				switch {
				case action != "":
					check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
				case language == "toml":
					t.Errorf("this example is not run:\n%s", text)
				case language == "text":
					for line := range strings.Lines(text) {
						if !strings.Contains(output, line) {
							t.Errorf("the line %q is not in the output:\n%s", line, output)
						}
					}
				case language == "sh":
					for line := range strings.Lines(text) {
						line, _, _ = strings.Cut(line, " #")
						if args, ok := strings.CutPrefix(line, "rtolab "); ok {
							output = run(t, dir, strings.Fields(strings.ReplaceAll(args, "'", ""))...)
						}
					}
				}
			}
			if output == "" {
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

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	link, heading := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation := regexp.MustCompile(`[^\pL\pN_ -]`)
	pages, _ := filepath.Glob("docs/*.md")
	for _, page := range append(pages, "README.md") {
		for _, found := range link.FindAllStringSubmatch(read(t, page), -1) {
			target, anchor := page, found[2]
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(read(t, target), -1), func(h []string) bool {
				return anchor == strings.ReplaceAll(strings.ToLower(punctuation.ReplaceAllString(h[1], "")), " ", "-")
			}) {
				t.Errorf("%s: %s has no heading %s", page, target, anchor)
			}
		}
	}
}
