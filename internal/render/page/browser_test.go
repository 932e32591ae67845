//go:build browser

package page

import (
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// TestInBrowser opens the reports listed in RTOLAB_REPORTS, separated as in
// PATH, or else made-up ones.
func TestInBrowser(t *testing.T) {
	reports := map[string]string{}
	for _, path := range filepath.SplitList(os.Getenv("RTOLAB_REPORTS")) {
		if path == "" {
			continue
		}
		html, err := os.ReadFile(path)
		if err != nil {
			t.Fatalf("%v (give RTOLAB_REPORTS absolute paths)", err)
		}
		reports[path] = string(html)
		for _, link := range regexp.MustCompile(`href="(\./[^"]*)"`).FindAllStringSubmatch(string(html), -1) {
			target, _ := url.PathUnescape(link[1])
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), target)); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
	if len(reports) == 0 {
		reports["a made-up page"] = render(t, filled(t, hostileText+strings.Repeat("unbroken", 30)))
	}
	for name, html := range reports {
		for _, fault := range inspect(t, html) {
			t.Errorf("%s: %s", name, fault)
		}
	}
}

func TestBrowserFindsFaults(t *testing.T) {
	faults := strings.Join(inspect(t, `<!DOCTYPE html><style>p { background: url(tile.png) }</style>
		<img src="data:image/png;base64,AAAA"><a href="other.html">a</a><a href="#lost">b</a>
		<details><p style="width: 900px">wide</p></details>
		<div class="table"><div class="scroll" style="overflow: auto"><table class="sortable" style="width: 2000px"><thead><tr><th>a<tbody><tr><td>1</table></div></div>`), "\n")
	for _, want := range []string{"no heading", "does not decode", "external: tile.png", "external: other.html", "#lost", "overflows", "cut off", "does not sort"} {
		if !strings.Contains(faults, want) {
			t.Errorf("%q is not among the faults:\n%s", want, faults)
		}
	}
}

func findChromium(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatal("no chromium on PATH: install it, or leave out the tag browser")
	return ""
}

// inspect returns the faults that testdata/inspect.html finds in a report.
func inspect(t *testing.T, html string) []string {
	t.Helper()
	found, finished := make(chan []string, 1), make(chan struct{})
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServer(http.Dir("testdata")))
	mux.HandleFunc("GET /report", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "report.html", time.Time{}, strings.NewReader(html))
	})
	mux.HandleFunc("POST /faults", func(_ http.ResponseWriter, r *http.Request) {
		var faults []string
		if err := json.NewDecoder(r.Body).Decode(&faults); err != nil {
			faults = []string{err.Error()}
		}
		found <- faults
		close(finished)
	})
	mux.HandleFunc("GET /finished", func(_ http.ResponseWriter, r *http.Request) {
		select {
		case <-finished:
		case <-r.Context().Done():
		}
	})
	server := httptest.NewServer(mux)
	defer server.Close()

	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom",
	}
	if os.Geteuid() == 0 { // Chromium will not start as root otherwise
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, findChromium(t), append(args, server.URL+"/inspect.html")...)
	cmd.WaitDelay = 10 * time.Second
	log, err := cmd.CombinedOutput()
	select {
	case faults := <-found:
		return faults
	default:
		t.Fatalf("Chromium did not inspect the page: %v\n%s", err, log)
		return nil
	}
}
