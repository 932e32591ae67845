package experiment

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rtolab/rtolab/internal/datafile"
	"github.com/rtolab/rtolab/internal/linalg"
	"github.com/rtolab/rtolab/internal/settings"
	"github.com/rtolab/rtolab/stages/internal/model"
	"github.com/rtolab/rtolab/stages/internal/record"
	"github.com/rtolab/rtolab/stages/internal/setup"
)

type noiseTable struct {
	Sigma      *float64       `toml:"sigma" positive:"true"`
	Covariance settings.Value `toml:"covariance"`
}

type dataTable struct {
	File settings.Value `toml:"file"`
	Seed *uint64        `toml:"seed"`
}

// files holds the input files that have been read, which many points share.
type files struct {
	data     map[string]*setup.File
	matrices map[string]model.Matrix
}

// data settles where the observations and their noise come from, and with them
// checks the model.
func (l *loader) data(p *Point, t *settings.Table, kind string, given *pointTables) (err error) {
	design := model.Design{Parameters: given.Prior.Names}
	columns, err := p.Model.Columns(design.Parameters)
	if err != nil {
		return placed(t, "model", err)
	}
	p.Data = &setup.Data{}
	builtin, isBuiltin := p.Model.(model.Builtin)
	switch {
	case !given.Data.File.IsZero():
		if p.Data.File, err = l.dataFile(given.Data.File, columns); err != nil {
			return err
		}
		design.Columns = p.Data.File.Columns
		p.Observations = len(design.Columns.Get("y"))
	case !isBuiltin:
		return t.Errorf("data.file", `missing; this kind of model has no synthetic data, so give file = "observed.csv" under [data]`)
	}
	if err := p.Model.Check(design); err != nil {
		return placed(t, "model", err)
	}
	if p.Synthetic = p.Data.File == nil; p.Synthetic {
		if given.Data.Seed == nil {
			given.Data.Seed = &p.Seed
		}
		p.Observations, p.Data.Synthetic = builtin.Observations(), &setup.Synthetic{Seed: *given.Data.Seed}
		if p.Data.Synthetic.Model, err = model.NewRef(l.Models, kind, builtin.Generator()); err != nil {
			return t.Errorf("model", "%v", err)
		}
	}
	return l.noise(p, t, &given.Noise, design.Columns.Get("sigma") != nil)
}

func (l *loader) noise(p *Point, t *settings.Table, given *noiseTable, hasColumn bool) (err error) {
	if p.Data.Covariance, err = l.matrix(given.Covariance); err != nil {
		return err
	}
	size := p.Data.Covariance.Size()
	builtin, isBuiltin := p.Model.(model.Builtin)
	switch {
	case given.Sigma != nil && size > 0:
		return t.Errorf("noise.sigma", "noise.covariance gives the noise too; remove one of the two")
	case given.Sigma != nil && hasColumn:
		return t.Errorf("noise.sigma", "the data file's column sigma gives the noise too; remove this key, or rename the column")
	case size > 0 && hasColumn:
		return t.Errorf("noise.covariance", "the data file's column sigma gives the noise too; remove this key, or rename the column")
	case size > 0 && size != p.Observations:
		return t.Errorf("noise.covariance", "the matrix is %d×%d but there are %d observations; give it a row for each", size, size, p.Observations)
	case given.Sigma != nil:
		p.Data.Sigma = *given.Sigma
	case size > 0 || hasColumn:
	case isBuiltin:
		p.Data.Sigma, given.Sigma = builtin.Sigma(), &p.Data.Sigma
	default:
		return t.Errorf("noise.sigma", "missing; give sigma or covariance under [noise], or a column sigma in the data file")
	}
	return nil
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

// matrix reads a covariance: the name of a file, or a list of rows.
func (l *loader) matrix(v settings.Value) (m model.Matrix, err error) {
	if v.IsZero() {
		return m, nil
	}
	id := v.String()
	if m, ok := l.files.matrices[id]; ok {
		return m, nil
	}
	if rows, inline := v.List(); inline {
		m.Digest = fmt.Sprintf("%x", sha256.Sum256([]byte(id)))
		m.Values, err = symmetric(v, rows)
	} else {
		m, err = l.matrixFile(v)
	}
	if err != nil {
		return m, err
	}
	if _, ok := linalg.Cholesky(m.Symmetric()); !ok {
		return m, v.Errorf("the matrix is not positive definite, so it is no covariance; check its entries, and give them with more digits")
	}
	l.files.matrices[id] = m
	return m, nil
}

func (l *loader) matrixFile(v settings.Value) (model.Matrix, error) {
	path, err := l.path(v)
	if err != nil {
		return model.Matrix{}, err
	}
	file, err := datafile.ReadMatrix(path)
	if err != nil {
		return model.Matrix{}, fileError(v, path, err)
	}
	l.note(file.Notes...)
	return model.Matrix{Digest: file.Digest, Values: file.Values}, nil
}

func symmetric(v settings.Value, rows []settings.Value) (values []float64, err error) {
	n := len(rows)
	for i, row := range rows {
		entries, _ := row.List()
		if len(entries) != n {
			return nil, v.Errorf("row %d does not have %d numbers; give a square matrix, as in [[1, 0.5], [0.5, 2]]", i+1, n)
		}
		for j, entry := range entries {
			x, ok := entry.Number()
			if !ok || j < i && x != values[j*n+i] {
				return nil, v.Errorf("row %d, column %d must be a number, equal to that in row %d, column %d", i+1, j+1, j+1, i+1)
			}
			values = append(values, x)
		}
	}
	if n == 0 {
		return nil, v.Errorf("the list is empty; give a square matrix or a file's name")
	}
	return values, nil
}
