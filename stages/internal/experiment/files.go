package experiment

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/stages/internal/parameters"
	"github.com/rtolab/rtolab/stages/internal/problem"
	"github.com/rtolab/rtolab/stages/internal/setup"
)

// files holds the input files that have been read, which many points share.
type files struct {
	data      map[string]*dataFile
	matrices  map[string]problem.Matrix
	places    map[string]parameters.Places
	withSigma map[sigmaUse]*setup.File
}

func newFiles() files {
	return files{map[string]*dataFile{}, map[string]problem.Matrix{}, map[string]parameters.Places{}, map[sigmaUse]*setup.File{}}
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
