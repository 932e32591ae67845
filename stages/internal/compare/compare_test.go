package compare_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/stages"
	"github.com/rtolab/rtolab/stages/internal/stagetest"
)

const (
	header = "point,noise.sigma,sampler,n,rank,draws,chains,acceptance,ess_median,rhat_max,converged,failed,modes,log_evidence,log_evidence_se,status,cause\n"
	first  = "0,0.1,rto,2,9,5000,1,0.96,4500,1.001,1,0,2,-3.5,0.01,ok,\n"
	second = "1,1e-05,rto,2,8,5000,1,0.5,1500,1.002,1,20,1,-7,0.02,ok,\n"
	// The files of one run, with a line between them.
	files = header + first + second + `---
point,name,mean,sd,ess,mcse,mcse_sd
0,a,1.25,0.5,4500,0.007,0.005
0,b,2,1,4500,0.015,0.01
0,constant,4,0,undefined,undefined,undefined
1,a,3,0.6,1500,0.015,0.01
`
)

// diff returns the verdicts that did not simply pass.
func diff(t *testing.T, before, after string) (string, error) {
	l := stagetest.New(t)
	for folder, text := range map[string]string{"old/results/e": before, "new/results/e": after} {
		summary, posterior, both := strings.Cut(text, "---\n")
		l.Write(folder+"/summary.csv", summary)
		if both {
			l.Write(folder+"/posterior.csv", posterior)
		}
	}
	verdicts, err := stages.Diff(filepath.Join(l.Dir, "old"), filepath.Join(l.Dir, "new"))
	var notable []string
	for _, v := range verdicts {
		if what, _, _ := strings.Cut(v.What, " at "); v.Outcome != "passed" {
			notable = append(notable, v.Outcome+" "+what)
		}
	}
	return strings.Join(slices.Compact(notable), ", "), err
}

func TestEachChangeHasItsVerdict(t *testing.T) {
	for _, c := range []struct {
		edits          []string
		want, reversed string // the verdicts on the edit, and on undoing it
	}{
		{nil, "", ""},
		{[]string{"0.96,4500", "0.955,4300", "1.25,", "1.26,"}, "", ""},
		{[]string{first + second, second + first, "1e-05", "0.00001"}, "", ""},
		{[]string{"\n0,", "\n1,", "\n1,", "\n0,", "\n", "\r\n"}, "", ""},
		{[]string{"0.96,4500", "0.96,3000"}, "failed ess_median", "improved ess_median"},
		{[]string{"5000,1,0.96,4500", "2500,1,0.96,2250"}, "failed ess_median", "improved ess_median"},
		{[]string{"5000,1,0.96,4500", "9000,1,0.96,4500"}, "failed ess_fraction", "improved ess_fraction"},
		{[]string{"0.96,4500", "0.96,5"}, "failed ess_median, skipped log_evidence, skipped moments", "improved ess_median, skipped log_evidence, skipped moments"},
		{[]string{"0.96,", "0.92,"}, "failed acceptance", "improved acceptance"},
		{[]string{"2,9,", "2,8,"}, "failed rank", "failed rank"},
		{[]string{"rto,2,9", "rto,3,9"}, "failed n", "failed n"},
		{[]string{"1.001,1", "1.8,0"}, "failed rhat_max", ""},
		{[]string{",20,", ",90,"}, "failed failed", "improved failed"},
		{[]string{"0,2,-3.5", "0,1,-3.5"}, "failed modes", "improved modes"},
		{[]string{"-3.5", "-3.3"}, "failed log_evidence", "failed log_evidence"},
		{[]string{"1.25,", "1.35,"}, "failed moments", "failed moments"},
		{[]string{"1.25,0.5", "1.25,0.56"}, "failed moments", "failed moments"},
		{[]string{"constant,4", "constant,4.001"}, "failed moments", "failed moments"},
		{[]string{"1.25,", "NaN,"}, "failed moments", "failed moments"},
		{[]string{"0.007", "Inf"}, "failed moments", "failed moments"},
		{[]string{"0.96,", "undefined,"}, "failed acceptance", "failed acceptance"},
		{[]string{"0.96,4500", "0.96,NaN"}, "failed ess_median", "failed ess_median"},
		{[]string{"0,b,2,1,4500,0.015,0.01\n", ""}, "failed moments", ""},
		{[]string{second, ""}, "failed the point", "skipped the point"},
		{[]string{"0.02,ok,", "0.02,failed,no mode"}, "failed the point", "improved the point"},
		{[]string{"ok,", "failed,no mode"}, "failed the point", "improved the point, failed the experiment"},
		{[]string{files[len(header+first+second):], ""}, "skipped moments", "skipped moments"},
	} {
		edited := strings.NewReplacer(c.edits...).Replace(files)
		edited = strings.Replace(edited, "---\r\n", "---\n", 1)
		if got, err := diff(t, files, edited); got != c.want || err != nil {
			t.Errorf("%q gave %q, %v; want %q", c.edits, got, err, c.want)
		}
		if got, err := diff(t, edited, files); got != c.reversed || err != nil {
			t.Errorf("undoing %q gave %q, %v; want %q", c.edits, got, err, c.reversed)
		}
	}
}

func TestDamagedFilesAreRefusedWithTheirPlace(t *testing.T) {
	for want, edits := range map[string][]string{
		`summary.csv:2: acceptance is "high"`:      {"0.96", "high"},
		`summary.csv:1: there is no column`:        {"ess_median", "ess"},
		`summary.csv:3: wrong number of fields`:    {"0.02,ok,", "0.02"},
		`summary.csv has no rows`:                  {first + second, ""},
		`posterior.csv:2: point is "x"`:            {"0,a", "x,a"},
		`posterior.csv:2: point 0 has noise.sigma`: {"point,name", "noise.sigma,point,name", "0,a", "0.2,0,a"},
	} {
		if _, err := diff(t, strings.NewReplacer(edits...).Replace(files), files); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
