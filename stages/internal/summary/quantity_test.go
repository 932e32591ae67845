package summary_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/stages/internal/stagetest"
	"github.com/rtolab/rtolab/stages/internal/summary"
)

func TestTheManualGivesEveryQuantityItsMeaning(t *testing.T) {
	manual := (&stagetest.Lab{TB: t, Dir: stagetest.Root()}).Read("docs/results.md")
	for _, q := range summary.Quantities() {
		if row := fmt.Sprintf("| `%s` | %s |", q, q.Definition().Meaning); !strings.Contains(manual, row) {
			t.Errorf("docs/results.md lacks the row\n%s", row)
		}
	}
}
