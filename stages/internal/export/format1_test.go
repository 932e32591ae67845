package export_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/internal/numeric/samplertest"
	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

func commentsAndRows(text string) (comments, rows []string) {
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "#") {
			comments = append(comments, line)
		} else {
			rows = append(rows, line)
		}
	}
	return comments, rows
}

func TestFormat1KeepsEveryReleasedCommentAndCell(t *testing.T) {
	l := stagetest.New(t)
	l.Check(os.CopyFS(l.Dir, os.DirFS(filepath.Join(stagetest.Root(), "testdata", "format1"))))
	results := samplertest.Must(stages.OpenResults(filepath.Join(l.Dir, "results", "stored")))(t)
	for point := range results.Points() {
		samplertest.Must(results.Export(t.Context(), point, stages.ExportOptions{Stan: true, Out: filepath.Join(l.Dir, "now")}))(t)
	}
	for _, name := range []string{"point0_draws_1.csv", "point0_proposals_1.csv", "point1_draws_1.csv"} {
		comments, rows := commentsAndRows(l.Read("now/" + name))
		oldComments, oldRows := commentsAndRows(l.Read("exported/" + name))
		for _, comment := range oldComments {
			// cmdstanpy refuses the released num_warmup = 0.
			if !slices.Contains(comments, comment) && !strings.Contains(comment, "num_warmup") {
				t.Errorf("%s lacks the comment %s", name, comment)
			}
		}
		if !slices.EqualFunc(rows, oldRows, func(row, old string) bool { return strings.HasSuffix(row, ","+old) }) {
			t.Errorf("the rows of %s do not end with the released ones", name)
		}
	}
}
