package export

import (
	"context"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/rtolab/rtolab/internal/render/table"
)

var indexed = regexp.MustCompile(`\[(\d+)\]$`)

// writeStan writes one chain as CmdStan does: settings in comments, the sampler's
// columns first and ending in two underscores, and kappa[3] as kappa.3.
func (s sheet) writeStan(ctx context.Context, w io.Writer, c *chain) error {
	header := slices.Concat(s.extra, s.names)
	for j, name := range header {
		header[j] = indexed.ReplaceAllString(name, ".$1")
	}
	const comments = "# model = rtolab\n# method = sample\n#   sample\n#     num_samples = %d\n#     num_warmup = 0\n#     save_warmup = 0\n#     thin = %d\n# id = %d\n%s"
	length := c.total.BlockLength
	if _, err := fmt.Fprintf(w, comments, len(c.steps)*length, length, c.number, table.NewCSV(header...).Bytes()); err != nil {
		return err
	}
	return s.each(ctx, c, func(_ int, rows [][]float64) error {
		csv := table.NewCSV()
		for _, row := range rows {
			for _, x := range row {
				if math.IsNaN(x) {
					csv.Text("NaN")
				} else {
					csv.Float(x)
				}
			}
			csv.EndRow()
		}
		_, err := w.Write(csv.Bytes())
		return err
	})
}
