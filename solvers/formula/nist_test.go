package formula

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rtolab/rtolab/rto"
	"github.com/rtolab/rtolab/rto/prior"
)

// nistFolder is beside the checkout. NIST's Statistical Reference Datasets for
// nonlinear regression are not part of this repository.
const nistFolder = "../../../shared/reference/nist"

const gauss = "b1*exp(-b2*x) + b3*exp(-(x-b4)**2/b5**2) + b6*exp(-(x-b7)**2/b8**2)"

type dataset struct {
	starts        [2][]float64
	certified, sd []float64
	residualSD    float64
	x, y          []float64
}

func readNIST(t *testing.T, name string) (d dataset) {
	text, err := os.ReadFile(filepath.Join(nistFolder, name+".dat"))
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("NIST's %s.dat is not distributed with this repository, and is not in %s", name, nistFolder)
	}
	check(t, err)
	const firstDataLine = 61
	for i, line := range strings.Split(string(text), "\n") {
		fields := strings.Fields(line)
		number := func(k int) float64 {
			x, err := strconv.ParseFloat(fields[k], 64)
			check(t, err)
			return x
		}
		switch {
		case len(fields) == 6 && fields[0][0] == 'b' && fields[1] == "=":
			d.starts[0], d.starts[1] = append(d.starts[0], number(2)), append(d.starts[1], number(3))
			d.certified, d.sd = append(d.certified, number(4)), append(d.sd, number(5))
		case strings.HasPrefix(line, "Residual Standard Deviation"):
			d.residualSD = number(3)
		case i+1 >= firstDataLine && len(fields) == 2:
			d.y, d.x = append(d.y, number(0)), append(d.x, number(1))
		}
	}
	return d
}

func nistModel(t testing.TB, text string, n int, x []float64) *Model {
	e, err := Parse(text)
	check(t, err)
	var names []string
	for j := range n {
		names = append(names, fmt.Sprint("b", j+1))
	}
	m, err := New(e, names, []Column{{Name: "x", Values: x}}, len(x))
	check(t, err)
	return m
}

func TestNIST(t *testing.T) {
	for name, text := range map[string]string{
		"Misra1a": "b1*(1 - exp(-b2*x))",
		"BoxBOD":  "b1*(1 - exp(-b2*x))",
		"Gauss1":  gauss,
		"Thurber": "(b1 + b2*x + b3*x**2 + b4*x**3)/(1 + b5*x + b6*x**2 + b7*x**3)",
	} {
		t.Run(name, func(t *testing.T) {
			d := readNIST(t, name)
			n := len(d.certified)
			model := nistModel(t, text, n, d.x)
			widths := map[string][]float64{}
			for _, width := range []float64{1e3, 1e4, 1e6, 1e8} {
				label := fmt.Sprintf("%g×value", width)
				for _, value := range d.certified {
					widths[label] = append(widths[label], width*math.Abs(value))
				}
			}
			for _, width := range []float64{1e6, 1e7, 1e8, 1e10} {
				widths[fmt.Sprint(width)] = slices.Repeat([]float64{width}, n)
			}
			for label, sd := range widths {
				for _, start := range d.starts {
					for _, mean := range [][]float64{make([]float64, n), start} {
						for _, sigma := range []float64{1, d.residualSD} {
							// The second has no derivatives, like many a UM-Bridge server.
							for _, m := range []rto.Model{model, struct{ rto.Model }{model}} {
								if err := d.fit(t, m, start, mean, sd, sigma); err != nil {
									t.Errorf("%T, start %v, mean %v, sd %s, σ = %.3g: %v", m, start, mean, label, sigma, err)
								}
							}
						}
					}
				}
			}
		})
	}
}

// fit searches for the MAP point, and compares it with the certified values.
func (d dataset) fit(t *testing.T, model rto.Model, start, mean, sd []float64, sigma float64) error {
	gaussian, err := prior.Independent(mean, sd)
	check(t, err)
	noise, err := rto.IndependentNoise(slices.Repeat([]float64{sigma}, len(d.y)))
	check(t, err)
	problem, err := rto.NewProblem(model, gaussian, noise, d.y)
	check(t, err)
	mode, err := rto.FindMode(t.Context(), problem, rto.ModeOptions{Start: start})
	if err != nil {
		return err
	}
	if mode.Status != rto.Converged {
		return fmt.Errorf("%v after %d iterations, at %v, distance %.1e", mode.Status, mode.Iterations, mode.U, mode.Distance)
	}
	// The prior moves the mode by about pull posterior standard deviations. The
	// search ends where rounding hides the gain, at a distance of √(2e-15·cost) or
	// 2.4e-6 here, which Thurber's linear convergence makes an error 3 times as large.
	scale, pull := sigma/d.residualSD, 0.0
	for j, value := range d.certified {
		pull += math.Abs(value-mean[j]) / (sd[j] * sd[j]) * scale * d.sd[j]
	}
	for j, value := range d.certified {
		if miss := math.Abs(mode.U[j]-value) / (scale * d.sd[j]); !(miss <= 4*pull+3*2.4e-6) {
			return fmt.Errorf("b%d is %.10g, not %.10g: %.1e posterior standard deviations away", j+1, mode.U[j], value, miss)
		}
	}
	return nil
}
