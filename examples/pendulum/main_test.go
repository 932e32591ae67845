package main

import (
	"encoding/csv"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The test binary is the program when this variable is set.
const asProgram = "PENDULUM_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func TestThePosteriorHoldsTheTruth(t *testing.T) {
	out := t.TempDir()
	run := func(args ...string) string {
		cmd := exec.Command(os.Args[0], append(args, "pendulum.toml", "--out", out, "--cache", filepath.Join(out, "cache"))...)
		cmd.Env = append(os.Environ(), asProgram+"=1")
		output, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, output)
		}
		return string(output)
	}
	run("verify")
	run("check")
	if plan := run("plan", "--set", "model.length=0.9"); !strings.Contains(plan, "0.8 → 0.9") {
		t.Errorf("the plan does not name the changed setting:\n%s", plan)
	}
	if _, err := os.Stat(filepath.Join(out, "results", "pendulum", "report.html")); err != nil {
		t.Error(err)
	}

	text, err := os.ReadFile(filepath.Join(out, "results", "pendulum", "posterior.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for j, truth := range []float64{9.81, 0.4, 1.1} { // as swing.csv says
		number := func(column string) float64 {
			x, _ := strconv.ParseFloat(rows[j+1][slices.Index(rows[0], column)], 64)
			return x
		}
		if mean, sd := number("mean"), number("sd"); !(math.Abs(mean-truth) < 4*sd && sd < 0.1*truth) {
			t.Errorf("%s is %v ± %v, but the data were made with %v", rows[j+1][1], mean, sd, truth)
		}
	}
}
