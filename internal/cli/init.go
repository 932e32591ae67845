package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/rtolab/rtolab/internal/input/suggest"
	"github.com/rtolab/rtolab/internal/render/atomicfile"
)

// A template is an experiment file, with the files beside it that share its stem.
type template struct {
	name, about string // about is its first line
	files       []string
}

func (a app) listTemplates() (templates []template) {
	for _, pattern := range []string{"templates/*.toml", "experiments/*.toml"} {
		// The patterns are well formed and the files are embedded, so nothing fails.
		paths, _ := fs.Glob(a.templates, pattern)
		for _, file := range paths {
			stem := strings.TrimSuffix(file, ".toml")
			files, _ := fs.Glob(a.templates, stem+".*")
			text, _ := fs.ReadFile(a.templates, file)
			about, _, _ := strings.Cut(string(text), "\n")
			templates = append(templates, template{path.Base(stem), strings.Trim(about, "# \r"), files})
		}
	}
	return templates
}

func (a app) init() *cobra.Command {
	var dir string
	templates := a.listTemplates()
	var names []string
	for _, t := range templates {
		names = append(names, t.name)
	}
	cmd := &cobra.Command{
		Use:       "init [TEMPLATE]...",
		Short:     "Write a commented experiment that runs at once, or list the templates",
		Example:   "  rtolab init formula",
		ValidArgs: names,
		RunE: func(_ *cobra.Command, chosen []string) error {
			if len(chosen) == 0 {
				w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
				for _, t := range templates {
					fmt.Fprintf(w, "%s\t%s\n", t.name, t.about)
				}
				return w.Flush()
			}
			var files []string
			for _, name := range chosen {
				i := slices.Index(names, name)
				if nearest, near := suggest.Nearest(name, names); i < 0 && near {
					return fmt.Errorf("there is no template %q; did you mean %q?", name, nearest)
				} else if i < 0 {
					return fmt.Errorf("there is no template %q; give one of %s", name, strings.Join(names, ", "))
				}
				files = append(files, templates[i].files...)
			}
			return a.writeTemplate(files, dir)
		},
	}
	folderFlag(cmd, &dir, "out", ".", "write to `DIR`")
	return cmd
}

// writeTemplate writes all of the files, or none if that would replace one.
func (a app) writeTemplate(files []string, dir string) error {
	contents, targets := make([][]byte, len(files)), make([]string, len(files))
	for i, file := range files {
		targets[i] = filepath.Join(dir, path.Base(file))
		var err error
		if contents[i], err = fs.ReadFile(a.templates, file); err != nil {
			return err
		}
		if old, err := os.ReadFile(targets[i]); !errors.Is(err, fs.ErrNotExist) && !bytes.Equal(old, contents[i]) {
			return fmt.Errorf("%s exists; move it away, or choose another folder with --out", targets[i])
		}
	}
	for i, target := range targets {
		if err := atomicfile.Update(target, contents[i]); err != nil {
			return failed(err)
		}
		if filepath.Ext(target) == ".toml" {
			fmt.Printf("Wrote %s. Next: rtolab run %[1]s\n", target)
		} else {
			fmt.Printf("Wrote %s.\n", target)
		}
	}
	return nil
}
