// Package export writes the draws of stored results in formats that other
// programs read, one batch at a time.
package export

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/rtolab/rtolab/internal/render/atomicfile"
	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/report"
)

// A Format is a kind of file.
type Format int

// The formats.
const (
	Arrow Format = iota // one file for all chains
	Stan                // one CSV file for each chain
	VTK                 // one file for each field
)

// Point writes the chains of one point and, if they have weights, its proposals.
// In the format VTK it writes the point's fields. It returns the files' paths.
func Point(ctx context.Context, store *pipeline.Store, stored report.StoredPoint, format Format, dir string) (paths []string, err error) {
	p, err := open(store, stored)
	if err != nil {
		return nil, err
	}
	var files []file
	if format == VTK {
		files, err = p.fieldFiles(ctx, store)
	} else {
		files = p.sheetFiles(ctx, format)
	}
	if err != nil {
		return nil, err
	}
	for _, f := range files {
		path := filepath.Join(dir, fmt.Sprintf("point%d_%s", p.Point, f.name))
		if err := atomicfile.Write(path, f.write); err != nil {
			return paths, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// A file has the name that follows "pointN_".
type file struct {
	name  string
	write func(io.Writer) error
}

func (p *point) sheetFiles(ctx context.Context, format Format) (files []file) {
	for _, s := range p.sheets() {
		if format == Arrow {
			files = append(files, file{s.name + ".arrow", func(w io.Writer) error { return s.writeArrow(ctx, w) }})
			continue
		}
		for _, c := range p.chains {
			files = append(files, file{fmt.Sprintf("%s_%d.csv", s.name, c.number), func(w io.Writer) error { return s.writeStan(ctx, w, c) }})
		}
	}
	return files
}
