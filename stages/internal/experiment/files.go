package experiment

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/setup"
)

// files holds the input files that have been read, which many points share.
type files struct {
	data     map[string]*setup.File
	matrices map[string]model.Matrix
}

// path resolves a file's name: from the experiment's folder, or from the working
// folder if it was typed on the command line and is there.
func (l *loader) path(v settings.Value) (string, error) {
	name, ok := v.Text()
	if !ok || name == "" {
		return "", v.Errorf(`give a file's name in quotes, as in "observed.csv"`)
	}
	if filepath.IsAbs(name) || v.FromCommandLine() && exists(name) {
		return name, nil
	}
	// An experiment that was written on Windows runs elsewhere too.
	beside := filepath.Join(filepath.Dir(l.Path), name)
	if portable := strings.ReplaceAll(beside, `\`, "/"); !exists(beside) && exists(portable) {
		return portable, nil
	}
	return beside, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// read reads the file that a setting names. If that fails before any line is
// reached, the error is placed at the setting.
func (l *loader) read(v settings.Value, path string, want datafile.Columns) (*datafile.Data, error) {
	data, err := datafile.Read(path, want)
	if err != nil {
		return nil, fileError(v, path, err)
	}
	l.note(data.Notes...)
	return data, nil
}

func fileError(v settings.Value, path string, err error) error {
	if exists(path) {
		return err
	}
	return v.Errorf("%v", err)
}

func (l *loader) dataFile(v settings.Value, columns []model.Column) (*setup.File, error) {
	path, err := l.path(v)
	if err != nil {
		return nil, err
	}
	id := fmt.Sprint(path, columns)
	if file, ok := l.files.data[id]; ok {
		return file, nil
	}
	columns = slices.DeleteFunc(slices.Clone(columns), func(c model.Column) bool { return c.Name == "y" || c.Name == "sigma" })
	columns = append(columns,
		model.Column{Name: "y", Min: math.Inf(-1), Max: math.Inf(1)},
		model.Column{Name: "sigma", Min: math.Inf(-1), Max: math.Inf(1), Optional: true})
	var want datafile.Columns
	for _, c := range columns {
		if c.Optional {
			want.Optional = append(want.Optional, c.Name)
		} else {
			want.Required = append(want.Required, c.Name)
		}
	}
	data, err := l.read(v, path, want)
	if err != nil {
		return nil, err
	}
	file := &setup.File{Digest: data.Digest}
	for _, c := range columns {
		values, ok := data.Column(c.Name)
		if !ok {
			continue
		}
		for row, x := range values {
			if c.Name == "sigma" && x <= 0 {
				return nil, data.Errorf(row, c.Name, "%v is no standard deviation; give a positive number", x)
			}
			if x < c.Min || x > c.Max {
				return nil, data.Errorf(row, c.Name, "%v is outside the model's range, %v to %v; correct it or remove the row", x, c.Min, c.Max)
			}
		}
		file.Names, file.Columns = append(file.Names, c.Name), append(file.Columns, record.Vector{Name: c.Name, Values: values})
	}
	l.files.data[id] = file
	return file, nil
}
