package stages

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/rtolab/rtolab/pipeline"
	"github.com/rtolab/rtolab/stages/internal/export"
	"github.com/rtolab/rtolab/stages/internal/report"
	"github.com/rtolab/rtolab/stages/internal/written"
)

// Results is an experiment's stored results, known by their manifest alone.
type Results struct {
	manifest *report.Manifest
	folder   string
}

// OpenResults reads a manifest.json, or the one in a folder.
func OpenResults(path string) (*Results, error) {
	m, folder, err := report.ReadManifest(path)
	if err != nil {
		return nil, err
	}
	return &Results{m, folder}, nil
}

// Points returns the number of points in the sweep.
func (r *Results) Points() int { return len(r.manifest.Points) }

// Entries returns the keys of the cache entries that the results rest on.
func (r *Results) Entries() []pipeline.Key { return r.manifest.Entries }

// ExportOptions steers [Results.Export].
type ExportOptions struct {
	Stan  bool   // CSV files as CmdStan writes them, in place of Arrow
	VTK   bool   // the summaries and a few draws of each field, for ParaView, in place of all draws
	Out   string // the folder to write to; empty for the results' own
	Cache string // empty for the cache that the manifest names
}

func (o ExportOptions) format() (export.Format, error) {
	switch {
	case o.Stan && o.VTK:
		return 0, errors.New("an export has one format; set Stan or VTK, not both")
	case o.Stan:
		return export.Stan, nil
	case o.VTK:
		return export.VTK, nil
	}
	return export.Arrow, nil
}

// ErrFailedPoint reports that a point has no draws to export.
var ErrFailedPoint = errors.New("failed, so it has no draws")

// Export writes the draws of one point, and its weighted proposals if it has
// any, or else its fields as VTK. It returns the files' paths.
func (r *Results) Export(ctx context.Context, point int, options ExportOptions) ([]string, error) {
	if point < 0 || point >= r.Points() {
		return nil, fmt.Errorf("there is no point %d; give 0 to %d", point, r.Points()-1)
	}
	if failure := r.manifest.Points[point].Failure; failure != "" {
		return nil, fmt.Errorf("point %d %w: %s", point, ErrFailedPoint, failure)
	}
	format, err := options.format()
	if err != nil {
		return nil, err
	}
	store, err := pipeline.Open(cmp.Or(options.Cache, r.manifest.FindCache(r.folder)))
	if err != nil {
		return nil, err
	}
	paths, err := export.Point(ctx, store, r.manifest.Points[point], format, cmp.Or(options.Out, r.folder))
	if err == nil {
		err = r.record(store, point, paths)
	}
	if errors.Is(err, pipeline.ErrMissing) || errors.Is(err, pipeline.ErrDamaged) {
		err = fmt.Errorf("%w (cache %s); name the right cache with --cache, or run the experiment again", err, store.Dir())
	}
	return paths, errors.Join(err, store.Close())
}

// record notes the exported files, so that a run that changes the point removes them.
func (r *Results) record(store *pipeline.Store, point int, paths []string) error {
	entry, err := store.Entry(r.manifest.Points[point].Summary)
	if err != nil {
		return err
	}
	return written.AddExports(r.folder, point, entry.Content(), paths)
}
