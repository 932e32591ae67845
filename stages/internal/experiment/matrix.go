package experiment

import (
	"crypto/sha256"
	"fmt"

	"github.com/rtolab/rtolab/internal/input/datafile"
	"github.com/rtolab/rtolab/internal/input/settings"
	"github.com/rtolab/rtolab/internal/numeric/linalg"
	"github.com/rtolab/rtolab/stages/internal/problem"
)

// matrix reads a covariance: the name of a file, or a list of rows.
func (l *loader) matrix(v settings.Value) (m problem.Matrix, err error) {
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

func (l *loader) matrixFile(v settings.Value) (problem.Matrix, error) {
	path, err := l.path(v)
	if err != nil {
		return problem.Matrix{}, err
	}
	file, err := datafile.ReadMatrix(path)
	if err != nil {
		return problem.Matrix{}, fileError(v, path, err)
	}
	l.note(file.Notes...)
	return problem.Matrix{Digest: file.Digest, Values: file.Values}, nil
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
