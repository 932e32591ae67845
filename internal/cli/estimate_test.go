package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/stages"
)

func TestOnlyACertainShortageOfDiskIsRefused(t *testing.T) {
	for _, c := range []struct {
		certainBytes, free float64
		want               string
		refused            bool
	}{
		{820e9, 50e9, "needs about 820 GB of disk space, and the cache c has 50 GB free. Set sampler.thin = 100,", true},
		{1e9, 50e9, "may need up to 820 GB", false},
		{820e9, 900e9, "", false},
	} {
		e := estimate{Estimate: stages.Estimate{Bytes: 820e9, CertainBytes: c.certainBytes}, cache: "c", free: c.free}
		if message, refused := e.shortage(); !strings.Contains(message, c.want) || (message == "") != (c.want == "") || refused != c.refused {
			t.Errorf("%+v gave %q, %v", c, message, refused)
		}
	}
}

func TestAFolderThatIsYetToBeMadeHasFreeSpace(t *testing.T) {
	if free := freeSpace(filepath.Join(t.TempDir(), "not", "yet")); !(free > 1e6 && free < 1e19) {
		t.Errorf("%v bytes are free", free)
	}
}
